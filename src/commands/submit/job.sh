#!/usr/bin/env bash
# The batch script of every job that `polyfleet submit` starts: job.sh FOLDER ROLE [ROUND].
# It holds none of the user's text, since sbatch would look for directives in it.
# shellcheck disable=SC2154 # The settings define the other variables.
folder=$1 role=$2 round=${3:-0}
# shellcheck source=/dev/null
source "$folder/settings" || exit 1
export POLYFLEET_LOG=${POLYFLEET_LOG:-info}

readonly MAX_ROUNDS=100 MAX_STALLS=3 IDLE_SECONDS=600 STOP_SECONDS=30 NEEDS_PRIMES=3

# An array's last task has the id of the whole array.
self=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
# These would filter what the script sees and cancels.
unset "${!SQUEUE_@}" "${!SCANCEL_@}"

signal=
trap 'signal=USR1' USR1
trap 'signal=${signal:-TERM}' TERM INT

say() {
  echo "$(date '+%F %T') job $self: $1"
}

# Runs a command until it ends or a signal comes, and sets `status`.
supervise() {
  say "starting on $HOSTNAME"
  "$@" &
  local child=$! deadline
  [[ $signal ]] || wait "$child"
  status=$?
  [[ $signal ]] || return 0
  kill -TERM "$child" 2>/dev/null
  deadline=$((SECONDS + STOP_SECONDS))
  while kill -0 "$child" 2>/dev/null; do
    ((SECONDS < deadline)) || kill -KILL "$child"
    sleep 0.2
  done
  wait "$child"
  status=$?
}

# Why the command stopped. Only Slurm knows: scancel, a requeue and preemption all send SIGTERM,
# and the command may have died of it before this shell got its own. A job that goes on is not
# always RUNNING: it is SIGNALING until the node has confirmed a signal.
cause() {
  local line state restarts preempted reason
  for _ in 1 2 3; do
    line=$(squeue --noheader --states=all --jobs="$self" \
      --Format=State:40,RestartCnt:40,PreemptTime:40,Reason:40) && break
    sleep 2
  done
  read -r state restarts preempted reason <<<"$line"
  if [[ ! $state ]]; then echo unknown
  elif ((restarts > ${SLURM_RESTART_COUNT:-0})); then echo requeued
  elif [[ $preempted != N/A ]]; then echo interrupted
  elif [[ $reason = TimeLimit ]]; then echo time-limit
  elif [[ $state = COMPLETING || $state = CANCELLED ]]; then echo cancelled
  elif [[ $signal = USR1 ]]; then echo time-limit
  elif [[ $signal ]]; then echo interrupted
  else echo itself
  fi
}

requeue() {
  say "$1; requeueing"
  scontrol requeue "$self" && exit 0
  say 'Slurm did not requeue the job'
  return 1
}

# One line that changes whenever the run gains a plan, a prime, a digit or its answer.
progress() {
  {
    "$polyfleet" status "$run" --format json | grep -oE '"(primes_done|modulus_bits)": *[0-9]*'
    stat --format=%y "$run/plan" "$run/answer"
  } 2>/dev/null | cksum
}

# Records the progress in a file, and tells whether its last COUNT lines are equal.
stalled() {
  local file=$folder/$1 count=$2
  progress >>"$file"
  (($(tail -n "$count" "$file" | grep -cxF "$(tail -n 1 "$file")") == count))
}

# Exits if the job will run again, succeeds if the command ended by itself, and fails otherwise.
ended_by_itself() {
  case $(cause) in
    itself) return 0 ;;
    requeued) say 'requeued by Slurm' && exit 0 ;;
    unknown) say 'Slurm does not answer' && exit 1 ;;
    cancelled) say 'cancelled' ;;
    interrupted) requeue 'interrupted' ;;
    time-limit)
      # Workers last no longer than their coordinator.
      if [[ $role != worker ]] && stalled "progress-$self" "$MAX_STALLS"; then
        say "no progress at $MAX_STALLS time limits in a row: submit again with a longer --time"
      else
        requeue 'near the time limit'
      fi
      ;;
  esac
  return 1
}

