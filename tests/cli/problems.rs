//! Problems as people write them: denominators, conditions, radicals, angles and exact answers.

use crate::json::solve;
use crate::{Outcome, command, polyfleet};
use serde_json::{Value, json};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, PI, SQRT_2};
use std::fs;

/// Checks the count of complex solutions, the number left out, and the real solutions in order.
#[track_caller]
fn assert_answer(text: &str, count: u64, left_out: Option<u64>, expected: &[&[f64]]) {
    let answer = solve("", text);
    assert_eq!(
        (answer["solution_count"].as_u64(), answer["left_out"].as_u64()),
        (Some(count), left_out),
        "{text}"
    );
    let found = answer["real_solutions"].as_array().unwrap();
    assert_eq!(found.len(), expected.len(), "{text}");
    for (solution, point) in found.iter().zip(expected) {
        let values = solution["approximation"].as_array().unwrap();
        assert_eq!(values.len(), point.len(), "{text}");
        for (value, x) in values.iter().zip(*point) {
            let value: f64 = value.as_str().unwrap().parse().unwrap();
            assert!((value - x).abs() <= 1e-14 * x.abs(), "{text}: {value} is not {x}");
        }
    }
    verify(text, &answer, "--certify").answer();
}

fn verify(text: &str, answer: &Value, flags: &str) -> Outcome {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, answer.to_string()).unwrap();
    Outcome::of(command(&format!("verify - {flags}")).arg(file.path()), text)
}

#[test]
fn no_pole_is_a_solution() {
    assert_answer("(x^2 - 1)/(x - 1) = 2", 0, None, &[]);
    assert_answer("x^2/(x - 2) = 4/(x - 2)", 1, None, &[&[-2.0]]);
    assert_answer("x y = 0, x^2 = 3x, x != 0", 1, None, &[&[3.0, 0.0]]);
    assert_answer("1/(1/x + 1/y) = 1, x = y", 1, None, &[&[2.0, 2.0]]);
}

#[test]
fn a_solution_on_the_boundary_is_decided() {
    assert_answer("x^2 = 2, y = x^3, y > 2x", 2, Some(2), &[]);
    assert_answer("x^3 = 2x, x^2 >= 2, x + 1 > 0", 3, Some(2), &[&[SQRT_2]]);
    assert_answer("x^2 = 2, x^2 > 2 - 10^-200, x > 0", 2, Some(1), &[&[SQRT_2]]);
    assert_answer("x^2 = 2, x^2 >= 2 + 10^-200", 2, Some(2), &[]);
    assert_answer("9x^2 = 1, 3x >= 1", 2, Some(1), &[&[1.0 / 3.0]]);
    assert_answer("x^2 = 1, 1/(x - 2) < -1/2", 2, Some(1), &[&[1.0]]);
}

#[test]
fn radicals_have_their_principal_values() {
    assert_answer("sqrt(x + 2) = x", 1, Some(0), &[&[2.0]]);
    assert_answer("sqrt(x) = -1", 0, Some(0), &[]);
    assert_answer("sqrt(x) = sqrt(2x + 1)", 1, Some(1), &[]);
    assert_answer("sqrt(x) = I", 1, Some(0), &[&[-1.0]]);
    assert_answer("sqrt(x) = -I", 0, Some(0), &[]);
    assert_answer(
        "x^2 = cbrt(2)",
        2,
        Some(0),
        &[&[-2f64.powf(1.0 / 6.0)], &[2f64.powf(1.0 / 6.0)]],
    );
    assert_answer("x^3 = 2x, sqrt(x) >= 0", 3, Some(1), &[&[0.0], &[SQRT_2]]);
    assert_answer("x = cbrt(2) cbrt(4)", 1, Some(0), &[&[2.0]]);
    assert_answer("(x - I)(x^2 - 4) = 0, x + 1 > 0", 3, Some(1), &[&[2.0]]);
    let complex = solve("--complex", "x = 1/2 + I");
    assert_eq!(
        complex["complex_solutions"][0]["box"],
        json!([{"re": ["1/2", "1/2"], "im": ["1", "1"]}])
    );
}

#[test]
fn angles_lie_between_minus_pi_and_pi() {
    assert_answer("sin(t) = 0", 2, None, &[&[0.0], &[PI]]);
    assert_answer("tan(t) = 1", 2, None, &[&[-3.0 * FRAC_PI_4], &[FRAC_PI_4]]);
    assert_answer("2 cos(t) = 1, sin(t) < 0", 2, Some(1), &[&[-FRAC_PI_3]]);
    assert_answer("cos(t) = 2", 2, None, &[]);
    assert_answer("sin(t) = 10^-40, cos(t) > 0", 2, Some(1), &[&[1e-40]]);
    assert_answer("r cos(t) = 0, r sin(t) = 3, r > 0", 2, Some(1), &[&[3.0, FRAC_PI_2]]);
    assert_answer("cos(t - pi/4) = 1", 1, Some(0), &[&[FRAC_PI_4]]);
}

