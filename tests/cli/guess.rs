//! `guess`: its formats, its refusals, and the examples of its manual.

use crate::json::{document, validate};
use crate::{Outcome, POLYFLEET, command, polyfleet};
use serde_json::{Value, json};
use std::fs;
use std::path::Path;
use std::process::Command;

const SCHEMA: &str = include_str!("../../schemas/guess.schema.json");
const SAMPLE: &str = include_str!("../samples/guess-v1.json");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The samples were made from these, with `--degree 1`.
const CATALAN: &str = "1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862";

#[track_caller]
fn guess(flags: &str, table: &str) -> Value {
    document(SCHEMA, &format!("guess - {flags}"), table)
}

#[test]
fn the_degree_is_found_when_the_note_is_followed() {
    let text = polyfleet("guess -", CATALAN).answer();
    assert!(text.contains("constant coefficients") && text.contains("auto"), "{text}");
    assert_eq!(guess("--degree auto", CATALAN)["relations"], json!(["(i+2)*x-4*i-2"]));
    polyfleet("guess - --degree auto --algorithm bms", CATALAN).assert_refused("no degree");
    polyfleet("guess - --degree some", CATALAN).assert_refused("auto");
}

#[test]
fn a_relation_is_a_polynomial_and_a_recurrence() {
    for (flags, table, relation, recurrence) in [
        ("", "0 1 1 2 3 5 8 13", "x^2-x-1", "u(i+2) = u(i+1) + u(i)"),
        ("--characteristic 101", "0 1 1 2 3 5 8 13", "x^2+100*x+100", "u(i+2) = u(i+1) + u(i)"),
        (
            "--characteristic 2 --confirmations 3",
            "0 1 1 0 1 1 0",
            "x^2+x+1",
            "u(i+2) = u(i+1) + u(i)",
        ),
        ("", "1, -1/2, 1/4, -1/8", "2*x+1", "2*u(i+1) = -u(i)"),
        ("", "0 0 0", "1", "u(i) = 0"),
        ("--degree 1", CATALAN, "(i+2)*x-4*i-2", "(i + 2)*u(i+1) = (4*i + 2)*u(i)"),
        ("--degree 1", "1 1\n2 1\n3 2\n4 6\n5 24\n6 120", "x-i", "u(i+1) = i*u(i)"),
        (
            "--degree 1",
            "1 0 1 2 9 44 265 1854 14833",
            "x^2-(i+1)*x-i-1",
            "u(i+2) = (i + 1)*u(i+1) + (i + 1)*u(i)",
        ),
        ("--cone 2", "1 9 3 8 9 5 27 0 81", "x^2-3", "u(i+2) = 3*u(i)"),
    ] {
        let found = guess(flags, table);
        assert_eq!(
            (&found["relations"], &found["recurrences"]),
            (&json!([relation]), &json!([recurrence]))
        );
        assert_eq!(
            polyfleet(&format!("guess - {flags} --format msolve"), table).answer(),
            format!("[{relation}]:\n")
        );
    }
}

#[test]
fn too_few_terms_are_an_answer() {
    let found = guess("", "1 1 2 3 5");
    assert_eq!([&found["relations"], &found["left_out"]], [&json!([]), &json!(["x^2"])]);
    let text = polyfleet("guess -", "1 1 2 3 5").answer();
    assert!(text.contains("No recurrence was found") && text.contains("u(i+2) fits"), "{text}");
    assert!(polyfleet("guess - --confirmations 0", "1 1 2 3").answer().contains("NOT confirmed"));
}

#[test]
fn many_indices_are_numbered() {
    let row = |n: u32| {
        let index = [0, 2, 4, 6].map(|bit| n >> bit & 3);
        let term: u64 = index.iter().zip([2u64, 3, 5, 7]).map(|(&e, base)| base.pow(e)).product();
        format!("{},{term}\n", index.map(|i| i.to_string()).join(","))
    };
    let found = guess("--indices 4", &(0..256).map(row).collect::<String>());
    assert_eq!(found["relations"], json!(["x4-7", "x3-5", "x2-3", "x1-2"]));
}

