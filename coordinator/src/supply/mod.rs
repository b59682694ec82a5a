//! Supplies the loop of `polyfleet_core::converge` with the residues of one plan.
//!
//! They come from the journal, and then from local threads and workers. Each is journaled before
//! it counts. Start at [`Supply::supply`]; `trust.rs` has what follows from the audits.

mod trust;

use crate::audit::{LiftAudit, ReplayAudit};
use crate::local::Deliveries;
use crate::progress::{Phase, Progress, Statistics};
use crate::roster::Presence;
use crate::round::{Delivery, EncodedPlan, LOCAL, Offer};
use crate::scheduler::{SharedScheduler, WaitingLift};
use crate::staffing::Staffing;
use crate::{Error, Options, lock};
use polyfleet_core::converge::{Activity, Doubt, Reconstruction, Supplier};
use polyfleet_core::job::{Batch, ModularJob, ModularPlan};
use polyfleet_core::kernel::packed::PACKED_PRIME_BITS;
use polyfleet_core::newton::{Lifting, Program};
use polyfleet_core::work::{Instalment, LiftWork};
use std::sync::Arc;
use std::time::Instant;

/// While the coordinator is busy, this many deliveries of workers may wait, or as many as have
/// `BACKLOG_RESIDUES` residues.
const REMOTE_BACKLOG: usize = 1024;
const BACKLOG_RESIDUES: usize = 1 << 25;
/// Each of those residues needs this many bytes of room, so that batches take an eighth of it.
const BACKLOG_ROOM: u64 = 256;

pub struct Supply<'a, P> {
    plan: Arc<P>,
    /// The plan for workers, until it is offered to them.
    encoded: Option<EncodedPlan>,
    /// It may be there only to check stored digits.
    program: Option<Arc<Program>>,
    wants_digits: bool,
    staffing: Staffing,
    options: &'a Options,
    scheduler: &'a SharedScheduler,
    /// Nobody starts to work unless the journal falls short.
    deliveries: Option<(Deliveries<P>, Option<Presence>)>,
    replays: ReplayAudit,
    lifts: LiftAudit,
    /// The checkpoint's primes that the reconstruction holds.
    reused: Vec<u64>,
    statistics: &'a mut Statistics,
    /// The phase that the time since the instant counts for.
    clock: (Phase, Instant),
}

impl<'a, P: ModularPlan> Supply<'a, P> {
    /// Also gives the reconstruction, with what the journal holds of this plan.
    pub fn load<J: ModularJob<Plan = P>>(
        (job, plan): (&J, Arc<P>),
        encoded: Option<EncodedPlan>,
        options: &'a Options,
        scheduler: &'a SharedScheduler,
        statistics: &'a mut Statistics,
    ) -> Result<(Self, Reconstruction), Error> {
        let mut held = Reconstruction::new(plan.residue_count(), job.liftable_residues(&plan));
        let mut program = job.newton(&plan, options.lifting).map(Arc::new);
        let staffing = Staffing::new(&*plan, &mut program, options);
        let journal = encoded
            .as_ref()
            .map(|encoded| options.checkpoint.with(|open| Ok(open.directory.journal(encoded.id))));
        let mut supply = Self {
            wants_digits: program.is_some(),
            program,
            staffing,
            plan: plan.clone(),
            encoded,
            options,
            scheduler,
            deliveries: None,
            replays: ReplayAudit::new(),
            lifts: LiftAudit::default(),
            reused: Vec::new(),
            statistics,
            clock: (Phase::Loading, Instant::now()),
        };
        if let Some(journal) = journal.transpose()?.flatten() {
            if supply.program.is_none() && journal.has_digits()? {
                supply.program = job.newton(&plan, Lifting::Newton).map(Arc::new);
                supply.staffing.footprint = staffing.footprint.with(supply.program.as_deref());
            }
            journal.read(Some(plan.residue_count()), |prime, worker, instalment| {
                let is_image = matches!(instalment, None | Some(Instalment::Images(_)));
                let is_repeated = is_image && !lock(scheduler).exclude(prime);
                if let Some(instalment) = instalment.filter(|_| !is_repeated) {
                    supply.take_stored(&mut held, Delivery { worker: worker.into(), instalment });
                }
            })?;
            options.checkpoint.with(|open| Ok(open.journal.replace(journal)))?;
        }
        lock(scheduler).set_program(supply.program.clone());
        supply.lifts.primes().into_iter().for_each(|prime| supply.resume_lift(&held, prime));
        Ok((supply, held))
    }