#[test]
fn algebraic_gives_minimal_polynomials_and_radicals() {
    let system = "x^2 = x + 1, y^3 = 2, z = 1/3, w^3 = w + 1, x > 0";
    let answer = solve("--algebraic", system);
    let expected =
        json!([["-1", "-1", "0", "1"], ["-1", "-1", "1"], ["-2", "0", "0", "1"], ["-1", "3"]]);
    assert_eq!(answer["real_solutions"][0]["minimal_polynomials"], expected);
    verify(system, &answer, "").answer();
    let text = polyfleet("solve - --algebraic", system).answer();
    let exactly =
        "w is a root of w^3 - w - 1\n    x = (1 + sqrt(5))/2\n    y = 2^(1/3)\n    z = 1/3\n";
    assert!(text.contains(exactly), "{text}");
    let beside_unit = solve("--algebraic", "(x - I)(x^2 - 2)(x^2 - 3) = 0, y = x + sqrt(2), x > 0");
    let polynomials = |k: usize| &beside_unit["real_solutions"][k]["minimal_polynomials"];
    assert_eq!(*polynomials(0), json!([["-2", "0", "1"], ["-8", "0", "1"]]));
    assert_eq!(*polynomials(1), json!([["-3", "0", "1"], ["1", "0", "-10", "0", "1"]]));
}

#[test]
fn infinitely_many_solutions_name_the_free_unknowns() {
    let system = "y = x^2, z = 1, x > 0";
    let answer = solve("", system);
    assert_eq!(
        (&answer["free_variables"], &answer["conditions_applied"]),
        (&json!(["y"]), &json!(false))
    );
    verify(system, &answer, "").answer();
    let text = polyfleet("solve -", system).answer();
    for part in ["conditions were not applied", "Free to choose: y.", "--set y=", "--saturate"] {
        assert!(text.contains(part), "{text}");
    }
    assert_eq!(solve("--set y=4", system)["real_solutions"][0]["exact"], json!(["2", "1"]));
    assert_eq!(solve("", "x = cos(t)")["free_variables"], json!(["x"]));
}

#[test]
fn verify_rejects_the_answer_of_another_problem() {
    for (solved, other, cause) in [
        ("x^2 = 4", "x^2 = 4, x > 0", "conditions"),
        ("x^2 = 4, x > 0", "x^2 = 4, x < 0", "conditions"),
        ("x^2 = x", "x - 1 = 0/x", "poles"),
        ("x = sqrt(2)", "x = sqrt(3)", "radicals"),
    ] {
        let outcome = verify(other, &solve("", solved), "");
        assert!(outcome.status == Some(1) && outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
    let system = "x^4 = sqrt(x^2) + 3, x > 0";
    let answer = solve("--algebraic", system);
    for (field, wrong) in [
        ("/left_out", json!(0)),
        ("/solution_count", json!(8)),
        ("/conditions_applied", json!(false)),
        ("/real_solutions", json!([])),
        ("/real_solutions/0/minimal_polynomials/0/0", json!("-4")),
    ] {
        let mut changed = answer.clone();
        *changed.pointer_mut(field).unwrap() = wrong;
        changed["checksum"] = Value::Null;
        assert_eq!(verify(system, &changed, "").status, Some(1), "{field}");
    }
}

#[test]
fn a_run_directory_remembers_the_problem() {
    let directory = tempfile::tempdir().unwrap();
    let run = |arguments: &str, text| Outcome::of(command(arguments).arg(directory.path()), text);
    let first = run("solve - --set a=2 --run-dir", "x^2 = sqrt(a), x > 0").answer();
    assert!(first.contains("1 real solution under the conditions"), "{first}");
    assert_eq!(run("resume", "").answer(), first);
    assert!(run("resume --algebraic", "").answer().contains("x = 2^(1/4)"));
    run("solve - --set a=2 --run-dir", "x^2 = sqrt(a), x < 0").assert_refused("another input");
}

#[test]
fn the_saved_samples_of_a_problem_open() {
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/problem-v1");
    let directory = tempfile::tempdir().unwrap();
    for name in ["job", "answer"] {
        fs::copy(format!("{samples}/run/{name}"), directory.path().join(name)).unwrap();
    }
    let text = fs::read_to_string(format!("{samples}/problem.txt")).unwrap();
    assert_eq!(
        Outcome::of(command("resume").arg(directory.path()), "").answer(),
        polyfleet("solve -", &text).answer()
    );
    let saved = fs::read_to_string(format!("{samples}/answer.json")).unwrap();
    verify(&text, &serde_json::from_str(&saved).unwrap(), "").answer();
}

#[test]
fn bases_and_other_formats_take_what_they_can_hold() {
    assert!(polyfleet("groebner - --set a=1", "[x y = a x, x != 0]").answer().contains("y - 1"));
    assert_eq!(
        polyfleet("solve - --format msolve", "x^2 = 1, x > 0")
            .answer()
            .matches("[[[1, 1]]]")
            .count(),
        1
    );
    polyfleet("groebner -", "x^2 = 1, x > 0").assert_refused("inequalities");
    polyfleet("groebner -", "x = sqrt(2)").assert_refused("sqrt(2)");
    polyfleet("solve - --format msolve", "x = sqrt(2)").assert_refused("radicals");
    polyfleet("solve - --complex", "sin(t) = 0").assert_refused("angles");
    polyfleet("solve - --algebraic --characteristic 7", "x = 1").assert_refused("GF(7)");
    polyfleet("msolve -f -", "x\n0\n1/x-1").assert_refused("divide");
}
