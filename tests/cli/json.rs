//! The JSON document, and its agreement with the schema.

use crate::{PARABOLAS, check, polyfleet, read};
use serde_json::{Value, json};

const SCHEMA: &str = include_str!("../../schemas/solve.schema.json");
pub const SAMPLE: &str = include_str!("solve-v1.json");

pub fn validate(schema: &str, document: &Value) -> Result<(), String> {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("urn:polyfleet:answer", serde_json::from_str(schema).unwrap()).unwrap();
    let schema = compiler.compile("urn:polyfleet:answer", &mut schemas).unwrap();
    schemas.validate(document, schema).map_err(|error| format!("{error:#}"))
}

/// What a job prints as JSON, which must fit its schema.
#[track_caller]
pub fn document(schema: &str, job: &str, system: &str) -> Value {
    let text = polyfleet(&format!("{job} --format json"), system).answer();
    let document = serde_json::from_str(&text).unwrap();
    assert_eq!(validate(schema, &document), Ok(()));
    document
}

#[track_caller]
pub fn solve(flags: &str, system: &str) -> Value {
    document(SCHEMA, &format!("solve - {flags}"), system)
}

#[test]
fn the_saved_sample_keeps_its_meaning() {
    let sample: Value = serde_json::from_str(SAMPLE).unwrap();
    assert_eq!(validate(SCHEMA, &sample), Ok(()));
    let fresh = solve("", PARABOLAS);
    // These fields may differ from the sample and still be right, so `verify` judges them.
    let free = ["real_solutions", "evidence", "checksum", "statistics"];
    for (field, value) in sample.as_object().unwrap() {
        assert!(free.contains(&&field[..]) || fresh[field] == *value, "{field}: {}", fresh[field]);
    }
}

#[test]
fn the_schema_rejects_other_documents() {
    for (right, wrong) in [
        (r#""version": 1"#, r#""version": 2"#),
        (r#""version": 1"#, r#""version": 1, "unlisted": 0"#),
        (r#""dimension": 0"#, r#""dimension": 1"#),
        (r#""-18""#, "-18"),
        (r#""precision": 128,"#, ""),
        ("probabilistic", "likely"),
        (r#""primes_reused": 0,"#, ""),
    ] {
        let document = serde_json::from_str(&SAMPLE.replace(right, wrong)).unwrap();
        assert!(validate(SCHEMA, &document).is_err(), "{wrong}");
    }
}

#[test]
fn every_kind_of_answer_has_its_counts() {
    for (system, expected) in [
        ("x,y\n0\nx*y-1, x", json!([0, -1, 0, 0])),
        ("x,y\n7\nx^2+y^2-1", json!([7, 1, 2, null])),
        ("x\n2305843009213693951\nx^3-2", json!(["2305843009213693951", 0, 3, 3])),
    ] {
        let document = solve("", system);
        let fields = ["characteristic", "dimension", "degree", "solution_count"];
        assert_eq!(json!(fields.map(|field| &document[field])), expected);
    }
}

/// Restates the parametrization for the checker, with t as an added variable.
fn in_msolve_format(document: &Value) -> String {
    let items = |list: &Value| list.as_array().unwrap().clone();
    let solution = &document["parametrization"];
    let row = |coordinate: Value| json!([[0, coordinate["numerator"]], coordinate["scale"]]);
    let rows: Vec<Value> = items(&solution["coordinates"]).into_iter().map(row).collect();
    let names = [items(&document["variables"]), vec![json!("added")]].concat();
    let form = [items(&solution["form"]), vec![json!(-1)]].concat();
    let body = json!([1, [[0, solution["eliminant"]], [0, solution["denominator"]], rows]]);
    let block = json!([document["characteristic"], 0, document["degree"], names, form, body]);
    format!("[0, {block}]:\n").replace('"', "'")
}

#[test]
fn the_parametrization_means_what_the_schema_says() {
    for field in [0, 65521] {
        for equations in ["x^2=2*y, 3*y^2=x+1", "x^2=2, 5*y^2=3", "x=0, y^4=y+1"] {
            let system = format!("x,y\n{field}\n{equations}");
            let summary =
                check::answer(&in_msolve_format(&solve("--no-roots", &system)), &read(&system));
            assert_eq!(summary.map(|summary| summary.solutions), Ok(Some(4)), "{system}");
        }
    }
}
