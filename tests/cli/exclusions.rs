//! `--saturate` and `--colon`, in `groebner`, `solve` and `verify`.

use crate::groebner::groebner;
use crate::json::solve;
use crate::verify::{verify, without};
use crate::{Outcome, command, polyfleet};
use serde_json::{Value, json};

/// The line x = 0, and the points (1, 2) and (-1, 2).
const LINE_AND_POINTS: &str = "x,y\n0\nx*(x^2-1), x*(y-2)";

/// The origin three times, and (1, 1).
const TRIPLE_POINT: &str = "x,y\n0\nx^3*(x-1), y-x";

fn statuses(document: &Value) -> Vec<&str> {
    let evidence = document["evidence"].as_array().unwrap();
    evidence.iter().map(|item| item["status"].as_str().unwrap()).collect()
}

fn points(document: &Value) -> Value {
    let point = |it: &Value| json!([it["exact"], it["multiplicity"]]);
    document["real_solutions"].as_array().unwrap().iter().map(point).collect()
}

#[test]
fn bases_of_saturations_and_colons() {
    for (flags, basis) in [
        ("--saturate x", ["x-y", "y-1"].as_slice()),
        ("--saturate x --saturation f4sat", &["x-y", "y-1"]),
        ("--saturate x --saturation rabinowitsch", &["x-y", "y-1"]),
        ("--saturate x --saturation bayer", &["x-y", "y-1"]),
        ("--colon x", &["x-y", "y^3-y^2"]),
        ("--colon x --colon -y", &["x-y", "y^2-y"]),
        ("--colon x --saturate -y+1", &["x-y", "y^2"]),
        ("--saturate x --saturate y-1", &["1"]),
        ("--saturate 0", &["1"]),
    ] {
        let expected = groebner("", &format!("x,y\n0\n{}", basis.join(", ")));
        assert_eq!(groebner(flags, TRIPLE_POINT)["basis"], expected["basis"], "{flags}");
    }
}

#[test]
fn solves_what_is_left() {
    let both = json!([[["-1", "2"], 1], [["1", "2"], 1]]);
    for (flags, system, expected) in [
        ("--saturate x", LINE_AND_POINTS, both.clone()),
        ("--colon x", LINE_AND_POINTS, both),
        ("--colon x --saturate -x-1", LINE_AND_POINTS, json!([[["1", "2"], 1]])),
        ("--colon y", TRIPLE_POINT, json!([[["0", "0"], 2], [["1", "1"], 1]])),
        ("--saturate x^2-y", TRIPLE_POINT, json!([])),
    ] {
        let found = solve(&format!("{flags} --certify"), system);
        assert_eq!(points(&found), expected, "{flags}");
        verify("--certify", system, found.to_string()).answer();
    }
    let modular = solve("--colon x --saturate y", &LINE_AND_POINTS.replace("\n0\n", "\n7\n"));
    assert_eq!(modular["field_solutions"], json!([["1", "2"], ["6", "2"]]));
    assert_eq!(modular["exclusions"], json!([{"saturate": "y"}, {"colon": "x"}]));
    let text = polyfleet("solve - --colon x --saturate y", LINE_AND_POINTS).answer();
    assert!(text.starts_with("Saturated by y.\nColon ideal by x.\n2 solutions"), "{text}");
    polyfleet("solve - --colon 2x", TRIPLE_POINT).assert_refused("--colon, line 1, column 2");
}

#[test]
fn evidence_claims_only_what_holds_for_the_changed_ideal() {
    let [proved, likely] = ["proved", "probabilistic"];
    // The claims are the solutions, the count and the multiplicities.
    for (flags, system, expected) in [
        ("--saturate x", LINE_AND_POINTS, [proved, likely, proved].as_slice()),
        ("--saturate x-5", "x,y\n0\nx^2-2, y^2-x", &[proved, proved, proved]),
        ("--colon x^2", TRIPLE_POINT, &[likely, likely, likely]),
        ("--colon x^3", TRIPLE_POINT, &[proved, likely, proved]),
        ("--saturate x", "x\n7\nx^2", &[likely]),
    ] {
        let found = solve(&format!("{flags} --certify --no-roots"), system);
        assert_eq!(statuses(&found), expected, "{flags}");
    }
}

#[test]
fn verify_honours_the_exclusions() {
    let saturated = solve("--saturate x", LINE_AND_POINTS);
    let findings = verify("", LINE_AND_POINTS, saturated.to_string()).answer();
    assert!(findings.contains("changes:\n  - Saturated by x.\n"), "{findings}");
    let lowered = solve("--colon x", TRIPLE_POINT).to_string();
    let findings = verify("", TRIPLE_POINT, lowered).answer();
    assert!(findings.contains("That a colon leaves 1 point"), "{findings}");

    let empty = solve("--saturate x*(y-2)", LINE_AND_POINTS);
    for (flags, document, exclusions, cause) in [
        ("", saturated.clone(), json!([{"saturate": "x-1"}]), "saturated by"),
        ("", saturated.clone(), json!([{"saturate": "z"}]), "no polynomial of the system"),
        ("", saturated.clone(), json!([{"saturate": "x^2"}]), "checksum"),
        ("--certify", without(&["checksum"], saturated), json!([{"colon": "x-1"}]), "multiplicity"),
        ("", without(&["checksum"], empty), json!([{"saturate": "y-2"}]), "dimension 1"),
    ] {
        let mut document = document;
        document["exclusions"] = exclusions;
        let Outcome { status, stderr, .. } = verify(flags, LINE_AND_POINTS, document.to_string());
        assert!(status == Some(1) && stderr.contains(cause), "{cause}: {stderr}");
    }
}

#[test]
fn a_run_remembers_its_exclusions() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments| Outcome::of(command(arguments).current_dir(&folder), TRIPLE_POINT);
    let started = run("solve - --colon x --seed 1 --run-dir run").answer();
    assert_eq!(run("resume run").answer(), started);
    run("solve - --saturate x --seed 1 --run-dir run").assert_refused("another input");
}
