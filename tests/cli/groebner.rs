//! `groebner`: orders, elimination, normal forms, and the three formats.

use crate::json::{document, validate};
use crate::{Outcome, command, polyfleet, read};
use serde_json::{Value, json};
use std::fs;
use std::path::Path;

const SCHEMA: &str = include_str!("../../schemas/groebner.schema.json");
const SAMPLE: &str = include_str!("../samples/groebner-v1.json");

/// The flags that the samples were made with, for `CURVE`.
const SAMPLE_FLAGS: &str = "--saturate x --reduce y^4";

const TWISTED_CUBIC: &str = "x,y,z\n0\ny-x^2, z-x^3";
pub const CURVE: &str = "x,y,z\n0\nx-y^2, 3*x*y-z+1";

#[track_caller]
pub fn groebner(flags: &str, system: &str) -> Value {
    document(SCHEMA, &format!("groebner - {flags}"), system)
}

#[test]
fn each_order_has_its_basis_and_the_same_invariants() {
    for (order, basis) in [
        ("grevlex", json!(["y^2-x*z", "x*y-z", "x^2-y"])),
        ("lex", json!(["y^3-z^2", "x*z-y^2", "x*y-z", "x^2-y"])),
        ("weighted:1,2,3", json!(["x^2-y", "x*y-z", "y^2-x*z"])),
        ("block:1,2", json!(["y^3-z^2", "x*z-y^2", "x*y-z", "x^2-y"])),
    ] {
        let found = groebner(&format!("--order {order}"), TWISTED_CUBIC);
        assert_eq!((&found["order"], &found["basis"]), (&json!(order), &basis));
        assert_eq!((&found["dimension"], &found["degree"]), (&json!(1), &json!(3)));
        assert_eq!(found["hilbert_series"], json!({"numerator": ["1", "2"], "pole_order": 1}));
    }
    let leads = groebner("--order lex --leading", TWISTED_CUBIC);
    assert_eq!(leads["basis"], json!(["y^3", "x*z", "x*y", "x^2"]));
    assert_eq!(leads["leading"], true);
}

#[test]
fn eliminates_and_reduces() {
    let found = groebner("--eliminate 1 --reduce -y^4/2 --reduce 3*y^3=z-1 --reduce 7", CURVE);
    assert_eq!((&found["variables"], &found["eliminated"]), (&json!(["y", "z"]), &json!(["x"])));
    assert_eq!(found["basis"], json!(["y^3-1/3*z+1/3"]));
    assert_eq!(found["normal_forms"], json!(["-1/6*y*z+1/6*y", "0", "7"]));
    let modular = groebner("--leading --reduce 5*y^4+x", &CURVE.replace("\n0\n", "\n101\n"));
    assert_eq!(modular["normal_forms"], json!(["69*y*z+x+32*y"]));
}

#[test]
fn the_unit_ideal_and_the_zero_ideal() {
    for (field, status) in [(0, "probabilistic"), (7, "proved")] {
        let fields = ["basis", "dimension", "degree", "normal_forms"];
        let unit = groebner("--reduce x", &format!("x,y\n{field}\nx*y-1, x"));
        assert_eq!(json!(fields.map(|field| &unit[field])), json!([["1"], -1, 0, ["0"]]));
        assert_eq!(unit["evidence"][0]["status"], status);
        let zero = groebner("--reduce x", &format!("x,y\n{field}\n0"));
        assert_eq!(json!(fields.map(|field| &zero[field])), json!([[], 2, 1, ["x"]]));
    }
}

#[test]
fn a_basis_read_back_is_its_own_basis() {
    let katsura = polyfleet("example katsura-5", "").answer();
    for system in [katsura.replace("\n0\n", "\n9223372036854775783\n"), katsura] {
        let header =
            format!("{}\n{}\n", read(&system).variables.join(","), read(&system).characteristic);
        let basis = &groebner("-t 3", &system)["basis"];
        let texts: Vec<_> = basis.as_array().unwrap().iter().filter_map(Value::as_str).collect();
        let monic = header.clone() + &texts.join(",\n");
        assert_eq!(&groebner("-t 1", &monic)["basis"], basis);

        let integral = polyfleet("groebner - --format msolve", &system).answer();
        let list = integral.split_once("\n[").unwrap().1.strip_suffix("]:\n").unwrap();
        assert!(!list.contains('/'));
        assert_eq!(&groebner("", &(header + list))["basis"], basis);
    }
}

#[test]
fn text_is_for_people() {
    let text = |flags: &str, system| {
        let text = polyfleet(&format!("groebner - {flags}"), system).answer();
        text.split_once("\nPro").unwrap().0.to_owned()
    };
    assert_eq!(
        text(SAMPLE_FLAGS, CURVE),
        "Saturated by x.\nAn ideal of dimension 1 and degree 3 in Q[x, y, z].\n\
         Hilbert series: (1 + 2*t) / (1 - t)\n\n\
         Reduced Gröbner basis for grevlex, 3 polynomials:\n  \
         y^2 - x,\n  x*y - 1/3*z + 1/3,\n  x^2 - 1/3*y*z + 1/3*y\n\n\
         Normal form of y^4:\n  1/3*y*z - 1/3*y\n"
    );
    assert_eq!(
        text("--eliminate 1 --leading", "s,t\n5\ns-t, s^2-2"),
        "Eliminated: s.\nAn ideal of dimension 0 and degree 2 in GF(5)[t].\n\
         Hilbert series: 1 + t1\n\nLeading ideal for grevlex, 1 monomial:\n  t^2\n"
    );
    assert!(text("", "x\n0\n2").starts_with("The unit ideal of Q[x]"));
}

