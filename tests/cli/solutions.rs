//! Real, complex and field solutions, and their evidence, in each format.

use crate::json::solve;
use crate::{Outcome, PARABOLAS, PARABOLAS_ANSWER, command, polyfleet};
use rug::Rational;
use serde_json::{Value, json};

/// (1/3, 2) twice, (±√2, 2), and (±i, 2).
pub const MIXED: &str = "x,y\n0\n(3*x-1)^2*(x^2-2)*(x^2+1), y-2";

/// Nine points, and only three values for a form to take.
pub const GRID: &str = "x,y\n3\nx^3-x, y^3-y";

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn ends(side: &Value) -> [Rational; 2] {
    [0, 1].map(|end| side[end].as_str().unwrap().parse().unwrap())
}

/// The cells of a text's numbered rows, sorted.
fn rows(text: &str) -> Vec<String> {
    let cells = |line: &str| {
        let (number, rest) = line.strip_prefix("  ")?.trim_start().split_once(' ')?;
        number.parse::<usize>().ok().map(|_| rest.split_whitespace().collect::<Vec<_>>().join(" "))
    };
    let mut rows: Vec<String> = text.lines().filter_map(cells).collect();
    rows.sort();
    rows
}

#[test]
fn boxes_hold_the_root_within_the_precision() {
    for (flags, precision) in [("", 128u32), ("--precision 1", 1), ("--precision 3000", 3000)] {
        let document = solve(flags, "x\n0\nx^3-2");
        let [solution] = items(&document["real_solutions"]) else { panic!("{document}") };
        let [low, high] = ends(&solution["box"][0]);
        assert!(low.clone().square() * &low < 2 && high.clone().square() * &high > 2);
        assert!((high - &low) << precision <= low);
        assert_eq!(document["precision"], precision);
        assert!(solution["approximation"][0].as_str().unwrap().starts_with("1.2"));
        assert!(solution.get("exact").is_none());
    }
}

#[test]
fn json_has_multiplicities_exact_values_and_complex_solutions() {
    let document = solve("--complex", MIXED);
    assert_eq!((&document["degree"], &document["solution_count"]), (&json!(6), &json!(5)));
    for (list, count) in [("real_solutions", 3), ("complex_solutions", 5)] {
        assert_eq!(items(&document[list]).len(), count);
        let multiple = items(&document[list]).iter().filter(|it| it["multiplicity"] != 1);
        let multiple: Vec<_> =
            multiple.map(|it| json!([it["multiplicity"], it["exact"]])).collect();
        assert_eq!(multiple, [json!([2, ["1/3", "2"]])]);
    }
    for unit in [1, -1] {
        let holds = |side: &Value, x: i32| ends(side)[0] <= x && ends(side)[1] >= x;
        let is_it = |it: &&Value| holds(&it["box"][0]["re"], 0) && holds(&it["box"][0]["im"], unit);
        assert_eq!(items(&document["complex_solutions"]).iter().filter(is_it).count(), 1);
    }
    assert!(solve("--no-roots", MIXED).get("real_solutions").is_none());
    assert_eq!(solve("", "x\n0\nx^2+1")["real_solutions"], json!([]));
    assert_eq!(solve("", "x\n0\nx, x-1")["real_solutions"], json!([]));
}

#[test]
fn text_is_a_table() {
    let text = polyfleet("solve -", "x,y\n0\n(3*x-1)^2*(x^2-2), y-x^3").answer();
    assert!(text.starts_with("3 distinct solutions") && text.contains("3 real solutions:"));
    assert_eq!(
        rows(&text),
        ["-1.41421356237 -2.82842712475 1", "1.41421356237 2.82842712475 1", "1/3 1/27 2"]
    );
    assert!(text.contains("--no-roots") && !text.contains("w(t)"));
    assert_eq!(
        rows(&polyfleet("solve - --complex", "x\n0\n9*x^2+6*x+3").answer()),
        ["-1/3 + 0.471404520791i", "-1/3 - 0.471404520791i"]
    );
    let close = rows(&polyfleet("solve -", "x\n0\n(3*x-1)^2 = 2e-120").answer());
    assert!(close.len() == 2 && close[0] != close[1], "{close:?}");
    let long = polyfleet("solve - --precision 400", "x\n0\nx^2=2").answer();
    assert!(
        long.contains("    x =  1.41421356237309504880168872420969807856967187537694807317667")
    );
}

