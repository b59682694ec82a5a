//! Seeded random problems with denominators, inequalities and square roots, against z3.
//!
//! z3 must find a solution in each box, and none outside them all.

use crate::{is_skipped, rounds, run};
use polyfleet_core::arithmetic::{Random, random};
use rand::Rng;
use serde_json::Value;
use std::process::Command;

const PROBLEMS_IN_A_ROUND: u64 = 40;

/// An expression, as polyfleet reads it and in SMT-LIB.
type Expression = (String, String);

/// Builds a problem. In SMT-LIB each quotient and each root is a constant with its definition.
struct Builder {
    random: Random,
    definitions: String,
    count: usize,
}

impl Builder {
    fn number(&mut self) -> Expression {
        let n: i32 = self.random.random_range(-2..=3);
        (format!("({n})"), real(&n.to_string()))
    }

    /// Small coefficients make solutions fall on boundaries and on poles.
    fn linear(&mut self) -> Expression {
        let [a, b, c] = [(); 3].map(|()| self.number());
        (
            format!("({}*x + {}*y + {})", a.0, b.0, c.0),
            format!("(+ (* {} x) (* {} y) {})", a.1, b.1, c.1),
        )
    }

    fn expression(&mut self) -> Expression {
        let (f, g) = (self.linear(), self.linear());
        self.count += 1;
        let name = format!("v{}", self.count);
        let (text, definition) = match self.random.random_range(0..7) {
            0 | 1 => return f,
            2 | 3 => return (format!("{}*{}", f.0, g.0), format!("(* {} {})", f.1, g.1)),
            4 => (
                format!("{}/{}", f.0, g.0),
                format!("(distinct {0} 0) (= (* {name} {0}) {1})", g.1, f.1),
            ),
            5 => (format!("sqrt{}", f.0), format!("(>= {name} 0) (= (* {name} {name}) {})", f.1)),
            _ => ("sqrt(2)".into(), format!("(>= {name} 0) (= (* {name} {name}) 2)")),
        };
        self.definitions += &format!("(declare-const {name} Real) (assert (and {definition}))\n");
        (text, name)
    }

    fn problem(mut self) -> Expression {
        let condition = ["<", "<=", ">", ">=", "!="][self.random.random_range(0..5)];
        let (mut text, mut assertions) = (String::new(), String::new());
        for sign in ["=", "=", condition] {
            let (left, right) = (self.expression(), self.linear());
            text += &format!("{} {sign} {},\n", left.0, right.0);
            assertions +=
                &format!("(assert ({} {} {}))\n", sign.replace("!=", "distinct"), left.1, right.1);
        }
        (
            text,
            format!(
                "(declare-const x Real) (declare-const y Real)\n{}{assertions}",
                self.definitions
            ),
        )
    }
}

/// A fraction in SMT-LIB.
fn real(text: &str) -> String {
    match (text.strip_prefix('-'), text.split_once('/')) {
        (Some(magnitude), _) => format!("(- {})", real(magnitude)),
        (None, Some((numerator, denominator))) => format!("(/ {numerator}.0 {denominator}.0)"),
        (None, None) => format!("{text}.0"),
    }
}

fn inside(solution: &Value) -> String {
    let end = |variable: usize, end: usize| real(solution["box"][variable][end].as_str().unwrap());
    format!("(and (<= {} x {}) (<= {} y {}))", end(0, 0), end(0, 1), end(1, 0), end(1, 1))
}

#[test]
fn conditions_and_radicals_agree_with_z3() {
    if is_skipped("z3") {
        return;
    }
    let (mut listed, mut left_out) = (0, 0);
    for seed in 0..rounds() * PROBLEMS_IN_A_ROUND {
        let (text, script) =
            Builder { random: random(seed, 14), definitions: String::new(), count: 0 }.problem();
        let mut polyfleet = Command::new(env!("CARGO_BIN_EXE_polyfleet"));
        polyfleet.args("solve - -t 1 --format json --precision 16 --variables x,y".split(' '));
        let answer: Value = match run(&mut polyfleet, &text) {
            Err(error) if error.contains("division by zero") => continue,
            outcome => serde_json::from_str(&outcome.unwrap()).unwrap(),
        };
        // The root of a negative number brings in I, and z3 knows only the reals.
        let has_unit = answer["added_variables"].to_string().contains("imaginary");
        let Some(solutions) = answer["real_solutions"].as_array().filter(|_| !has_unit) else {
            continue;
        };
        let boxes: Vec<String> = solutions.iter().map(inside).collect();
        let outside = format!("(not (or false {}))", boxes.join(" "));
        let query = |place: &String| {
            format!("{script}(assert {place}) (check-sat-using qfnra-nlsat) (reset)\n")
        };
        let queries: String = boxes.iter().chain([&outside]).map(query).collect();
        let verdicts = run(Command::new("z3").args(["-in", "-T:120"]), &queries).unwrap();
        assert_eq!(verdicts, "sat\n".repeat(boxes.len()) + "unsat\n", "{text}");
        listed += boxes.len();
        left_out += answer["left_out"].as_u64().unwrap_or(0);
    }
    assert!(rounds() < 2 || listed > 20 && left_out > 20, "the problems are too tame");
}