#[test]
fn what_does_not_suit_is_refused() {
    let square = "0,0,1\n0,1,1\n1,0,1\n1,1,1";
    for (flags, table, cause) in [
        ("", "0 1\n1 1.2E+18", "standard input, line 2, column 3: `1.2E+18` may have been rounded"),
        ("--algorithm bm", square, "bm is for sequences"),
        ("--algorithm bms --degree 1", square, "bms takes no degree"),
        ("--algorithm euclid", square, "the algorithms are bm, bms"),
        ("--cone 1,1,1", square, "has 3 entries"),
        ("--cone -1,1", square, "no negative entries"),
        ("--lattice 0,0", square, "is zero"),
        ("--lattice a", square, "--lattice: expected vectors"),
        ("--order block:1,2", square, "is for 3 variables"),
        ("--degree 5000", square, "at most 1000"),
        ("--characteristic 6", square, "0 or a prime"),
        ("--indices 9", square, "--indices"),
    ] {
        polyfleet(&format!("guess - {flags}"), table).assert_refused(cause);
    }
}

#[test]
fn the_samples_keep_their_meaning() {
    let (sample, fresh) =
        (serde_json::from_str::<Value>(SAMPLE).unwrap(), guess("--degree 1", CATALAN));
    assert_eq!(validate(SCHEMA, &sample), Ok(()));
    let fields = sample.as_object().unwrap().iter().filter(|(field, _)| *field != "statistics");
    fields.for_each(|(field, value)| assert_eq!(fresh[field], *value, "{field}"));

    // One run was finished, and the other has only its plan.
    let expected = polyfleet("guess - --degree 1", CATALAN).answer();
    for stored in ["answer", "plan"] {
        let folder = tempfile::tempdir().unwrap();
        for name in ["job", stored] {
            fs::copy(
                Path::new(ROOT).join("tests/samples/guess-run-v1").join(name),
                folder.path().join(name),
            )
            .unwrap();
        }
        assert_eq!(Outcome::of(command("resume .").current_dir(&folder), "").answer(), expected);
    }
}

#[test]
fn runs_as_a_batch_of_tasks() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| Outcome::of(command(arguments).current_dir(&folder), CATALAN);
    assert_eq!(run("guess - --degree 1 --run-dir run --batch").status, Some(3));
    run("task run --index 0 --primes 8 -t 1").answer();
    assert!(run("resume run --batch").answer().contains("(i + 2)*u(i+1)"));
    run("resume run --complex").assert_refused("--complex is for solutions");
    assert!(
        run("submit --dry-run --run-dir run guess - --degree 1").answer().contains("--degree=1")
    );
    run("submit --dry-run --run-dir run guess -").assert_refused("another input");
}

/// Each `$` line of a console block prints the lines after it. `...` stands for any text.
#[test]
fn the_manual_shows_what_happens() {
    let manual = fs::read_to_string(Path::new(ROOT).join("docs/guessing.md")).unwrap();
    let blocks = manual.split("```console").skip(1).filter_map(|rest| rest.split("```").next());
    let examples: Vec<&str> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(examples.len() >= 4);
    for (line, shown) in examples.iter().filter_map(|example| example.split_once('\n')) {
        let script = format!("polyfleet() {{ \"$0\" \"$@\"; }}; {line}");
        let printed =
            Outcome::of(Command::new("sh").args(["-c", &script, POLYFLEET]).current_dir(ROOT), "")
                .answer();
        let mut rest = printed.as_str();
        for piece in shown.split("...").map(str::trim) {
            rest = rest.split_once(piece).unwrap_or_else(|| panic!("{line} printed:\n{printed}")).1;
        }
    }
}