    fn take_stored(&mut self, held: &mut Reconstruction, delivery: Delivery) {
        match delivery.instalment {
            Instalment::Digest { prime, digits, digest } => {
                if digits <= held.digits(prime) && digest == LiftAudit::digest(held, prime, digits)
                {
                    self.lifts.mark_checked(prime, digits);
                }
            }
            _ if !self.is_wanted(held, &delivery) => {}
            Instalment::Images(ref images) => {
                self.reused
                    .extend(images.iter().filter(|image| image.1.is_some()).map(|image| image.0));
                self.take(held, delivery);
            }
            _ => self.take(held, delivery),
        }
    }

    /// Has a stored lift go on, or else checked.
    fn resume_lift(&mut self, held: &Reconstruction, prime: u64) {
        let (known, goes_on) = (held.digits(prime), self.wants_digits && !self.options.batch);
        if let Some(program) =
            self.program.as_ref().filter(|p| goes_on && p.is_worth_resuming(known))
        {
            let (until, first) = (program.most_digits(), held.digit(prime, 0).into());
            let work = LiftWork { prime, known, until, first };
            lock(self.scheduler).enqueue(WaitingLift { work, barred: Vec::new() });
        } else {
            self.close_lift(held, prime, None);
        }
    }

    fn is_wanted(&self, held: &Reconstruction, delivery: &Delivery) -> bool {
        !self.options.monitor.roster.is_dropped(&delivery.worker)
            && match &delivery.instalment {
                Instalment::Digit { prime, position, residues } => {
                    self.is_lifted(*prime) && held.expects(*prime, *position, residues)
                }
                _ => true,
            }
    }

    fn is_lifted(&self, prime: u64) -> bool {
        self.program.as_ref().is_some_and(|program| program.suits(prime))
    }

    /// Adds images or a digit, which are in the journal.
    fn take(&mut self, held: &mut Reconstruction, Delivery { worker, instalment }: Delivery) {
        match instalment {
            Instalment::Images(images) => {
                for image in images {
                    let (prime, fits) = (image.0, image.1.is_some());
                    let is_lift = fits && self.is_lifted(prime);
                    // The check of a lift says nothing of the values that are only replayed.
                    let lifted = self.program.as_ref().map(|program| program.residue_count());
                    self.replays.note(
                        &worker,
                        &image,
                        is_lift && lifted == Some(self.plan.residue_count()),
                    );
                    if is_lift {
                        self.lifts.note(&worker, prime);
                    }
                    match fits {
                        true => self.options.monitor.roster.credit(&worker, 1),
                        false => tracing::debug!("the prime {prime} does not fit the plan"),
                    }
                    held.push(image);
                }
            }
            Instalment::Digit { prime, residues, .. } => {
                self.lifts.note(&worker, prime);
                held.push_digit(prime, residues);
            }
            Instalment::Digest { .. } | Instalment::End { .. } => {}
        }
    }

    fn start(&mut self, bits: u64) -> Result<(Deliveries<P>, Option<Presence>), Error> {
        let Options { monitor, checkpoint, listen, .. } = self.options;
        self.staffing.explain(bits);
        let crew = self.staffing.crew(bits);
        let threads = crew.threads();
        let residue_count = self.plan.residue_count();
        let affordable = (self.staffing.room / BACKLOG_ROOM).min(BACKLOG_RESIDUES as u64) as usize;
        let remote = (affordable / residue_count.max(1)).clamp(1, REMOTE_BACKLOG);
        let backlog = 2 * threads + if listen.is_some() { remote } else { 0 };
        let (outbox, inbox) = tokio::sync::mpsc::channel(backlog);
        monitor.update(|progress| progress.applying_since = Some(Instant::now()));
        let bits = Batch::preferred().prime_bits;
        let presence =
            (threads > 0).then(|| monitor.roster.join(&LOCAL.into(), threads, bits)).flatten();
        if let Some(plan) = self.encoded.take() {
            checkpoint.with_server(|server| {
                let program = self.program.as_ref().map(|p| (p.to_bytes(), p.residue_count()));
                server.offer(Offer { plan, residue_count, program, outbox: outbox.clone() });
            })?;
        }
        let work = (self.plan.clone(), self.program.clone());
        Ok((Deliveries::start(work, self.scheduler.clone(), crew, (outbox, inbox))?, presence))
    }

