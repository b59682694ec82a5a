//! msolve mode beyond plain solving. Where msolve 0.10.1 has an answer, these are its bytes.

use crate::groebner::CURVE;
use crate::{Outcome, PARABOLAS, PARABOLAS_ANSWER, check, polyfleet, read};

const GREVLEX: &str = "graded reverse lexicographical";
const THREE: &str = "3 elements sorted by increasing leading monomials";

fn msolve(flags: &str, field: u64, system: &str) -> Outcome {
    polyfleet(&format!("msolve -f - {flags}"), &system.replace("\n0\n", &format!("\n{field}\n")))
}

fn header(title: &str, field: u64, variables: &str, order: &str, length: &str) -> String {
    format!(
        "#{title} data\n#---\n#field characteristic: {field}\n#variable order:       {variables}\n\
         #monomial order:       {order}\n#length of basis:      {length}\n#---\n"
    )
}

/// The part of the output that follows its header.
#[track_caller]
fn list(outcome: Outcome) -> String {
    outcome.answer().rsplit_once("#---\n").unwrap().1.into()
}

#[test]
fn prints_bases_and_leading_ideals() {
    let [basis, leading] = ["Reduced Groebner basis", "Leading ideal"];
    for (flags, field, title, list) in [
        ("-g 2", 0, basis, "[y^2-x, \n3*x*y-z+1, \n3*x^2-y*z+y]:\n"),
        ("-g 1", 0, leading, "[y^2, \nx*y, \nx^2]:\n"),
        (
            "--groebner-basis 2 -P 2",
            101,
            basis,
            "[1*y^2+100*x^1,\n1*x^1*y^1+67*z^1+34,\n1*x^2+67*y^1*z^1+34*y^1]:\n",
        ),
        ("-g1", 101, leading, "[y^2,\nx^1*y^1,\nx^2]:\n"),
    ] {
        let expected = header(title, field, "x, y, z", GREVLEX, THREE) + list;
        assert_eq!(msolve(flags, field, CURVE).answer(), expected);
        assert_eq!(self::list(msolve(flags, field, "x\n0\nx, x-1")), "[1]:\n");
    }
}

#[test]
fn eliminates_over_q_and_orders_by_blocks_modulo_a_prime() {
    let header = |field, names, order: &str, length| {
        header("Reduced Groebner basis", field, names, order, length)
    };
    for flags in ["-e 1 -g 2", "--elimination 1"] {
        let expected = header(0, "y, z", GREVLEX, "1 element") + "[3*y^3-z+1]:\n";
        assert_eq!(msolve(flags, 0, CURVE).answer(), expected);
    }
    let none = "0 elements sorted by increasing leading monomials";
    assert_eq!(msolve("-e 2", 0, CURVE).answer(), header(0, "z", GREVLEX, none) + "[0]:\n");

    let order = format!("eliminating first 2 variables, blocks: {GREVLEX}");
    assert_eq!(
        msolve("-e 2 -g 2", 101, "x,y,z\n0\nx-y, y^2-z, z^2-2").answer(),
        header(101, "x, y, z", &order, THREE) + "[1*z^2+99,\n1*x^1+100*y^1,\n1*y^2+100*z^1]:\n"
    );
    let leads = msolve("-e 1 -g 1", 101, CURVE).answer();
    assert!(leads.contains("eliminating first variable, ") && leads.ends_with("[y^3,\nx^1]:\n"));
}

#[test]
fn prints_exact_normal_forms() {
    let system = format!("{CURVE}, 5*y^4+x, x-y^2, 7");
    for (flags, field, expected) in [
        ("-n 3", 101, "[69*y^1*z^1+1*x^1+32*y^1,\n0,\n7]:\n"),
        ("-n 3 -e 1 -g 2", 101, "[1*y^2+69*y^1*z^1+32*y^1,\n0,\n7]:\n"),
        ("--normal-form 3", 0, "[5/3*y*z+x-5/3*y, \n0, \n7]:\n"),
        ("-n 3 -e 1", 0, "[y^2+5/3*y*z-5/3*y, \n0, \n7]:\n"),
    ] {
        assert_eq!(msolve(flags, field, &system).answer(), expected);
    }
    assert_eq!(msolve("-S -n 1", 0, "x\n0\nx^3*(x-2), x, x^4").answer(), "[16]:\n");
}

