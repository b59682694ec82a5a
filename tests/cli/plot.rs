//! `solve --plot`.

use crate::{Outcome, command};
use std::fs;

/// The answer and the picture.
fn plot(flags: &str, system: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let mut command = command(&format!("solve - --plot out.svg {flags}"));
    let answer = Outcome::of(command.current_dir(&folder), system).answer();
    (answer, fs::read_to_string(folder.path().join("out.svg")).unwrap())
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap()
}

/// The elements of a kind that have this colour.
fn elements<'a>(svg: &'a str, kind: &str, colour: &str) -> Vec<&'a str> {
    svg.lines().filter(|line| line.starts_with(kind) && line.contains(colour)).collect()
}

/// The centres of the real solutions.
fn marks(svg: &str) -> Vec<[f64; 2]> {
    let centre = |circle| ["cx", "cy"].map(|name| attribute(circle, name).parse().unwrap());
    elements(svg, "<circle", "#000000").into_iter().map(centre).collect()
}

#[test]
fn the_curves_cross_at_the_marks() {
    for (system, count) in [
        ("x^2 + y^2 = 4, x*y = 1", 4),
        ("x^2 + y^2 = 4, y = 1/x, x > 0", 2),
        ("y = sqrt(x + 3), x^2 + y^2 = 5", 2),
        ("3 cos(s) + 2 cos(s + t) = 2.5, 3 sin(s) + 2 sin(s + t) = 3", 2),
        ("(x - 10^6)^2 + (10^20*y)^2 = 1/10^4, 10^20*y = x - 10^6", 2),
    ] {
        let (answer, svg) = plot("", system);
        assert_eq!(answer, crate::polyfleet("solve -", system).answer());
        assert_eq!(marks(&svg).len(), count, "{system}");
        for colour in ["#0072B2", "#D55E00"] {
            let lines = elements(&svg, "<polyline", colour).into_iter();
            let numbers = lines.flat_map(|line| attribute(line, "points").trim().split([' ', ',']));
            let numbers: Vec<f64> = numbers.map(|number| number.parse().unwrap()).collect();
            for [x, y] in marks(&svg) {
                // A cell of the grid is 16 units wide.
                let is_near = |point: &[f64]| (point[0] - x).hypot(point[1] - y) < 24.0;
                assert!(numbers.chunks(2).any(is_near), "{system}");
            }
        }
    }
}

#[test]
fn complex_solutions_have_a_panel_of_their_own() {
    let svg = plot("--complex", "x^5 = 1").1;
    assert!(svg.contains("1 real solution\n") && svg.contains("5 complex solutions\n"));
    // Each of the two legends has a dot too.
    assert_eq!(elements(&svg, "<circle", "#0072B2").len(), 5 + 2);
}

#[test]
fn a_picture_says_what_it_lacks() {
    for (system, count, remark) in [
        ("x = 1, y^2 = 2, z = 3", 2, "Projected on the first two of 3"),
        ("x^2 = x*10^400, y = 1", 1, "Too far out to be drawn: 1 point"),
        ("x^2 = 1/10^400, y = x", 2, "2 real solutions"),
        ("x^2 + y^2 = 1", 0, "Infinitely many"),
        ("x = y, x = y + 1", 0, "0 real solutions"),
        ("x = I*y, y = 0", 1, "no curves"),
    ] {
        let svg = plot("", system).1;
        assert!(svg.contains(remark) && marks(&svg).len() == count, "{system}");
    }
}

#[test]
fn a_finished_run_can_be_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments| Outcome::of(command(arguments).current_dir(&folder), "x^2 = 2").answer();
    run("solve - --no-roots --run-dir run");
    run("resume run --plot run/out.svg");
    assert_eq!(marks(&fs::read_to_string(folder.path().join("run/out.svg")).unwrap()).len(), 2);
}

#[test]
fn what_cannot_be_drawn_is_refused_before_solving() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, cause) in [
        ("solve - --plot out.png", "must end in .svg"),
        ("solve - --plot out.svg --no-roots", "--no-roots"),
        ("solve - --plot out.svg --characteristic 7", "GF(7)"),
        ("solve - --plot out.svg -o ./out.svg", "the same file"),
        ("solve - --plot missing/out.svg", "cannot write"),
        ("submit --dry-run --run-dir run solve - --plot missing/out.svg", "cannot write"),
    ] {
        Outcome::of(command(arguments).current_dir(&folder), "x^2 = 2").assert_refused(cause);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
