//! The findings of a step as a checkpoint holds them, and the checks that recalling them makes.
//!
//! A recalled step skips its matrices. It joins the basis as a computed one does, so the pairs, the
//! monomials and the count of work need no record.

use super::findings::Findings;
use super::pairs::Pair;
use super::{Groebner, Work};
use crate::checkpoint::{Residues, Slot, Turn};
use crate::kernel::Field;
use crate::monomial::{MonomialList, packed};
use crate::trace::{Panel, PanelShape, Round};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// What the parts of a step have found, and the pairs that have to wait.
pub type StepResult = (Vec<Findings>, Vec<Pair>);

#[derive(Serialize, Deserialize)]
struct StoredFindings<'a> {
    /// The packed exponents of the monomials, one after the other.
    words: Vec<u64>,
    leads: Cow<'a, [u32]>,
    shapes: Cow<'a, [PanelShape]>,
    panels: Vec<Residues>,
    /// The panels of the witness. If it checks the step later, they are in the record's supplement.
    witnessed: Option<Vec<Residues>>,
    round: Option<Cow<'a, Round>>,
    rows: u32,
    work: Work,
}

impl Groebner {
    /// The turn of the step that is about to begin, which `purpose` tells from others.
    pub(super) fn turn(&self, purpose: &impl Serialize) -> Turn {
        let primes = (self.field.modulus(0).get(), self.witness.as_ref().map(|w| w.prime()));
        let sizes = (self.monomials.variables(), self.basis.elements.len(), self.panels.len());
        Turn::next(&("F4", purpose, primes, sizes, self.is_traced, self.is_audited, self.work))
    }

    pub(super) fn record_step(&self, turn: &Turn, (findings, left): &mut StepResult) {
        let supplement =
            turn.record(|| (findings.iter().map(|f| self.stored(f)).collect::<Vec<_>>(), &left));
        // Only the single part of a step leaves a claim.
        if let [Findings { witnessed: Err(Some(claim)), .. }] = &mut findings[..] {
            claim.slot = supplement;
        }
    }

    /// The step as an earlier process has recorded it, if its witness has confirmed it there.
    pub(super) fn recall_step(&self, turn: &Turn) -> Option<StepResult> {
        turn.recall_with_supplement(|(mut all, left): (Vec<StoredFindings>, Vec<Pair>), later| {
            if let ([StoredFindings { witnessed: late @ None, .. }], Some(_)) =
                (&mut all[..], &self.witness)
            {
                *late = Some(later.recall(Some)?);
            }
            let is_pair = |&[a, b]: &Pair| a < b && (b as usize) < self.basis.elements.len();
            let findings: Option<Vec<_>> = all.into_iter().map(|f| self.restored(f)).collect();
            let findings = findings.filter(|all| left.iter().all(is_pair) && self.are_new(all));
            if findings.is_none() {
                tracing::warn!("the checkpoint of a step is invalid; the step is done again");
            }
            Some((findings?, left))
        })
    }

    fn stored<'a>(&self, found: &'a Findings) -> StoredFindings<'a> {
        let witnessed = self.witness.as_ref().zip(found.witnessed.as_ref().ok());
        StoredFindings {
            words: found.monomials.iter().flatten().copied().collect(),
            leads: Cow::Borrowed(&found.leads),
            shapes: Cow::Borrowed(&found.shapes),
            panels: stored_panels(&self.field, &found.panels),
            witnessed: witnessed.map(|(witness, panels)| stored_panels(&witness.field, panels)),
            round: found.round.as_ref().map(Cow::Borrowed),
            rows: found.rows as u32,
            work: found.work,
        }
    }

    /// The findings, or `None` if they break an invariant of the basis or of the trace.
    fn restored(&self, stored: StoredFindings) -> Option<Findings> {
        let StoredFindings { words, leads, shapes, panels, witnessed, round, rows, work } = stored;
        let is_monomial = |words: &[u64]| {
            words.len() == self.monomials.width()
                && words.iter().all(|word| word & packed::GUARDS == 0)
                && packed::support(words).all(|(i, _)| i < self.monomials.variables())
        };
        words.chunks(self.monomials.width()).all(is_monomial).then_some(())?;
        let mut monomials = MonomialList::new(&self.monomials);
        monomials.push(words);
        let is_sound = leads.iter().all(|&lead| (lead as usize) < monomials.len())
            && shapes.iter().all(|shape| self.has_rules(shape, &leads, &monomials))
            && round.is_some() == (self.is_traced && !leads.is_empty())
            && round.iter().all(|round| round.gives(&shapes, &self.panels));
        is_sound.then_some(())?;
        let witnessed = match &self.witness {
            Some(witness) => Ok(restored_panels(&witness.field, witnessed?, &shapes)?),
            None => Err(None),
        };
        Some(Findings {
            panels: restored_panels(&self.field, panels, &shapes)?,
            monomials,
            leads: leads.into_owned(),
            shapes: shapes.into_owned(),
            witnessed,
            round: round.map(Cow::into_owned),
            rows: rows as usize,
            work,
        })
    }

    /// Whether the monomials of a panel ascend, and each row has only those below its leading one.
    fn has_rules(&self, shape: &PanelShape, leads: &[u32], monomials: &MonomialList) -> bool {
        let PanelShape { pivots, lengths, columns } = shape;
        let is_less = |&a: &u32, &b: &u32| {
            let [a, b] = [a, b].map(|place| monomials.get(place as usize));
            self.monomials.compare_words(a, b).is_lt()
        };
        let is_rule = |(&pivot, &length): (&u32, &u32)| {
            let row = leads.get(pivot as usize).zip(columns.get(..length as usize));
            row.is_some_and(|(lead, terms)| terms.last().is_none_or(|top| is_less(top, lead)))
        };
        !pivots.is_empty()
            && pivots.len() == lengths.len()
            && columns.iter().all(|&column| (column as usize) < monomials.len())
            && columns.is_sorted_by(is_less)
            && pivots.iter().zip(lengths).all(is_rule)
    }

    /// Whether the leading monomials are distinct, and irreducible by the basis.
    fn are_new(&self, all: &[Findings]) -> bool {
        let (mut seen, mut scratch) = (rustc_hash::FxHashSet::default(), Vec::new());
        all.iter().all(|found| {
            found.shapes.iter().flat_map(|shape| &shape.pivots).all(|&pivot| {
                let lead = found.monomials.get(found.leads[pivot as usize] as usize);
                seen.insert(lead) && self.basis.reducer_of(lead, &mut scratch).is_none()
            })
        })
    }
}

/// Records the panels of a witness that has checked a step after that was recorded.
pub fn record_supplement(slot: &Slot, field: &Field, panels: &[Panel<u64>]) {
    slot.record(|| stored_panels(field, panels));
}

fn stored_panels(field: &Field, panels: &[Panel<u64>]) -> Vec<Residues> {
    panels.iter().map(|panel| Residues::of(field, panel.all().iter().copied())).collect()
}

fn restored_panels(
    field: &Field,
    panels: Vec<Residues>,
    shapes: &[PanelShape],
) -> Option<Vec<Panel<u64>>> {
    let panel = |(values, shape): (Residues, _)| Panel::of_shape(shape, values.restore(field)?);
    (panels.len() == shapes.len()).then(|| panels.into_iter().zip(shapes).map(panel).collect())?
}