#[test]
fn rational_coordinates_are_exact_beside_irrational_ones() {
    let system = "a,b,c,x\n0\nx^2-2, a, 3*b-1, c+x^2-1";
    assert_eq!(
        rows(&polyfleet("solve -", system).answer()),
        ["0 1/3 -1 -1.41421356237", "0 1/3 -1 1.41421356237"]
    );
    let solution = &solve("--precision 10", system)["real_solutions"][0];
    assert_eq!(
        json!(items(&solution["box"])[..3]),
        json!([["0", "0"], ["1/3", "1/3"], ["-1", "-1"]])
    );
    assert_eq!(
        json!(items(&solution["approximation"])[..3]),
        json!(["0", "0.33333333333333333", "-1"])
    );
    let third = "[24019198012642645 / 2^56, 12009599006321323 / 2^55]";
    let boxes = polyfleet("msolve -p 53 -f -", system).answer();
    assert!(boxes.contains(&format!("[[0, 0], {third}, [-1, -1], [")), "{boxes}");
    assert_eq!(
        rows(&polyfleet("solve - --complex", "x\n0\n(x^2+1)*(x^2+2)*(9*x^2-9*x+25/4)").answer()),
        ["-1.41421356237i", "-i", "1.41421356237i", "1/2 + 2i/3", "1/2 - 2i/3", "i"]
    );
}

#[test]
fn tiny_coordinates_have_all_their_digits() {
    let real = polyfleet("solve -", "y,x\n0\nx^2-2, 10^200*y-x").answer();
    assert_eq!(rows(&real)[1], "1.41421356237e-200 1.41421356237");
    let complex = polyfleet("solve - --complex", "y,x\n0\nx^4+1, y-x^2-(x-x^3)/10^200").answer();
    assert!(complex.contains("-1.41421356237e-200 + i"), "{complex}");
}

#[test]
fn prime_fields_list_their_points() {
    let system = "x,y\n7\n(x^2-2)*(x^2+1), y-x-1";
    assert_eq!(solve("", system)["field_solutions"], json!([["3", "4"], ["4", "5"]]));
    assert_eq!(rows(&polyfleet("solve -", system).answer()), ["3 4", "4 5"]);
    polyfleet("solve - --complex", system).assert_refused("characteristic 0");

    let grid = solve("", GRID);
    assert_eq!(
        (items(&grid["field_solutions"]).len(), &grid["parametrization"]),
        (9, &json!(null))
    );
    assert_eq!(rows(&polyfleet("solve -", GRID).answer()).len(), 9);
    let folder = tempfile::tempdir().unwrap();
    let refusal = Outcome::of(command("msolve -f - -o answer").current_dir(&folder), GRID);
    assert!(refusal.status == Some(1) && refusal.stderr.contains("separating"));
    assert!(!folder.path().join("answer").exists());
}

#[test]
fn msolve_mode_prints_boxes_as_msolve_does() {
    assert_eq!(polyfleet("msolve -f -", "x\n0\nx^2+1").answer(), "[0, [1,\n[]\n]]:\n");
    let point = polyfleet("msolve -f -", "x,y\n0\n8*x+5, y-3").answer();
    assert_eq!(point, "[0, [1,\n[[[-5 / 2^3, -5 / 2^3], [3, 3]]]\n]]:\n");
    let boxes = polyfleet("msolve -P 0 -p 300 -f -", PARABOLAS).answer();
    assert!(boxes.len() > polyfleet("msolve -f -", PARABOLAS).answer().len());
    let both = PARABOLAS_ANSWER.replace("]:\n", &boxes.replace("[0, [1,", ",[1,"));
    assert_eq!(polyfleet("msolve -P 1 -p 300 -f -", PARABOLAS).answer(), both);
    assert_eq!(polyfleet("solve - --precision 300 --format msolve", PARABOLAS).answer(), both);
    let modular = PARABOLAS.replace("\n0\n", "\n101\n");
    assert_eq!(
        polyfleet("msolve -f -", &modular).answer(),
        polyfleet("msolve -P 2 -f -", &modular).answer()
    );
}

#[test]
fn evidence_claims_no_more_than_is_proved() {
    let below_bezout = "x,y\n0\nx*y-1, x*y+x^2-3";
    for (flags, system, proved) in [
        ("", PARABOLAS, ""),
        ("--certify", PARABOLAS, "solutions count multiplicities boxes"),
        ("--certify", below_bezout, "solutions multiplicities"),
        ("--certify", "x,y\n0\nx^2, y^2", "solutions"),
        ("--certify", "x\n0\nx, x-1", ""),
        ("--certify", "x,y\n0\nx*y", ""),
        ("", "x\n7\nx, x-1", "count"),
        ("", "x\n7\nx^2-2", ""),
        ("", GRID, ""),
    ] {
        let document = solve(flags, system);
        let claims = items(&document["evidence"]).iter().filter(|it| it["status"] == "proved");
        let claims: Vec<&str> = claims.map(|it| it["claim"].as_str().unwrap()).collect();
        assert_eq!(claims.join(" "), proved, "{system}");
        let text = polyfleet(&format!("solve - {flags}"), system).answer();
        assert_eq!(text.contains("Proved:"), !proved.is_empty(), "{text}");
        assert_eq!(text.contains("Probabilistic:"), !proved.contains("count"), "{text}");
    }
}
