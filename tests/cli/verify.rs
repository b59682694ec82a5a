//! `verify`: right answers pass, and no others.

use crate::json::{SAMPLE, solve};
use crate::solutions::{GRID, MIXED};
use crate::{Outcome, PARABOLAS, command};
use serde_json::{Value, json};
use std::fs;

const EMPTY: &str = "x1\n0\nx1, x1-1";
const CURVE: &str = "x,y\n0\nx^2-y^3";
const MODULAR: &str = "x,y\n101\n(x-3)^2*(x^2-2), y-x^2";

pub fn verify(flags: &str, system: &str, answer: impl AsRef<[u8]>) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("answer.json"), answer).unwrap();
    Outcome::of(command(&format!("verify - answer.json -t 1 {flags}")).current_dir(&folder), system)
}

pub fn without(fields: &[&str], mut document: Value) -> Value {
    document.as_object_mut().unwrap().retain(|field, _| !fields.contains(&&field[..]));
    document
}

/// Each copy of `document` that has one digit changed, with the place of that digit.
fn changes(document: &Value) -> impl Iterator<Item = (usize, Vec<u8>)> {
    let bytes = document.to_string().into_bytes();
    (0..bytes.len()).filter_map(move |place| {
        let digit = char::from(bytes[place]).to_digit(10)? as usize;
        let mut changed = bytes.clone();
        changed[place] = b'0' + ((digit + 1 + place % 9) % 10) as u8;
        Some((place, changed))
    })
}

#[track_caller]
fn assert_each_change_is_rejected(system: &str, document: &Value) {
    verify("", system, document.to_string()).answer();
    for (place, changed) in changes(document) {
        let outcome = verify("", system, &changed);
        let before = String::from_utf8_lossy(&changed[..=place]);
        assert!(matches!(outcome.status, Some(1 | 2)), "{before}\n{}", outcome.stderr);
    }
}

#[test]
fn any_changed_digit_is_rejected() {
    for (flags, system) in [
        ("--precision 10", "x,y\n0\n(3*x-1)^2*(x^2-2), y"),
        ("--precision 10 --complex --certify", "x\n0\nx^2+2"),
        ("", MODULAR),
        ("", GRID),
        ("", EMPTY),
        ("", CURVE),
    ] {
        assert_each_change_is_rejected(system, &without(&["statistics"], solve(flags, system)));
    }
}

#[test]
fn the_mathematics_rejects_changes_without_the_checksum() {
    for (flags, system) in [
        ("--no-roots", "x,y\n0\n(3*x-1)^2*(x^2-2), 5*y^2-x-7"),
        ("", MODULAR),
        ("", GRID),
        ("", CURVE),
    ] {
        let mut document = without(&["statistics", "checksum"], solve(flags, system));
        document["evidence"] = json!([]);
        assert_each_change_is_rejected(system, &document);
    }
}