#[test]
fn bad_flags_are_refused_by_name() {
    for (flags, cause) in [
        ("--reduce x+*y", "--reduce, line 1, column 3: expected a number"),
        ("--saturate x+w", "--saturate, line 1, column 3: `w` is not among"),
        ("--colon x,y", "--colon, line 1, column 2"),
        ("--saturate x+1 --saturation bayer", "--saturate: Bayer"),
        ("--saturation f4sat", "--saturate <POLY>"),
        ("--order deglex", "grevlex, lex, weighted"),
        ("--order block:1,1", "for 2 variables, not 3"),
        ("--order weighted:1,1,1 --eliminate 1", "for 3 variables, not 2"),
        ("--eliminate 3", "elimin"),
        ("--eliminate 1 --reduce x", "elimin"),
        ("--certify", "--certify"),
    ] {
        polyfleet(&format!("groebner - {flags}"), CURVE).assert_refused(cause);
    }
}

#[test]
fn the_saved_document_keeps_its_meaning() {
    let (mut sample, fresh) =
        (serde_json::from_str::<Value>(SAMPLE).unwrap(), groebner(SAMPLE_FLAGS, CURVE));
    assert_eq!(validate(SCHEMA, &sample), Ok(()));
    for (field, value) in sample.as_object().unwrap() {
        let is_free = ["evidence", "statistics"].contains(&&field[..]);
        assert!(is_free || fresh[field] == *value, "{field}: {}", fresh[field]);
    }
    sample["basis"][0] = json!(1);
    assert!(validate(SCHEMA, &sample).is_err());
}

#[test]
fn opens_the_sample_of_a_finished_run() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/groebner-run-v1");
    let folder = tempfile::tempdir().unwrap();
    for name in ["job", "answer"] {
        fs::copy(sample.join(name), folder.path().join(name)).unwrap();
    }
    let fresh = polyfleet(&format!("groebner - {SAMPLE_FLAGS}"), CURVE).answer();
    assert_eq!(Outcome::of(command("resume .").current_dir(&folder), "").answer(), fresh);
    assert!(!folder.path().join("plan").exists());
}

#[test]
fn opens_the_samples_of_plans() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples");
    for (sample, fresh, system) in [
        ("groebner-plan-v1", format!("groebner - {SAMPLE_FLAGS}"), CURVE),
        ("groebner-plan-v2", "groebner - --order lex".into(), "x^4+3*y^2-5, 2*y^4-x^2-7"),
        ("order-basis-plan-v1", "guess - --degree auto".into(), "1 1 2 5 14 42 132 429 1430"),
        ("solve-plan-v1", "solve -".into(), "x,y\n0\nx^3+2*x*y^2-5, 3*y^2-x-1"),
        ("solve-plan-v2", "solve -".into(), "x,y\n0\n(x^2-2)^2*(3*x-1), (y^2-3)*(y-x)"),
    ] {
        let (sample, folder) = (samples.join(sample), tempfile::tempdir().unwrap());
        for name in ["job", "plan"] {
            fs::copy(sample.join(name), folder.path().join(name)).unwrap();
        }
        // A task cannot learn, so it must read the plan.
        let run = |arguments| Outcome::of(command(arguments).current_dir(&folder), "").answer();
        run("task . --index 0 --primes 16");
        assert_eq!(run("resume . --batch"), polyfleet(&fresh, system).answer());
    }
}

#[test]
fn runs_as_a_batch_of_tasks() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| Outcome::of(command(arguments).current_dir(&folder), CURVE);
    let job = "groebner - --order lex --reduce -x^2 --format msolve";
    let expected = run(job).answer();
    assert_eq!(run(&format!("{job} --run-dir run --batch")).status, Some(3));
    assert!(run("status run").answer().contains("stopped"));
    run("task run --index 0 --primes 16 -t 1").answer();
    assert_eq!(run("resume run --batch").answer(), expected);
    assert!(run("status run").answer().contains("finished"));
    assert!(run("resume run --format text").answer().contains("basis for lex"));
    run("resume run --precision 64").assert_refused("--precision is for solutions");

    let submit = |job: &str| run(&format!("submit --dry-run --run-dir run {job}"));
    assert!(submit(job).answer().replace('\'', "").contains("--reduce=-x^2"));
    submit("groebner - --reduce w").assert_refused("--reduce, line 1");
    for other in ["groebner -", "solve -"] {
        submit(other).assert_refused("another input");
    }
}
