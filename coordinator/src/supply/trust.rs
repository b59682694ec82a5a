//! Has results checked, and drops the workers whose results prove wrong.

use super::Supply;
use crate::audit::{Liar, LiftAudit};
use crate::progress::Phase;
use crate::round::{Delivery, LOCAL};
use crate::scheduler::WaitingLift;
use crate::{Error, lock};
use polyfleet_core::converge::{Doubt, Reconstruction};
use polyfleet_core::job::ModularPlan;
use polyfleet_core::work::{Instalment, LiftWork};
use std::sync::Arc;

impl<P: ModularPlan> Supply<'_, P> {
    /// Asks for a check of a lift that gets no more digits. Whoever held it `last` is not asked.
    pub(super) fn close_lift(&mut self, held: &Reconstruction, prime: u64, last: Option<Arc<str>>) {
        let (known, mut barred) = (held.digits(prime), self.lifts.suspects(prime));
        if known == 1 {
            self.replays.stop_deferring(prime);
        } else if !barred.is_empty() {
            barred.extend(last.filter(|last| **last != *LOCAL));
            let work = LiftWork { prime, known, until: known, first: held.digit(prime, 0).into() };
            lock(self.scheduler).enqueue(WaitingLift { work, barred });
        }
    }

    /// Takes a checker's word if it agrees with the digits, and otherwise finds out who is wrong.
    pub(super) fn compare_digest(
        &mut self,
        held: &mut Reconstruction,
        delivery: Delivery,
    ) -> Result<(), Error> {
        let Instalment::Digest { prime, digits, digest } = delivery.instalment else {
            return Ok(());
        };
        if digits > held.digits(prime) {
            return Ok(());
        }
        let suspects = self.lifts.suspects(prime);
        if digest != LiftAudit::digest(held, prime, digits) {
            // An honest checker also disagrees with a lone digit at which the Jacobian is singular.
            if !self.recompute(held, prime)? && digits > 1 {
                self.drop_liar(held, Liar { worker: delivery.worker, caught_at: prime });
            }
        } else if !suspects.is_empty() && !suspects.contains(&delivery.worker) {
            tracing::debug!("{} has confirmed {digits} digits modulo {prime}", delivery.worker);
            self.lifts.mark_checked(prime, digits);
            self.options.checkpoint.with(|open| open.append(&delivery))?;
        }
        Ok(())
    }

    /// Checks the lifts that are in `doubt`, or one that no worker can check. Returns whether one
    /// was wrong.
    pub(super) fn audit_lifts(
        &mut self,
        held: &mut Reconstruction,
        doubt: Doubt,
    ) -> Result<bool, Error> {
        let mut primes = match doubt {
            Doubt::Primes(primes) => primes.to_vec(),
            Doubt::Refused => self.lifts.primes(),
            // The answer has a check of its own, so this one is not worth running out of memory.
            Doubt::Routine if !self.staffing.can_lift(held.modulus_bits()) => Vec::new(),
            // Workers may yet come. A batch run has none, and so checks one lift in each round.
            Doubt::Routine if self.deliveries.is_some() || self.options.batch => {
                Vec::from_iter(lock(self.scheduler).take_unassignable_check())
            }
            Doubt::Routine | Doubt::Unfit => Vec::new(),
        };
        primes.retain(|&prime| !self.lifts.suspects(prime).is_empty());
        for prime in primes {
            if self.recompute(held, prime)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Lifts a prime again on this thread. Returns whether it was wrong, and so has been removed.
    fn recompute(&mut self, held: &mut Reconstruction, prime: u64) -> Result<bool, Error> {
        let Some(program) = self.program.clone() else { return Ok(false) };
        self.enter(Phase::Checking, held);
        if let Some(liar) = self.lifts.recompute(prime, held, &*self.plan, &program) {
            self.drop_liar(held, liar);
            return Ok(true);
        }
        let digits = held.digits(prime);
        self.lifts.mark_checked(prime, digits);
        let instalment =
            Instalment::Digest { prime, digits, digest: LiftAudit::digest(held, prime, digits) };
        self.options
            .checkpoint
            .with(|open| open.append(&Delivery { worker: LOCAL.into(), instalment }))?;
        Ok(false)
    }

    /// Checks batches of the replays in doubt until one is clean. Returns whether any was wrong.
    pub(super) fn audit_replays(&mut self, held: &mut Reconstruction, doubt: Doubt) -> bool {
        let Some(doubt) = self.replays.due(doubt) else { return false };
        self.enter(Phase::Checking, held);
        let mut caught = false;
        loop {
            let liars = self.replays.check(&*self.plan, doubt);
            if liars.is_empty() {
                return caught;
            }
            liars.into_iter().for_each(|liar| self.drop_liar(held, liar));
            caught = true;
        }
    }

    fn drop_liar(&mut self, held: &mut Reconstruction, Liar { worker, caught_at }: Liar) {
        let (mut primes, unfit) = self.replays.expel(&worker);
        if *worker == *LOCAL {
            tracing::warn!(
                "this machine computed wrong digits modulo {caught_at}; they are left out"
            );
            primes.push(caught_at);
        } else {
            primes.extend(self.lifts.unchecked_primes_of(&worker));
            primes.sort_unstable();
            primes.dedup();
            tracing::warn!(
                "worker {} returned wrong residues modulo {caught_at}; it is dropped, with its {} primes",
                polyfleet_proto::printable(&worker),
                primes.len() + unfit
            );
            self.options.monitor.roster.drop_worker(&worker);
        }
        lock(self.scheduler).discard_lifts(|prime| primes.contains(&prime));
        self.lifts.forget(&primes);
        self.reused.retain(|prime| !primes.contains(prime));
        held.remove(&primes, unfit);
    }
}
