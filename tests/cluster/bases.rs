//! Gröbner bases over Q, on workers.

use crate::processes::Scratch;
use crate::stalling::survives_a_kill;
use polyfleet_core::bases::GroebnerPlan;

#[test]
fn a_basis_survives_a_kill() {
    survives_a_kill::<GroebnerPlan>(
        Scratch::with_example("cp-3-4-2"),
        "groebner input.ms --format msolve",
    );
}

#[test]
fn a_saturated_lex_basis_survives_a_kill() {
    survives_a_kill::<GroebnerPlan>(
        Scratch::with_example("katsura-6"),
        "groebner input.ms --saturate x6 --order lex --format msolve",
    );
}