#[test]
fn the_last_polynomial_saturates_or_divides() {
    let system = "x,y\n0\nx^2*(x-1), y-2*x, x";
    assert_eq!(list(msolve("-S -g 2", 0, system)), "[y-2, \nx-1]:\n");
    assert_eq!(list(msolve("-C -g 2", 7, system)), "[1*x^1+3*y^1,\n1*y^2+5*y^1]:\n");
    assert_eq!(list(msolve("-C -e 1", 0, system)), "[y^2-2*y]:\n");
    assert_eq!(msolve("-S", 0, system).answer(), "[0, [1,\n[[[1, 1], [2, 2]]]\n]]:\n");
    for field in [0, 65521] {
        let expected = msolve("-P 2", field, "x,y\n0\nx*(x-1), y-2*x").answer();
        assert_eq!(msolve("-C -P 2", field, system).answer(), expected);
    }
}

#[test]
fn genericity_limits_the_parameter() {
    assert_eq!(msolve("-c 0 -P 2", 0, PARABOLAS).answer(), PARABOLAS_ANSWER);
    let by_first = "x,y,z\n0\nx^2-1, y-2, z-3";
    let moved = msolve("-c 1 -P 1", 0, by_first).answer();
    assert!(moved.contains("['y', 'z', 'x'],\n[0, 0, 1]"), "{moved}");
    assert!(moved.ends_with("[[2, 2], [3, 3], [1, 1]]]\n]]:\n"), "{moved}");
    for field in [0, 101] {
        let system = by_first.replace("\n0\n", &format!("\n{field}\n"));
        let summary = check::answer(&msolve("-c 1 -P 2", field, &system).answer(), &read(&system));
        assert_eq!(summary.map(|summary| summary.solutions), Ok(Some(2)));
    }
    let grid = "x,y\n0\nx^2-2, y^2-3";
    for (flags, system) in [("-c 0 -P 2", by_first), ("-c 1 -P 1", grid)] {
        let Outcome { status, stdout, stderr } = msolve(flags, 0, system);
        assert!(status == Some(1) && stdout.is_empty() && stderr.contains("-c 2"), "{stderr}");
    }
    assert_eq!(msolve("-c 0", 0, grid).answer(), msolve("", 0, grid).answer());
}

#[test]
fn a_variable_is_added_only_if_none_separates_the_solutions() {
    for (system, names) in [
        ("x,y,z\n0\nx^2-1, y-2, z-3", "['y', 'z', 'x']"),
        ("x,y,z\n0\nx-1, y-1, z-1", "['x', 'y', 'z']"),
        ("x,y,z\n0\nx^5+2*y-7, y^5+2*z-7, z^5+2*x-7", "['x', 'y', 'z']"),
        ("x,y\n0\nx^2-2, y^2-3", "['x', 'y', 'A']"),
    ] {
        let answer = msolve("-P 2", 0, system).answer();
        assert!(answer.contains(names), "{system}: {answer}");
        assert!(check::answer(&answer, &read(system)).is_ok(), "{system}");
    }
    // Only msolve mode moves a variable.
    let kept = polyfleet("solve - --format msolve", "x,y,z\n0\nx^2-1, y-2, z-3").answer();
    assert!(kept.contains("['x', 'y', 'z', 'A']") && kept.contains("[[1, 1], [2, 2], [3, 3]]"));
}

#[test]
fn solutions_ascend_by_the_parameter_or_else_by_the_last_variable() {
    for (system, boxes) in [
        ("x,y\n0\nx+y, y^2-1", "[[[1, 1], [-1, -1]], [[-1, -1], [1, 1]]]"),
        ("x,y,z\n0\nx+y, y^2-1, z-3", "[[[1, 1], [-1, -1], [3, 3]], [[-1, -1], [1, 1], [3, 3]]]"),
        (
            "x,y\n0\nx^2-x, y^2-y",
            "[[[0, 0], [0, 0]], [[1, 1], [0, 0]], [[0, 0], [1, 1]], [[1, 1], [1, 1]]]",
        ),
    ] {
        assert_eq!(msolve("", 0, system).answer(), format!("[0, [1,\n{boxes}\n]]:\n"));
    }
}

#[test]
fn verbosity_goes_to_standard_error() {
    assert_eq!(msolve("-v 0 -P 2", 0, PARABOLAS).stderr, "");
    let verbose = msolve("-v 1 -P 2", 0, PARABOLAS);
    assert!(verbose.stderr.contains("passed its check"), "{}", verbose.stderr);
    assert_eq!(verbose.answer(), PARABOLAS_ANSWER);
}

#[test]
fn impossible_requests_are_refused_by_name() {
    for (flags, cause) in [
        ("-S -C", "-S and -C"),
        ("-e 3", "-e 3"),
        ("-e -1", "--elimination"),
        ("-n 3", "-n 3"),
        ("-S -n 2", "-n 2"),
        ("-c 3", "-c"),
        ("-g 3", "--groebner-basis"),
    ] {
        msolve(flags, 0, CURVE).assert_refused(cause);
    }
}