cancel() {
  scancel --user="$UID" --name="$1" "${@:2}"
}

coordinator() {
  supervise "$polyfleet" "${job[@]}"
  if ((status == 0)); then
    say 'finished'
    cancel "$name-worker" --state=PENDING
    exit 0
  fi
  ended_by_itself && say "failed with status $status"
  cancel "$name-worker"
  exit "$status"
}

# A coordinator that was started by hand is in no queue.
has_coordinator() {
  local queued
  queued=$(squeue --noheader --user="$UID" --name="$name" --format=%i) || return 0
  [[ $queued ]] || "$polyfleet" status "$run" --format json | grep -q '"state": *"running"'
}

leave_if_over() {
  if [[ -e $run/answer ]] || ! has_coordinator; then
    say 'the run needs no more workers'
    cancel "$name-worker" --state=PENDING
    exit 0
  fi
}

worker() {
  local launcher=()
  if ((SLURM_JOB_NUM_NODES > 1)); then
    launcher=(srun --ntasks="$SLURM_JOB_NUM_NODES" --ntasks-per-node=1 --wait=0 --mpi=none
      --kill-on-bad-exit=0 ${SLURM_CPUS_PER_TASK:+"--cpus-per-task=$SLURM_CPUS_PER_TASK"})
  fi
  leave_if_over
  supervise "${launcher[@]}" "$polyfleet" worker --join "$run" --idle-limit "$IDLE_SECONDS" \
    "${threads[@]}"
  leave_if_over
  ended_by_itself || exit 1
  # It waits in the queue, where it costs nothing. One that failed at once would only fail again.
  ((SECONDS < IDLE_SECONDS)) || requeue 'the worker left before the run ended'
  exit "$status"
}

task() {
  local first
  read -r first <"$folder/first-index" || exit 1
  supervise "$polyfleet" task "$run" --index $((first + SLURM_ARRAY_TASK_ID - 1)) \
    --primes "$primes" "${threads[@]}"
  [[ $status = 0 && ! $signal ]] || ended_by_itself || exit 1
  exit "$status"
}

# A used index would bring no new prime. A task's files in the journal are named task-INDEX-….
choose_indices() {
  local file index first=0
  for file in "$run"/journal/task-*; do
    [[ ${file##*/} =~ ^task-([0-9]+)- ]] || continue
    index=${BASH_REMATCH[1]}
    ((index < first)) || first=$((index + 1))
  done
  echo "$first" >"$folder/first-index"
}

submit_round() {
  local tasks
  tasks=$(sbatch "${task_options[@]}" "$folder/job.sh" "$folder" task) &&
    sbatch "--dependency=afterany:${tasks%%;*}" "${merge_options[@]}" \
      "$folder/job.sh" "$folder" merge $((round + 1)) >/dev/null
}

# Round 0 learns, and the round after it is in the queue already.
merge() {
  if ((round > 0)) && [[ ! -e $folder/first-index ]]; then
    say 'the learn job did not finish'
    exit 1
  fi
  supervise "$polyfleet" "${job[@]}"
  if ((status == 0)); then
    say 'finished'
  elif ! ended_by_itself; then
    status=1
  elif ((status != NEEDS_PRIMES)); then
    say "failed with status $status"
  elif stalled progress 2 && ((round > 0)); then
    say "round $round brought no prime: see the logs of its tasks"
  elif ((round >= MAX_ROUNDS)); then
    say "no answer after $round rounds: submit again, with more --primes or --workers"
  elif choose_indices && { ((round == 0)) || submit_round; }; then
    say "round $((round + 1)) is in the queue"
    exit 0
  else
    say "cannot submit round $((round + 1)): submit again, with resume"
  fi
  cancel "$name-batch" --state=PENDING
  exit "$status"
}

case $role in
  coordinator) coordinator ;;
  worker) worker ;;
  task) task ;;
  merge) merge ;;
esac