    /// Counts the time so far, and publishes the progress.
    pub fn enter(&mut self, phase: Phase, held: &Reconstruction) {
        let (last, since) = std::mem::replace(&mut self.clock, (phase, Instant::now()));
        self.statistics.seconds.add(last, since.elapsed());
        self.statistics.primes = held.primes();
        self.statistics.primes_reused = self.reused.len();
        self.statistics.modulus_bits = held.modulus_bits();
        self.options.monitor.update(|progress| {
            progress.phase = phase;
            progress.primes = self.statistics.primes;
            progress.primes_reused = self.statistics.primes_reused;
            progress.modulus_bits = self.statistics.modulus_bits;
            progress.estimated_bits = held.estimated_bits();
        });
    }
}

impl<P: ModularPlan> Supplier for Supply<'_, P> {
    type Error = Error;

    fn supply(&mut self, held: &mut Reconstruction) -> Result<(), Error> {
        if self.options.batch {
            return Err(needs_primes(&self.options.monitor.progress(), self.wants_digits));
        }
        let is_due = self.program.as_ref().is_some_and(|p| p.is_worth_starting(held.primes()));
        lock(self.scheduler).want_digits(self.wants_digits && is_due && held.digits_suffice());
        let started = match self.deliveries.take() {
            Some(started) => started,
            None => self.start(held.modulus_bits())?,
        };
        started.0.limit_to(self.staffing.crew(held.modulus_bits()));
        for delivery in self.deliveries.insert(started).0.next()? {
            match delivery.instalment {
                Instalment::End { prime } => self.close_lift(held, prime, Some(delivery.worker)),
                _ if !self.is_wanted(held, &delivery) => {}
                Instalment::Digest { .. } => self.compare_digest(held, delivery)?,
                _ => {
                    self.options.checkpoint.with(|open| open.append(&delivery))?;
                    self.take(held, delivery);
                }
            }
        }
        Ok(())
    }

    fn audit(&mut self, held: &mut Reconstruction, doubt: Doubt) -> Result<bool, Error> {
        Ok(self.audit_lifts(held, doubt)? | self.audit_replays(held, doubt))
    }

    fn announce(&mut self, activity: Activity, held: &Reconstruction) {
        let phase = match activity {
            Activity::Supplying => Phase::Applying,
            Activity::Lifting => Phase::Lifting,
            Activity::Checking => Phase::Checking,
        };
        // If this attempt succeeds, work that started meanwhile would only have slowed it.
        let seems_complete = held.estimated_bits().is_some_and(|bits| held.modulus_bits() >= bits);
        let is_paused = phase == Phase::Checking || phase == Phase::Lifting && seems_complete;
        self.deliveries.iter().for_each(|(deliveries, _)| deliveries.set_paused(is_paused));
        self.enter(phase, held);
    }
}

/// The guess counts as `task --primes` does, where a lifted digit is one prime.
fn needs_primes(progress: &Progress, is_lifted: bool) -> Error {
    let Progress { primes, modulus_bits: bits, .. } = *progress;
    let units = if is_lifted { bits.div_ceil(PACKED_PRIME_BITS.into()) } else { primes as u64 };
    let guess = progress.estimated_bits.filter(|&estimate| estimate > bits && bits > 0);
    let more = guess.map(|estimate| (units * (estimate - bits)).div_ceil(bits));
    let more = more.map_or(String::new(), |more| format!(", perhaps {more}"));
    let digits = if is_lifted { format!(" with {units} digits") } else { String::new() };
    Error::NeedsPrimes(format!(
        "more primes are needed{more}: the run has {primes}{digits}; run `polyfleet task` with new \
         indices, and then `polyfleet resume --batch`"
    ))
}
