#!/usr/bin/env bash
# The batch script of every job that `polyfleet submit` starts: job.sh FOLDER ROLE [ROUND].
# It holds none of the user's text, since sbatch would look for directives in it.
# shellcheck disable=SC2154 # The settings define the other variables.
folder=$1 role=$2 round=${3:-0}
# shellcheck source=/dev/null
source "$folder/settings" || exit 1
export POLYFLEET_LOG=${POLYFLEET_LOG:-info}

readonly MAX_ROUNDS=100 MAX_STALLS=3 IDLE_SECONDS=600 WARNED_STOP_SECONDS=20 RETRY_SECONDS=900
readonly NEEDS_PRIMES=3 KILLED=137 SRUN_OUT_OF_MEMORY=253

# The submitter's token would expire, and a node has its own way to authenticate.
unset SLURM_JWT

# An array's last task has the id of the whole array.
self=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}

# `signal` is USR1 after Slurm's warning, and otherwise TERM. The command must end by `deadline`.
signal='' deadline=$((1 << 30))
trap 'signal=USR1; stop_within "$WARNED_STOP_SECONDS"' USR1
trap 'signal=${signal:-TERM}; stop_within "$stop_seconds"' TERM INT

stop_within() {
  ((deadline < SECONDS + $1)) || deadline=$((SECONDS + $1))
}

say() {
  echo "$(date '+%F %T') job $self: $1"
}

# Says why the job ends for good. `polyfleet status` shows it, if the run ends with this job.
conclude() {
  say "$1"
  [[ $role = worker || $role = task ]] || echo "$1" >"$folder/outcome"
}

# Runs a command of Slurm without the variables of this job, which sbatch would pass on to the
# next, and without those that filter what squeue shows and scancel cancels.
slurm() (
  for variable in "${!SLURM@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SCONTROL_@}"; do
    [[ " ${kept_variables[*]} " = *" $variable "* ]] || unset "$variable"
  done
  exec "$@"
)

# A busy controller drops a request now and then.
persist() {
  slurm "$@" || { sleep 2 && slurm "$@"; } || { sleep 2 && slurm "$@"; }
}

# How many processes the kernel has killed on this node, for a cgroup's limit or for the node's.
oom_kills() {
  grep -s '^oom_kill ' /proc/vmstat
}

# Runs a command until it ends or a signal comes. It sets `status`, and `failure` to its meaning.
supervise() {
  say "starting on $HOSTNAME"
  local child kills stop=TERM
  kills=$(oom_kills)
  # srun answers SIGTERM by killing its tasks, but passes SIGUSR1 on to them.
  [[ $1 != srun ]] || stop=USR1
  "$@" &
  child=$!
  [[ $signal ]] || wait "$child"
  status=$?
  if [[ $signal ]]; then
    kill -s "$stop" "$child" 2>/dev/null
    while kill -0 "$child" 2>/dev/null; do
      ((SECONDS < deadline)) || kill -KILL "$child"
      sleep 0.2
    done
    wait "$child"
    status=$?
  fi
  if ((status == SRUN_OUT_OF_MEMORY)) || [[ $status = "$KILLED" && $(oom_kills) != "$kills" ]]; then
    failure='killed for lack of memory: submit again with a larger --memory'
  elif ((status == KILLED)); then
    failure='killed by SIGKILL, perhaps for lack of memory'
  else
    failure="failed with status $status"
  fi
}

# Sets `cause` to why the command stopped, and `state` to the job's, if squeue answers. Only Slurm
# knows: scancel, a requeue and preemption all send SIGTERM, and the command may have died of it
# before this shell got its own. A job that goes on is not always RUNNING: it is SIGNALING until
# the node has confirmed a signal.
find_cause() {
  local line restarts preempted reason
  # The loop is in this shell, since Slurm's SIGTERM would end one in a subshell.
  for _ in 1 2 3; do
    line=$(slurm squeue --noheader --all --states=all --jobs="$self" \
      --Format=State:40,RestartCnt:40,Requeue:40,PreemptTime:40,Reason:40) && break
    sleep 2
  done
  read -r state restarts may_requeue preempted reason <<<"$line"
  if ((${restarts:-0} > ${SLURM_RESTART_COUNT:-0})); then cause=requeued
  elif [[ ${preempted:-N/A} != N/A ]]; then cause=interrupted
  elif [[ $reason = TimeLimit ]]; then cause=time-limit
  elif [[ $state = COMPLETING || $state = CANCELLED ]]; then cause=cancelled
  elif [[ $signal = USR1 ]]; then cause=time-limit
  elif [[ $signal ]]; then cause=interrupted
  else cause=itself
  fi
}

# Ends a job that has been requeued. If the argument describes a coordinator that is not running,
# the job will not start before it. Slurm changes the dependency of a pending job only.
exit_to_queue() {
  local id state priority
  read -r id state priority <<<"$1"
  [[ $state && $state != RUNNING ]] || exit 0
  # A suspended job has started, so no dependency would wait for it.
  if [[ $state = SUSPENDED ]]; then
    persist scontrol update JobId="$self" StartTime=now+30minutes
    exit 0
  fi
  # A held job has priority 0. Workers would start, idle and requeue for as long as it is held.
  if ! persist scontrol update JobId="$self" Dependency="after:$id" && [[ $priority = 0 ]]; then
    say "the coordinator, job $id, is held: release it, and add workers with --join"
    persist scancel "$self"
  fi
  exit 0
}