#[test]
fn wrong_solutions_are_rejected_by_name() {
    let right = without(&["checksum"], solve("--complex", MIXED));
    assert!(verify("", MIXED, right.to_string()).answer().contains("no checksum"));
    let list = right["real_solutions"].as_array().unwrap();
    let rational = list.iter().position(|it| it.get("exact").is_some()).unwrap();
    let (at, other) = (format!("/real_solutions/{rational}"), (rational + 1) % 3);
    let elsewhere =
        json!({"box": [["0", "0"], ["0", "0"]], "approximation": ["0", "0"], "multiplicity": 1});
    for (path, wrong, cause) in [
        (format!("{at}/multiplicity"), json!(1), "multiplicity"),
        (format!("{at}/approximation/0"), json!("0.34"), "approximation"),
        (
            format!("{at}/exact/0"),
            json!(format!("1{0}/3{0}", "0".repeat(60)).replace("0/", "1/")),
            "exact value is wrong",
        ),
        (format!("{at}/box/0"), json!(["0", "1"]), "wider"),
        (format!("{at}/box/0"), json!(["1/2", "1/2"]), "holds no solution"),
        (at.clone(), elsewhere, "holds no solution"),
        (at.clone(), list[other].clone(), "meets an earlier"),
        ("/real_solutions".into(), json!(list[1..]), "lists 2 real solutions, and there are 3"),
        ("/complex_solutions/0/multiplicity".into(), json!(5), "complex solution 1"),
        ("/precision".into(), json!(100_000), "wider"),
    ] {
        let mut document = right.clone();
        *document.pointer_mut(&path).unwrap() = wrong;
        let outcome = verify("", MIXED, document.to_string());
        assert!(
            outcome.status == Some(1) && outcome.stderr.contains(cause),
            "{path}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn a_side_of_one_point_must_be_the_value() {
    // At two solutions y is 1/3, and at two it only looks so.
    let system = "y,x\n0\n(x^2-2)*(x^2-3), y-1/3-(x^2-2)*x/10^60";
    let right = without(&["checksum"], solve("", system));
    verify("", system, right.to_string()).answer();
    let point = json!(["1/3", "1/3"]);
    let list = right["real_solutions"].as_array().unwrap();
    assert_eq!(list.iter().filter(|it| it["box"][0] == point).count(), 2);
    for index in (0..4).filter(|&index| list[index]["box"][0] != point) {
        let mut wrong = right.clone();
        wrong["real_solutions"][index]["box"][0] = point.clone();
        let outcome = verify("", system, wrong.to_string());
        assert!(outcome.stderr.contains("holds no solution"), "{}", outcome.stderr);
    }
}

#[test]
fn absolute_boxes_and_padded_decimals_pass() {
    let system = "y,x\n0\n(x^2-2)*(x-1), y";
    let mut document = without(&["checksum"], solve("--precision 10", system));
    let list = &mut document["real_solutions"];
    list[0]["box"][0] = json!(["-1/262144", "1/262144"]);
    list[0]["approximation"][0] = json!("0e-5");
    list[1]["approximation"][1] = json!("1.0000000000000000");
    verify("", system, document.to_string()).answer();
}

#[test]
fn says_what_it_could_not_check_and_certifies() {
    let checked = verify("", PARABOLAS, SAMPLE).answer();
    assert!(checked.contains("Not checked:\n  - That no solution is missing."), "{checked}");
    let proved = verify("--certify", PARABOLAS, SAMPLE).answer();
    assert!(proved.contains("Bézout") && !proved.contains("Not checked"), "{proved}");
    assert!(verify("", EMPTY, solve("", EMPTY).to_string()).answer().contains("Gröbner basis"));

    // The answer of a system with fewer solutions is right as far as it goes.
    let (part, whole) = ("x,y\n0\nx^2-2, y", "x,y\n0\nx^2-2, y^2-y");
    let partial = solve("--certify", part).to_string();
    assert!(verify("", whole, &partial).answer().contains("add --certify"));
    assert!(verify("--certify", whole, &partial).stderr.contains("claims a proof"));
    assert_eq!(verify("", part, solve("", "x,y\n0\n1").to_string()).status, Some(1));
}

#[test]
fn layout_and_encoding_do_not_matter() {
    let mut sorted: Value = serde_json::from_str(SAMPLE).unwrap();
    sorted.sort_all_objects();
    let text = format!("\u{feff}{sorted}\r\n");
    verify("", PARABOLAS, &text).answer();
    verify("", PARABOLAS, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .answer();
    verify("", PARABOLAS, SAMPLE.replace("\"version\": 1", "\"version\": 2"))
        .assert_refused("version 2");
    verify("", PARABOLAS, "[".repeat(100_000)).assert_refused("no answer");
}

/// The JSON pointer of every value within `value`.
fn pointers(value: &Value, path: String, all: &mut Vec<String>) {
    for (key, field) in value.as_object().into_iter().flatten() {
        pointers(field, format!("{path}/{key}"), all);
    }
    if let Some(first) = value.get(0) {
        pointers(first, format!("{path}/0"), all);
    }
    all.push(path);
}

#[test]
fn absurd_values_get_a_short_message() {
    let long = "9".repeat(20_000);
    let values = json!([
        0,
        u64::MAX,
        u32::MAX,
        "0",
        "1/0",
        "1e999999999",
        "-9223372036854775808",
        long,
        [],
        vec!["1"; 3000]
    ]);
    for (flags, system) in [("--complex", "x\n0\n(2*x-1)^2"), ("", MODULAR)] {
        let (right, mut paths) = (without(&["statistics"], solve(flags, system)), Vec::new());
        pointers(&right, String::new(), &mut paths);
        for (path, value) in paths
            .iter()
            .flat_map(|path| values.as_array().unwrap().iter().map(move |it| (path, it)))
        {
            let mut document = right.clone();
            *document.pointer_mut(path).unwrap() = value.clone();
            let Outcome { status, stderr, .. } = verify("", system, document.to_string());
            assert!(document == right || matches!(status, Some(1 | 2)), "{path}: {stderr}");
            assert!(stderr.len() < 300, "{path}");
        }
    }
}
