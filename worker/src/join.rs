//! Finds the run's coordinator, and finds it again whenever the connection is lost.

use crate::call::{Break, Call};
use crate::capacity::Capacity;
use crate::plan::HeldPlan;
use crate::run_files::RunFiles;
use crate::{Error, Options};
use polyfleet_proto::access::{Access, State};
use polyfleet_proto::tls::DialError;
use rand::TryRngCore;
use std::path::Path;
use std::time::Duration;
use tokio::time::{sleep, timeout};

/// The longest pause between two reads of the access file.
const MAX_POLL: Duration = Duration::from_secs(1);
/// The longest pause between two attempts to dial one address.
const MAX_REDIAL: Duration = Duration::from_secs(10);

/// Works for one coordinator after another, until the run ends.
pub async fn follow_run(path: &Path, options: &Options) -> Result<(), Error> {
    let files = RunFiles(path);
    let old_failure = files.access().ok().flatten().filter(|access| access.state == State::Failed);
    if old_failure.is_some() {
        tracing::warn!("the run has failed before; waiting for it to be resumed");
    }
    let capacity = Capacity { threads: options.threads, lifts: true };
    let mut search = CoordinatorSearch {
        files,
        options,
        capacity,
        old_failure,
        has_joined: false,
        obstacle: None,
    };
    let mut plan: Option<HeldPlan> = None;
    let mut pauses = Backoff::new(options, MAX_REDIAL);
    while let Some(call) = search.find(plan.as_ref().map(|plan| plan.id)).await? {
        let start = std::time::Instant::now();
        let cause = match call.work(&mut plan, options).await {
            Ok(()) => break,
            Err(Break::Fatal(error)) => return Err(error),
            Err(Break::TooMuch(capacity)) => {
                search.capacity = capacity;
                continue;
            }
            Err(Break::Lost(cause)) => cause,
            Err(Break::OtherRun) => DialError::OtherRun.to_string(),
        };
        // A coordinator that has its answer does not wait long for a slow worker to hear of it.
        if files.is_finished() || files.has_answer() {
            break;
        }
        tracing::warn!("lost the coordinator: {cause}; waiting for it to return");
        search.has_joined = true;
        // The pauses start afresh only after a call that lasted, so a worker whose calls break at
        // once dials ever less often.
        if start.elapsed() > MAX_REDIAL {
            pauses = Backoff::new(options, MAX_REDIAL);
        }
        tokio::select! {
            () = pauses.wait() => {}
            () = wait_for_change(files, files.access().ok().flatten(), options) => {}
        }
    }
    tracing::info!("the run is finished");
    Ok(())
}

/// What a worker remembers while it polls the access file and dials the address in it.
struct CoordinatorSearch<'a> {
    files: RunFiles<'a>,
    options: &'a Options,
    capacity: Capacity,
    /// The access file as the worker found it at its start, if the run had failed by then. The
    /// worker was presumably started for a resume, so that failure does not end it.
    old_failure: Option<Access>,
    has_joined: bool,
    /// Why the last attempt to dial failed.
    obstacle: Option<String>,
}

impl CoordinatorSearch<'_> {
    /// Returns a call to the run's coordinator, or `None` if the run is finished. It fails once the
    /// idle limit has passed. `plan_id` names the plan that the worker already holds.
    async fn find(&mut self, plan_id: Option<u64>) -> Result<Option<Call>, Error> {
        let limit = self.options.idle_limit.unwrap_or(Duration::MAX);
        self.obstacle = None;
        timeout(limit, self.find_without_limit(plan_id)).await.unwrap_or_else(|_| {
            let what =
                if self.has_joined { "lost the coordinator, and found no" } else { "found no" };
            let obstacle = self.obstacle.as_deref().map(|text| format!(" ({text})"));
            Err(Error::Failed(format!(
                "{what} live run at {} within the idle limit of {} s{}",
                self.files.0.display(),
                limit.as_secs_f64(),
                obstacle.unwrap_or_default()
            )))
        })
    }

    async fn find_without_limit(&mut self, plan_id: Option<u64>) -> Result<Option<Call>, Error> {
        while !self.files.is_finished() {
            let seen = self.read_access().await?;
            let change = wait_for_change(self.files, seen.clone(), self.options);
            match seen {
                Some(access) if access.state == State::Listening => tokio::select! {
                    call = self.keep_dialling(&access, plan_id) => return call,
                    () = change => {}
                },
                Some(Access { state: State::Failed, .. }) if seen != self.old_failure => {
                    return Err(Error::Failed("the run has failed".into()));
                }
                _ => {
                    tracing::info!("waiting for a run at {}", self.files.0.display());
                    change.await;
                }
            }
        }
        Ok(None)
    }

    /// Reads the access file, with a second try after a pause, because a file that is being copied
    /// is malformed for a moment.
    async fn read_access(&self) -> Result<Option<Access>, Error> {
        if self.files.access().is_err() {
            sleep(MAX_POLL.min(10 * self.options.poll_interval)).await;
        }
        self.files.access()
    }

    /// Dials the coordinator of `access` until it answers. Returns `None` if the run's answer
    /// appears in the meantime.
    async fn keep_dialling(
        &mut self,
        access: &Access,
        plan_id: Option<u64>,
    ) -> Result<Option<Call>, Error> {
        self.files.warn_if_exposed();
        let mut pauses = Backoff::new(self.options, MAX_REDIAL);
        loop {
            let dial = timeout(
                self.options.dial_timeout,
                Call::dial(access, plan_id, self.capacity, self.options),
            );
            let cannot =
                |cause: &str| format!("cannot join the run at {}: {cause}", access.place());
            let obstacle = match dial.await {
                Ok(Ok(call)) => return Ok(Some(call)),
                Ok(Err(Break::Fatal(error))) => return Err(error),
                Ok(Err(Break::OtherRun)) if self.files.is_copy() => {
                    let cause = format!("{}; copy the run's file again", DialError::OtherRun);
                    return Err(Error::Failed(cannot(&cause)));
                }
                // The access file may be that of a killed coordinator, which a resume will replace.
                Ok(Err(Break::OtherRun)) => cannot(&DialError::OtherRun.to_string()),
                Ok(Err(Break::Lost(cause))) => cannot(&cause),
                Ok(Err(Break::TooMuch(_))) => unreachable!("only a lease shows that"),
                Err(_) => cannot("nothing answers there"),
            };
            if self.files.has_answer() {
                return Ok(None);
            }
            if self.obstacle.is_none() {
                tracing::warn!("{obstacle}; trying again");
            }
            self.obstacle = Some(obstacle);
            pauses.wait().await;
        }
    }
}

/// Returns when the run is finished, or when its access file differs from `seen`.
async fn wait_for_change(files: RunFiles<'_>, seen: Option<Access>, options: &Options) {
    let mut pauses = Backoff::new(options, MAX_POLL);
    loop {
        pauses.wait().await;
        if files.access().as_ref() != Ok(&seen) || files.is_finished() {
            return;
        }
    }
}

/// Pauses that double up to a limit. Each is cut by up to half at random, so that workers do not
/// act in step.
struct Backoff {
    next: Duration,
    longest: Duration,
}

impl Backoff {
    fn new(options: &Options, longest: Duration) -> Self {
        Self { next: options.poll_interval, longest }
    }

    async fn wait(&mut self) {
        let random = f64::from(rand::rngs::OsRng.try_next_u32().unwrap_or(0));
        let pause = self.next.mul_f64(1.0 - random / f64::from(u32::MAX) / 2.0);
        self.next = self.longest.min(2 * self.next);
        sleep(pause).await;
    }
}
