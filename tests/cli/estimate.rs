//! `polyfleet estimate`.

use crate::json::{document, solve};
use crate::{Outcome, PARABOLAS, POLYFLEET, command, polyfleet};
use serde_json::{Value, json};
use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Stdio};

const SCHEMA: &str = include_str!("../../schemas/estimate.schema.json");

fn estimate(flags: &str, system: &str) -> Value {
    document(SCHEMA, &format!("estimate - {flags}"), system)
}

fn example(name: &str) -> String {
    polyfleet(&format!("example {name}"), "").answer()
}

#[test]
fn every_kind_of_system_has_an_estimate() {
    for (flags, system, expected, is_lifted) in [
        ("", PARABOLAS, json!([0, 4, 2]), true),
        ("", "x,y\n65521\nx^2-2*y, 3*y^2-x-1", json!([0, 4, 2]), false),
        ("", "x,y\n2\nx^2+x, y^2+y", json!([0, 4, 2]), false),
        ("", "x,y\n0\n(x-1)^2*(x+2), y^2-3", json!([0, 6, 3]), true),
        ("", "x,y\n0\nx*y-1, x", json!([-1, 0, null]), false),
        ("", "x,y\n0\nx^2+y^2-1", json!([1, 2, null]), false),
        ("", "x,y\n0\n0", json!([2, 1, null]), false),
        ("--saturate x", "x,y\n0\nx*(x-y), x*(y^3-2)", json!([0, 3, 1]), true),
        ("--colon x", "x,y\n0\nx*(x-y), x*(y^3-2)", json!([0, 3, 2]), true),
    ] {
        let found = estimate(flags, system);
        let fields = ["dimension", "degree", "dense_rows"].map(|field| &found[field]);
        assert_eq!(json!(fields), expected, "{flags} {system}");
        assert_eq!(found["bits"] != 0, is_lifted, "{system}");
        assert!(found["core_seconds"].as_f64() > Some(0.0));
        assert!(found["memory_bytes"].as_u64() > Some(1 << 20));
        assert_eq!(found["allocation"]["workers"], 0);
    }
    polyfleet("estimate -", "x\n0\nx+").assert_refused("line 3");
}

#[test]
fn the_bits_are_about_those_of_a_solve() {
    for name in ["katsura-9", "cp-3-5-2"] {
        let system = example(name);
        let needed = &solve("--no-roots -t 1", &system)["statistics"]["modulus_bits"];
        let ratio = estimate("", &system)["bits"].as_f64().unwrap() / needed.as_f64().unwrap();
        assert!((0.5..2.0).contains(&ratio), "{name}: {ratio}");
    }
}

#[test]
fn the_prediction_comes_before_the_computation() {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::write(scratch.path().join("large.ms"), example("cp-6-5-2")).unwrap();
    let mut command = command("estimate large.ms -t 1");
    let mut child = command.current_dir(&scratch).stdout(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().and_then(|()| child.wait()).unwrap();
    let expected = "Prediction from the Hilbert series of a determinantal system: \
                    D = 18000, t = 1733 (density 9.63%)";
    assert_eq!((first.unwrap().unwrap().as_str(), is_running), (expected, true));
}

#[test]
fn a_wrong_prediction_is_said_to_be_wrong() {
    let system = "x,y\n0\n(x+y)^2-x, (x+y)^2-y-1";
    let found = estimate("", system);
    assert_eq!((&found["prediction"]["degree"], &found["degree"]), (&json!(4), &json!(2)));
    assert!(polyfleet("estimate -", system).answer().contains("this system is not generic"));
    assert!(polyfleet("estimate -", &example("cp-2-3-3")).answer().contains("agrees"));
}

#[test]
fn a_shell_runs_the_submit_line_whatever_the_file_is_called() {
    let folders = [Path::new(POLYFLEET).parent().unwrap(), "/usr/bin".as_ref(), "/bin".as_ref()];
    for name in [&b"it's $(a) b;.ms"[..], b"-x.ms", b"caf\xe9\n.ms"].map(OsStr::from_bytes) {
        let scratch = tempfile::tempdir().unwrap();
        std::fs::write(scratch.path().join(name), PARABOLAS).unwrap();
        let mut command = command("estimate -o out.json --format json --saturate -x*(y+1) --");
        assert_eq!(Outcome::of(command.arg(name).current_dir(&scratch), "").answer(), "");
        let written = std::fs::read(scratch.path().join("out.json")).unwrap();
        let found: Value = serde_json::from_slice(&written).unwrap();
        let line = found["submit"].as_str().unwrap().replacen("submit", "submit --dry-run", 1);
        let mut shell = Command::new("sh");
        shell.args(["-c", &line]).env("PATH", std::env::join_paths(folders).unwrap());
        let done = shell.current_dir(&scratch).output().unwrap();
        assert!(done.status.success(), "{line}: {}", String::from_utf8_lossy(&done.stderr));
        let shown = String::from_utf8_lossy(&done.stdout);
        assert!(shown.contains("--mem=256M") && shown.contains("--saturate=-x*(y+1)"), "{shown}");
    }
}
