//! The benchmark and these tests trust the checker, so it must catch wrong answers.

use crate::check::{self, Summary};
use crate::{PARABOLAS, PARABOLAS_ANSWER, read};

const GRID: &str = "x,y\n0\nx^2-2,y^2-3";
const GRID_ANSWER: &str = "[0, [0, 3, 4, ['x', 'y', 'A'], [1,1,1], [1, [[4, [1, 0, -10, 0, 1]], \
    [3, [0, -20, 0, 4]], [[[3, [8, 0, 8, 0]], 1], [[3, [-12, 0, 12, 0]], 1]]]]]]:\n";

#[test]
fn accepts_right_answers() {
    let four = Summary { degree: Some(4), solutions: Some(4), ..Summary::default() };
    assert_eq!(check::answer(PARABOLAS_ANSWER, &read(PARABOLAS)), Ok(four));
    assert_eq!(check::answer(GRID_ANSWER, &read(GRID)), Ok(four));
    let reordered = read(&PARABOLAS.replace("x,y", "y,x"));
    assert_eq!(check::answer(PARABOLAS_ANSWER, &reordered), Ok(four));
    let with_a_box = GRID_ANSWER.replace("]:", ",[1,\n[[[1 / 2^3, 1], [0, 2]]]\n]]:");
    assert_eq!(
        check::answer(&with_a_box, &read(GRID)),
        Ok(Summary { real_boxes: Some(1), ..four })
    );
}

#[test]
fn rejects_wrong_answers() {
    for (right, wrong, cause) in [
        ("[1, -2, -6", "[1, -3, -6", "equation"),
        ("-18", "-17", "equation"),
        ("\n1]", "\n2]", "equation"),
        ("'x', 'y'", "'y', 'x'", "equation"),
        ("[1, -2, -6, 0, 9]", "[1, 0, 2, 0, 1]", "square-free"),
        ("[-2, -12, 0, 36]", "[0]", "denominator"),
        ("\n4, \n", "\n3, \n", "degree"),
        ("]]:", "]:", "malformed"),
    ] {
        let answer = PARABOLAS_ANSWER.replace(right, wrong);
        let error = check::answer(&answer, &read(PARABOLAS)).unwrap_err();
        assert!(error.contains(cause), "{wrong}: {error}");
    }
    let error = check::answer(&GRID_ANSWER.replace("[1,1,1]", "[1,2,1]"), &read(GRID)).unwrap_err();
    assert!(error.contains("linear form"), "{error}");
}