# Exits once the job is back in the queue, and fails if it is cancelled or Slurm keeps refusing.
requeue() {
  local awaited pause=1 give_up=$((SECONDS + RETRY_SECONDS))
  say "$1; requeueing"
  [[ $role != worker ]] || awaited=$(coordinator_job)
  while [[ $may_requeue != 0 && $cause != cancelled ]] && ((SECONDS < give_up)); do
    if [[ $cause = requeued ]]; then
      exit_to_queue "$awaited"
    elif [[ $state ]]; then
      slurm scontrol requeue "$self" && exit_to_queue "$awaited"
    else
      # The job may have been cancelled, and a plain requeue would bring it back. This one leaves
      # it alone, and succeeds all the same.
      slurm scontrol requeue Incomplete "$self"
    fi
    sleep "$pause"
    ((pause >= 8)) || pause=$((2 * pause))
    find_cause
  done
  conclude "$1, and Slurm did not requeue the job"
  return 1
}

# One line that changes whenever the run gains a prime, a digit, or a checkpoint of another phase.
progress() {
  {
    "$polyfleet" status "$run" --no-slurm --format json |
      grep -oE '"(primes_done|modulus_bits)": *[0-9]*'
    (cd "$run" && stat --format='%n %s %y' "${checkpoints[@]}")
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
  find_cause
  case $cause in
    itself) return 0 ;;
    requeued) say 'requeued by Slurm' && exit 0 ;;
    cancelled) conclude 'cancelled' ;;
    interrupted) requeue 'interrupted' ;;
    time-limit)
      # Workers last no longer than their coordinator.
      if [[ $role != worker ]] && stalled "progress-$self" "$MAX_STALLS"; then
        conclude "no progress at $MAX_STALLS time limits in a row: submit again with a longer --time"
      else
        requeue 'near the time limit'
      fi
      ;;
  esac
  return 1
}

cancel() {
  persist scancel --user="$UID" --name="$1" "${@:2}"
}

coordinator() {
  rm -f "$folder/outcome"
  supervise "$polyfleet" "${job[@]}"
  if ((status == 0)); then
    conclude 'finished'
    cancel "$name-worker" --state=PENDING
    exit 0
  fi
  ended_by_itself && conclude "$failure"
  cancel "$name-worker"
  exit "$status"
}

# Prints the id, the state and the priority of the coordinator's job, if it is in the queue.
coordinator_job() {
  persist squeue --noheader --all --user="$UID" --name="$name" --format='%i %T %Q'
}

is_running() {
  "$polyfleet" status "$run" --no-slurm --format json 2>/dev/null | grep -q '"state": *"running"'
}

# A coordinator that was started by hand is in no queue.
has_coordinator() {
  local queued
  is_running && return 0
  queued=$(coordinator_job) || return 0
  [[ $queued ]]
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
      --kill-on-bad-exit=0 --export=ALL --cpu-bind=none
      ${SLURM_CPUS_PER_TASK:+"--cpus-per-task=$SLURM_CPUS_PER_TASK"})
  fi
  leave_if_over
  supervise "${launcher[@]}" "$polyfleet" worker --join "$run" --idle-limit "$IDLE_SECONDS" \
    "${limits[@]}"
  leave_if_over
  ended_by_itself || exit 1
  # A worker that was left idle waits in the queue, where it costs nothing. One that failed beside
  # a live coordinator, as for lack of memory, would only fail again.
  if ((status == 1 && SECONDS >= IDLE_SECONDS)) && ! is_running; then
    requeue 'the coordinator is away'
  elif ((status != 0)); then
    say "$failure"
  fi
  exit "$status"
}

task() {
  local first
  read -r first <"$folder/first-index" || exit 1
  supervise "$polyfleet" task "$run" --index $((first + SLURM_ARRAY_TASK_ID - 1)) \
    --primes "$primes" "${limits[@]}"
  [[ $status = 0 && ! $signal ]] || ended_by_itself || exit 1
  ((status == 0)) || say "$failure"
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
  tasks=$(slurm sbatch "${task_options[@]}" "$folder/job.sh" "$folder" task) || return
  # A site's wrapper may print lines of its own before the id.
  tasks=${tasks##*$'\n'}
  slurm sbatch "--dependency=afterany:${tasks%%;*}" "${merge_options[@]}" \
    "$folder/job.sh" "$folder" merge $((round + 1)) >/dev/null
}

# Round 0 learns, and the round after it is in the queue already.
merge() {
  if ((round > 0)) && [[ ! -e $folder/first-index ]]; then
    say 'the learn job did not finish'
    exit 1
  fi
  rm -f "$folder/outcome"
  supervise "$polyfleet" "${job[@]}"
  if ((status == 0)); then
    conclude 'finished'
  elif ! ended_by_itself; then
    status=1
  elif ((status != NEEDS_PRIMES)); then
    conclude "$failure"
  elif stalled progress 2 && ((round > 0)); then
    conclude "round $round brought no prime: see the logs of its tasks"
  elif ((round >= MAX_ROUNDS)); then
    conclude "no answer after $round rounds: submit again, with more --primes or --workers"
  elif choose_indices && { ((round == 0)) || submit_round; }; then
    say "round $((round + 1)) is in the queue"
    exit 0
  else
    conclude "cannot submit round $((round + 1)): submit again, with resume"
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
