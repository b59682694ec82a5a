//! Solving, in the text and msolve formats.

use crate::{Outcome, PARABOLAS, PARABOLAS_ANSWER, check, command, polyfleet, read};
use std::fs;

const MSOLVE: &str = "msolve -P 2 -f -";

#[track_caller]
fn assert_solves(system: &str, degree: usize, solutions: usize) {
    let summary = check::answer(&polyfleet(MSOLVE, system).answer(), &read(system)).unwrap();
    assert_eq!((summary.degree, summary.solutions), (Some(degree), Some(solutions)), "{system}");
}

#[test]
fn prints_the_bytes_that_msolve_prints() {
    assert_eq!(polyfleet(MSOLVE, PARABOLAS).answer(), PARABOLAS_ANSWER);
    assert_eq!(
        polyfleet("solve - --no-roots --format msolve", PARABOLAS).answer(),
        PARABOLAS_ANSWER
    );
    let tuned = "msolve -l 44 -d 1 -m 0 -s 17 -u 0 -r 1 -L 0 -q 0 --random-seed -1 -t2 -P2 -f -";
    assert_eq!(polyfleet(tuned, PARABOLAS).answer(), PARABOLAS_ANSWER);
    assert_eq!(
        polyfleet(MSOLVE, &PARABOLAS.replace("\n0\n", "\n65521\n")).answer(),
        "[0, [65521, \n2, \n4, \n['x', 'y'],\n[0, 1],\n[1,\n[[4,\n[58241, 14560, 43680, 0, 1]],\n\
         [0,\n[1]],\n[\n[[2,\n[1, 0, 65518]]]\n]]]]]:\n"
    );
}

#[test]
fn solves_each_family_over_q_and_a_prime_field() {
    for (name, degree) in [
        ("katsura-6", 32),
        ("eco-7", 32),
        ("henrion-4", 24),
        ("noon-3", 21),
        ("cyclic-5", 70),
        ("reimer-4", 36),
        ("cp-3-3-2", 36),
    ] {
        let system = polyfleet(&format!("example {name}"), "").answer();
        assert_solves(&system, degree, degree);
        assert_solves(&system.replace("\n0\n", "\n1073741827\n"), degree, degree);
    }
}

#[test]
fn solves_at_the_edges_of_the_format() {
    assert_solves("x\n0\nx^2=2", 2, 2);
    assert_solves("x,y\n0\nx=0.25, y=-1/3", 1, 1);
    assert_solves("A,A1\n0\nA^2=2, A1^2=3", 4, 4);
    assert_solves("x,y\n9223372036854775783\nx^2=2, y^2=3", 4, 4);
    for field in [0, 101] {
        let system = format!("x,y\n{field}\nx, y^2=3");
        assert_solves(&system, 2, 2);
        assert!(polyfleet(MSOLVE, &system).answer().replace('\n', " ").contains("[[0, [0]]"));
    }
}

#[test]
fn reports_no_solution_and_infinitely_many() {
    for (field, name) in [(0, "the complex numbers"), (7, "the algebraic closure of GF(7)")] {
        let empty = format!("x,y\n{field}\nx*y-1, x");
        assert_eq!(polyfleet(MSOLVE, &empty).answer(), "[-1]:\n");
        let text = format!("No solution over {name}.\n");
        assert!(polyfleet("solve -", &empty).answer().starts_with(&text));
        let curve = format!("x,y,z\n{field}\ny-x^2, z-x^3");
        assert_eq!(polyfleet(MSOLVE, &curve).answer(), "[1, 3, -1, []]:\n");
        let text = format!("Infinitely many solutions over {name} (dimension 1, degree 3).\n");
        assert!(polyfleet("solve -", &curve).answer().starts_with(&text));
    }
}

#[test]
fn text_gives_formulas() {
    let outcome = polyfleet("solve --no-roots -", PARABOLAS);
    assert_eq!(outcome.stderr, "");
    assert_eq!(
        outcome.answer().split_once("\nProbabilistic:").unwrap().0,
        "4 solutions over the complex numbers (dimension 0, degree 4).\n\n\
         Each root t of\n  w(t) = 9*t^4 - 6*t^2 - 2*t + 1\ngives one solution:\n  \
         x = (18*t^2 + 2) / w'(t)\n  y = t\n"
    );
    let clashing = polyfleet("solve --no-roots -", "w,t\n0\n3*w=1, t=2").answer();
    assert!(clashing.contains("  w = (1) / (3*w1'(t1))\n  t = t1\n"), "{clashing}");
}

