//! A step as plans store it, in nested lists, and the checks that reading one makes.

use super::step::width;
use super::{Row, Step, Terms};
use crate::fglm::MAX_IDEAL_DEGREE;
use rustc_hash::FxHashMap;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::mem::replace;

const ABSENT: u32 = u32::MAX;

/// The stored form of a [`Step`]. Its reducers may lead the columns that are not free in any order.
#[derive(PartialEq, Eq, Serialize, Deserialize)]
struct StoredStep {
    columns: u32,
    free_columns: u32,
    multiples: Vec<StoredMultiple>,
    groups: Vec<StoredGroup>,
    rows: Vec<StoredRow>,
}

#[derive(PartialEq, Eq, Serialize, Deserialize)]
struct StoredMultiple {
    panel: u32,
    map: Vec<u32>,
}

#[derive(PartialEq, Eq, Serialize, Deserialize)]
struct StoredGroup {
    multiple: u32,
    width: u32,
    rows: Vec<u32>,
    leads: Vec<u32>,
}

#[derive(PartialEq, Eq, Serialize, Deserialize)]
struct StoredRow {
    multiple: u32,
    row: u32,
    lead: Option<u32>,
}

impl StoredStep {
    fn of(step: &Step) -> Self {
        let (mut multiples, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut multiple = |terms: Terms| {
            let key = ((terms.width > 0).then_some(terms.map), terms.panel);
            let number = *numbers.entry(key).or_insert_with(|| {
                multiples.push(StoredMultiple { panel: terms.panel, map: Vec::new() });
                multiples.len() - 1
            });
            let known = &mut multiples[number].map;
            known.extend(step.map(&terms).iter().skip(known.len()));
            number as u32
        };
        let mut leads = step.free_columns..;
        let group = |group: &[Terms]| {
            let width = width(group) as u32;
            StoredGroup {
                multiple: multiple(Terms { width, ..group[0] }),
                width,
                rows: group.iter().map(|terms| terms.row).collect(),
                leads: leads.by_ref().take(group.len()).collect(),
            }
        };
        let groups = step.groups().map(group).collect();
        let row =
            |&Row { terms, lead }| StoredRow { multiple: multiple(terms), row: terms.row, lead };
        let rows = step.rows.iter().map(row).collect();
        let (columns, free_columns) = (step.columns() as u32, step.free_columns);
        Self { columns, free_columns, multiples, groups, rows }
    }

    /// The step, or `None` if an index is out of place. Its panels are not checked.
    fn into_step(self) -> Option<Step> {
        let (columns, free) = (self.columns as usize, self.free_columns as usize);
        let named: usize = self.multiples.iter().map(|multiple| multiple.map.len()).sum();
        let led: usize = self.groups.iter().map(|group| group.leads.len()).sum();
        // This bounds the memory that a short plan can ask for.
        (columns == free + led && free <= named + self.rows.len() + MAX_IDEAL_DEGREE)
            .then_some(())?;
        let mut numbers: Vec<u32> = (0..self.free_columns).collect();
        numbers.resize(columns, ABSENT);
        for (&lead, new) in self.groups.iter().flat_map(|group| &group.leads).zip(free as u32..) {
            (replace(numbers.get_mut(lead as usize)?, new) == ABSENT).then_some(())?;
        }
        let (mut maps, mut whole) = (Vec::with_capacity(named), Vec::new());
        // A product must write distinct columns.
        let mut last_multiple = vec![usize::MAX; columns];
        for (number, StoredMultiple { panel, map }) in self.multiples.into_iter().enumerate() {
            whole.push(Terms { map: maps.len(), width: map.len() as u32, panel, row: 0 });
            for column in map {
                (replace(last_multiple.get_mut(column as usize)?, number) != number)
                    .then_some(())?;
                maps.push(numbers[column as usize]);
            }
        }
        let mut reducers = Vec::with_capacity(led);
        for StoredGroup { multiple, width, rows, leads } in self.groups {
            let terms = *whole.get(multiple as usize)?;
            (width <= terms.width && rows.len() == leads.len()).then_some(())?;
            reducers.extend(rows.into_iter().map(|row| Terms { width, row, ..terms }));
        }
        let row = |StoredRow { multiple, row, lead }| {
            let lead = match lead {
                Some(lead) => Some(*numbers.get(lead as usize)?),
                None => None,
            };
            Some(Row { terms: Terms { row, ..*whole.get(multiple as usize)? }, lead })
        };
        let rows = self.rows.into_iter().map(row).collect::<Option<_>>()?;
        Some(Step { free_columns: self.free_columns, maps, reducers, rows }).filter(is_triangular)
    }
}

/// Whether no group has a term in a column that it or an earlier one leads. The kernels rely on it.
fn is_triangular(step: &Step) -> bool {
    let mut led = step.free_columns..step.free_columns;
    step.groups().all(|group| {
        led.end += group.len() as u32;
        !step.maps[group[0].map..][..width(group)].iter().any(|column| led.contains(column))
    })
}

impl Serialize for Step {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredStep::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Step {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let step = StoredStep::deserialize(deserializer)?.into_step();
        step.ok_or_else(|| D::Error::custom("an index of a step is out of place"))
    }
}

/// Steps are equal if they are stored alike, wherever their maps lie.
impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        StoredStep::of(self) == StoredStep::of(other)
    }
}

impl Eq for Step {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ideal::Equations;
    use crate::kernel::{Field, Kernel, Quad};
    use crate::system::example;
    use rand::Rng;

    fn indices(step: &mut StoredStep) -> Vec<&mut u32> {
        let mut all = vec![&mut step.columns, &mut step.free_columns];
        all.extend(step.multiples.iter_mut().flat_map(|m| m.map.iter_mut().chain([&mut m.panel])));
        for StoredGroup { multiple, width, rows, leads } in &mut step.groups {
            all.extend(rows.iter_mut().chain(leads).chain([multiple, width]));
        }
        for StoredRow { multiple, row, lead } in &mut step.rows {
            all.extend(lead.iter_mut().chain([multiple, row]));
        }
        all
    }

    #[test]
    fn a_step_with_a_changed_index_is_refused_or_replays() {
        let equations = Equations::of_system(&example("katsura-4").unwrap(), &[]);
        let trace = equations.groebner(65521, true, 0).unwrap().trace;
        let (mut random, mut refused, mut replayed) = (crate::arithmetic::random(13, 0), 0, 0);
        for number in (0..trace.rounds.len()).cycle().take(3000) {
            let mut stored = StoredStep::of(&trace.rounds[number].step);
            let mut all = indices(&mut stored);
            let [place, other] = [(); 2].map(|()| random.random_range(0..all.len()));
            let values = [0, u32::MAX, *all[place] + 1, all[place].wrapping_sub(1), *all[other]];
            *all[place] = values[random.random_range(0..values.len())];
            let mut changed = trace.clone();
            changed.rounds.truncate(number + 1);
            changed.rounds.pop();
            match stored.into_step().filter(|step| changed.validate(&[step]).is_ok()) {
                Some(step) => {
                    let field = Field::new(Kernel::current(), [101, 103, 107, 109]);
                    let remainders = changed.replay::<Quad>(&field, &step, &false.into());
                    assert_eq!(remainders.unwrap().rows(), step.rows.len());
                    replayed += 1;
                }
                None => refused += 1,
            }
        }
        assert!(refused > 100 && replayed > 100);
    }
}
