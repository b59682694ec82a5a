//! The plan of a basis: what a worker replays.

use super::checksum::Checksum;
use super::normal_forms::{Conversion, EvaluatedGroup, NormalFormGroup, picked};
use crate::cancel;
use crate::job::{InvalidPlan, ModularPlan, decode_plan, encode_plan, in_batches};
use crate::kernel::{Field, PRIMES, Quad};
use crate::monomial::{Exponents, Ranking};
use crate::trace::Trace;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The first byte of an encoded plan without G-degrees.
const PLAIN_VERSION: u8 = 1;
/// The first byte of one with G-degrees. It has the same fields.
const GRADED_VERSION: u8 = 2;

/// A group, and for each of its rows the columns that give residues, by descending monomial.
type GroupWithColumns = (NormalFormGroup, Vec<Vec<u32>>);

/// The monomials of the answer, which say what each residue of a plan stands for. Plans that agree
/// in these give the same residues.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct AnswerSupport {
    /// Every monomial of the answer, descending.
    pub monomials: Vec<Exponents>,
    /// The leading monomials of the basis, ascending, as places in `monomials`.
    pub leads: Vec<u32>,
    /// The monomials of each normal form, as places in `monomials`. The normal forms are those of
    /// all leading monomials or of none, and then those of the polynomials to reduce.
    pub rows: Vec<Vec<u32>>,
    pub grevlex_leads: Vec<Exponents>,
}

impl AnswerSupport {
    /// Collects the monomials of `groups`. Also returns the groups as a plan stores them, and their
    /// residues modulo the prime and its witness.
    pub fn new(
        ranking: &Ranking,
        leads: Vec<Exponents>,
        grevlex_leads: Vec<Exponents>,
        groups: Vec<EvaluatedGroup>,
    ) -> (Self, Vec<GroupWithColumns>, [Vec<u64>; 2]) {
        let mut monomials = leads.clone();
        for evaluated in &groups {
            let mut is_used = vec![false; evaluated.monomials.len()];
            evaluated.supports.iter().flatten().for_each(|&column| is_used[column as usize] = true);
            monomials.extend(
                evaluated.monomials.iter().zip(is_used).filter(|m| m.1).map(|m| m.0.clone()),
            );
        }
        monomials.sort_by(|a, b| ranking.compare(b, a));
        monomials.dedup();
        let place = |m: &Exponents| {
            monomials.partition_point(|other| ranking.compare(other, m).is_gt()) as u32
        };
        let (mut rows, mut planned, mut residues) =
            (Vec::new(), Vec::new(), [Vec::new(), Vec::new()]);
        for EvaluatedGroup { group, monomials, mut supports, values } in groups {
            let places: Vec<u32> = monomials.iter().map(place).collect();
            let mut numbers = 0..;
            for support in &mut supports {
                cancel::poll();
                let mut terms: Vec<(u32, usize)> = support.drain(..).zip(&mut numbers).collect();
                terms.sort_by_key(|term| places[term.0 as usize]);
                support.extend(terms.iter().map(|term| term.0));
                for (residues, values) in residues.iter_mut().zip(&values) {
                    residues.extend(terms.iter().map(|term| values[term.1]));
                }
                rows.push(support.iter().map(|&column| places[column as usize]).collect());
            }
            planned.push((group, supports));
        }
        let leads = leads.iter().map(place).collect();
        (Self { monomials, leads, rows, grevlex_leads }, planned, residues)
    }
}

/// The trace of a basis, and the groups of normal forms whose coefficients are lifted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GroebnerPlan {
    pub(super) answer_support: AnswerSupport,
    pub(super) trace: Trace,
    pub(super) groups: Vec<GroupWithColumns>,
    pub(super) checksums: Vec<Checksum>,
}

impl GroebnerPlan {
    /// The residues for each prime of `field`. A prime gives none if it is unlucky in the trace, or
    /// has a term that learning did not see.
    fn apply_in_lockstep(&self, field: &Field, stop: &AtomicBool) -> Option<Vec<Option<Vec<u64>>>> {
        let steps: Vec<_> = self.groups.iter().map(|(group, _)| &group.step).collect();
        let panels = self.trace.panels::<Quad>(field, &steps, stop)?;
        let mut residues = [(); PRIMES].map(|()| Vec::with_capacity(self.residue_count()));
        for (group, supports) in &self.groups {
            let mut matrix = group.apply(field, &panels, stop).filter(|_| !stop.load(Relaxed))?;
            let fits =
                supports.iter().flatten().all(|&column| (column as usize) < matrix.columns());
            (fits && supports.len() == matrix.rows()).then_some(())?;
            field.append_plain(picked(&matrix, supports), &mut residues);
            for (row, support) in supports.iter().enumerate() {
                support.iter().for_each(|&column| matrix[(row, column as usize)] = Quad::default());
            }
            field.require_zero((0..matrix.columns()).flat_map(|column| matrix.column(column)));
        }
        Some(
            residues
                .into_iter()
                .enumerate()
                .map(|(lane, r)| field.is_lucky(lane).then_some(r))
                .collect(),
        )
    }

    fn validate(&self) -> Result<(), InvalidPlan> {
        let AnswerSupport { monomials, leads, rows, .. } = &self.answer_support;
        let supports = self.groups.iter().flat_map(|(_, supports)| supports);
        let fits = supports.map(Vec::len).eq(rows.iter().map(Vec::len))
            && rows.iter().flatten().chain(leads).all(|&place| (place as usize) < monomials.len())
            && self.checksums.iter().all(Checksum::is_valid)
            && self.groups.iter().all(|(group, _)| group.is_valid());
        fits.then_some(()).ok_or_else(|| InvalidPlan("its sizes disagree".into()))?;
        self.trace.validate(&self.groups.iter().map(|(group, _)| &group.step).collect::<Vec<_>>())
    }
}

impl ModularPlan for GroebnerPlan {
    fn residue_count(&self) -> usize {
        self.answer_support.rows.iter().map(Vec::len).sum()
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        in_batches(primes, |field| self.apply_in_lockstep(field, stop))
    }

    fn replay_bytes(&self, _primes: usize) -> u64 {
        let steps: Vec<_> = self.groups.iter().map(|(group, _)| &group.step).collect();
        let (rounds, panels) = self.trace.replay_bytes::<Quad>(&steps);
        let groups = self.groups.iter().map(|(group, _)| group.bytes::<Quad>());
        let residues = (self.residue_count() * size_of::<Quad>()) as u64;
        rounds.max(panels + residues + groups.max().unwrap_or(0))
    }

    fn to_bytes(&self) -> Vec<u8> {
        let mut conversions = self.groups.iter().map(|(group, _)| &group.conversion);
        let is_graded =
            conversions.any(|conversion| matches!(conversion, Conversion::GradedFglm(..)));
        encode_plan(self, if is_graded { GRADED_VERSION } else { PLAIN_VERSION })
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        let is_plain = bytes.first() == Some(&PLAIN_VERSION);
        let plan: Self = decode_plan(bytes, if is_plain { PLAIN_VERSION } else { GRADED_VERSION })?;
        plan.validate().map(|()| plan)
    }
}
