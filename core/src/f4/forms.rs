//! Random linear forms, which tell something of a row's remainder without reducing the row.
//!
//! A form on the free columns extends, through the reducers, to one on all columns that takes the
//! same value on a row and on its remainder. If it vanishes on a span, then a row on which it does
//! not is outside that span. A form costs about half as much as reducing one row.

use crate::arithmetic::Random;
use crate::cancel;
use crate::kernel::{Field, Indices, Lanes};
use crate::linear::Matrix;
use crate::trace::{Panel, Row, Rules, Step, Terms, width};

/// While a span is incomplete, a random test misses that with odds of at most 1/p. A search ends
/// once the odds of the tests that found nothing are below 2^-CONFIDENCE_BITS. That leaves odds
/// below 2^-40 for a step with 2^16 chances to end too early.
const CONFIDENCE_BITS: u32 = 56;

/// How many random tests must find nothing before a span counts as complete.
pub fn spare_needed(field: &Field) -> usize {
    CONFIDENCE_BITS.div_ceil(field.modulus(0).get().ilog2()) as usize
}

/// The values of some forms, with a row for each form. The columns are those of a step, and then
/// one for each of its rows.
pub struct Forms<'a> {
    field: &'a Field,
    panels: &'a [Panel<u64>],
    step: &'a Step,
    values: Matrix<u64>,
    // The rest is scratch space, for one group of rules.
    rules: Vec<u32>,
    offsets: Vec<usize>,
    sums: Vec<Lanes>,
}

impl<'a> Forms<'a> {
    pub fn new(field: &'a Field, panels: &'a [Panel<u64>], step: &'a Step, count: usize) -> Self {
        let values = Matrix::zero(count, step.columns() + step.rows.len());
        Self {
            field,
            panels,
            step,
            values,
            rules: Vec::new(),
            offsets: Vec::new(),
            sums: Vec::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.values.rows()
    }

    /// Draws new forms that vanish on the span of some rules, which come in the order of use, and
    /// evaluates them on the step's `rows`.
    pub fn draw<'r>(
        &mut self,
        span: impl DoubleEndedIterator<Item = &'r Rules<u64>>,
        rows: &[usize],
        random: &mut Random,
    ) {
        let (field, panels, step) = (self.field, self.panels, self.step);
        for column in 0..step.free_columns as usize {
            field.fill_randomly(self.values.vectors_mut(column), random);
        }
        // A form's value on a leading monomial is its value on the rule, so rules go in reverse.
        for Rules { leads, columns, panel } in span.rev() {
            self.assign(Indices::list(leads), 0..leads.len() as u32, panel, columns);
        }
        let mut end = step.columns();
        for group in step.groups().rev() {
            let leads = end - group.len()..end;
            end = leads.start;
            step.prefetch((end - step.free_columns as usize).wrapping_sub(3), panels);
            self.assign_terms(Indices::range(leads), group);
        }
        let mut rows = rows.to_vec();
        rows.sort_unstable_by_key(|&i| step.rows[i].terms.map);
        let terms = |&i: &usize| step.rows[i].terms;
        let (mut places, mut group) = (Vec::new(), Vec::new());
        for same in rows.chunk_by(|a, b| terms(a).share_multiple(&terms(b))) {
            places.clear();
            places.extend(same.iter().map(|i| (step.columns() + i) as u32));
            group.clear();
            group.extend(same.iter().map(terms));
            self.assign_terms(Indices::list(&places), &group);
        }
        for i in rows {
            if let Row { lead: Some(lead), .. } = step.rows[i] {
                for form in 0..self.count() {
                    let (own, at_lead) = ((form, step.columns() + i), (form, lead as usize));
                    self.values[own] = field.sub(self.values[own], self.values[at_lead]);
                }
            }
        }
    }

    /// The values on a row that the last draw has evaluated.
    pub fn on_row(&self, row: usize) -> &[u64] {
        self.values.column(self.step.columns() + row)
    }

    pub fn vanish_on(&self, row: usize) -> bool {
        self.values.is_zero_column(self.step.columns() + row)
    }

    #[inline]
    fn assign_terms(&mut self, columns: Indices, group: &[Terms]) {
        let (panel, map) = (&self.panels[group[0].panel as usize], &self.step.maps[group[0].map..]);
        self.assign(columns, group.iter().map(|terms| terms.row), panel, &map[..width(group)]);
    }

    /// Sets each of `columns` to the values on a row of `panel`, whose terms lie in `map`.
    #[inline]
    fn assign(
        &mut self,
        columns: Indices,
        rows: impl Iterator<Item = u32>,
        panel: &Panel<u64>,
        map: &[u32],
    ) {
        if let Some(vectors) = self.values.as_vectors() {
            cancel::poll();
            self.offsets.clear();
            self.offsets.extend(rows.map(|row| panel.offset(row as usize)));
            self.sums.resize(columns.count(), Lanes::default());
            self.field.gather(&mut self.sums, vectors, map, panel.all(), &self.offsets);
            for (i, sum) in self.sums.iter().enumerate() {
                self.values.vectors_mut(columns.at(i))[0] = *sum;
            }
            return;
        }
        self.rules.clear();
        self.rules.extend(rows);
        (0..columns.count()).for_each(|i| self.values.clear_column(columns.at(i)));
        let rules = panel.part(&self.rules, map.len()).transposed();
        self.values.add_own_product(self.field, columns, Indices::list(map), rules);
    }
}
