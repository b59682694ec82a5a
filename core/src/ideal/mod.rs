//! Ideals modulo one prime: from equations, through saturations and colons, to a basis in any order.

mod colon;
mod equations;
mod exclusion;
mod orders;
mod saturation;

pub(crate) use equations::{Equation, Equations, Excluded, agreed, power, primitive};
pub use exclusion::{Exclusion, Operation, Saturation};
pub(crate) use orders::{eliminate, reorder};