#[test]
fn unlucky_first_primes_and_the_change_of_order_leave_the_bytes() {
    for equations in [
        // 101 divides a leading coefficient, or a denominator.
        "101*x^2+x-1, y-x",
        "x^2-1/101, y^2-x",
        // It merges roots, or only their last coordinates.
        "x-y, (y-1)*(y-102)*(y-7)",
        "x^2-1, y-101*x",
        "(x-1)^2*(x-102), y^2-x",
        // It makes the system look empty, or infinite.
        "101*x*y-1, x-y",
        "x+y-1, x+102*y-1",
        // It hides that the system is empty, or infinite.
        "x-1, x-102, y",
        "101*x*y-1",
    ] {
        for prime in ["101", "2", "3", "9223372036854775783"] {
            let shifted = (prime.parse::<u64>().unwrap() + 1).to_string();
            let system =
                format!("x,y\n0\n{}", equations.replace("101", prime).replace("102", &shifted));
            let answer =
                |flags| polyfleet(&format!("solve - --format msolve {flags}"), &system).answer();
            let expected = answer(String::new());
            assert_eq!(answer(format!("--first-prime {prime}")), expected, "{system}");
            assert_eq!(answer("--change-of-order krylov".into()), expected, "{system}");
        }
    }
}

#[test]
fn lifts_and_replays_print_the_same_bytes() {
    for (equations, flags) in [
        ("x^2-C*y-1, y^3-x/C+2", ""),
        // No variable separates the solutions.
        ("x^2-C, y^2-3*C", ""),
        ("x*y, x*(x-C), y*(y-1/C)", ""),
        ("x*(x^2-C*y-1), x*(y^2-x-C)", "--saturate x"),
        ("(x-1)*(x^2-C), y^2-x", "--colon x-1"),
        // Deflation makes these solutions simple.
        ("(x^2-C*y-1)^2, (y^2-x-C)^2", ""),
        // The simple solutions are lifted, and the double one is replayed.
        ("y-x^2+(x-1)^2*(x^3-C*x+1), y-x^2-(x-1)^2*(y-C)", ""),
    ] {
        let system = format!("x,y\n0\n{}", equations.replace('C', "7^90"));
        let [replayed, chosen, (lifted, has_digits)] =
            ["replay", "auto", "newton"].map(|lifting| {
                let folder = tempfile::tempdir().unwrap();
                // With a second thread, the replays for a double solution could run ahead and
                // find so short an answer before any lift has ended.
                let line =
                    format!("solve - -t 1 --format msolve --run-dir . --lifting {lifting} {flags}");
                let answer = Outcome::of(command(&line).current_dir(&folder), &system).answer();
                (answer, folder.path().join("journal/000000.digits").exists())
            });
        assert_eq!((&lifted, false), (&replayed.0, replayed.1), "{equations}");
        assert_eq!((&lifted, has_digits), (&chosen.0, true), "{equations}");
    }
}

#[test]
fn resuming_remembers_what_was_wanted_and_takes_new_wishes() {
    let folder = tempfile::tempdir().unwrap();
    let run =
        |arguments: &str| Outcome::of(command(arguments).current_dir(&folder), PARABOLAS).answer();
    let started = run("solve - --complex --precision 200 --certify --run-dir all");
    assert_eq!(run("resume all"), started);
    for (resumed, fresh) in [
        ("all --precision 300", "--complex --certify --precision 300"),
        ("all --no-roots", "--certify --no-roots"),
        ("all --format msolve", "--precision 200 --format msolve"),
    ] {
        assert_eq!(run(&format!("resume {resumed}")), run(&format!("solve - {fresh}")));
    }
    assert_eq!(run("solve - --no-roots --run-dir bare"), run("resume bare"));
    assert_eq!(run("resume bare --roots"), run("solve -"));
    assert_eq!(run("resume bare --complex"), run("solve - --complex"));
}

#[test]
fn bytes_do_not_depend_on_threads_or_spelling() {
    let system = polyfleet("example noon-3", "").answer();
    let answer = polyfleet(MSOLVE, &system).answer();
    let respelled = format!("\u{feff}# Noonburg\n{}", system.replace('^', " ** "));
    assert_eq!(polyfleet("msolve -P 2 -t 3 -f -", &respelled).answer(), answer);
}

#[test]
fn writes_files_and_resumes_as_started() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments| Outcome::of(command(arguments).current_dir(&folder), PARABOLAS);
    let contents = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let start = "solve - --no-roots --format msolve --seed 5 --run-dir run -o run/answer.txt";
    assert_eq!(run(start).answer(), "");
    assert_eq!(contents("run/answer.txt"), PARABOLAS_ANSWER);
    assert_eq!(run("resume run --seed 5").answer(), PARABOLAS_ANSWER);
    assert!(run("resume run --format text").answer().starts_with("4 solutions"));
    run("resume run -o ./run/../run/answer").assert_refused("checkpoint");
    run("resume run --seed 6").assert_refused("--seed");

    fs::write(folder.path().join("old"), "longer than the answer".repeat(100)).unwrap();
    run("resume run -o old").answer();
    assert_eq!(contents("old"), PARABOLAS_ANSWER);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_does_not_lose_the_answer() {
    let outcome = polyfleet("msolve -P 2 -f - -o /dev/full", PARABOLAS);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(1), PARABOLAS_ANSWER));
    assert!(outcome.stderr.contains("cannot write /dev/full"));
}
