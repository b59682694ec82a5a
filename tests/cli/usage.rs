//! Help, examples, and what is refused before any solving.

use crate::{Outcome, PARABOLAS, POLYFLEET, command, polyfleet};
use std::fs;
use std::process::Command;

#[test]
fn prints_examples() {
    let cyclic = "x1,x2,x3\n0\nx1+x2+x3,\nx1*x2+x1*x3+x2*x3,\nx1*x2*x3-1\n";
    assert_eq!(polyfleet("example cyclic-3", "").answer(), cyclic);
    polyfleet("example cyclic", "").assert_refused("katsura-N");
}

#[test]
fn a_syntax_error_shows_its_place() {
    for arguments in ["solve -", "msolve -f -"] {
        let outcome = polyfleet(arguments, "x,y\n0\nx^2 + z,\ny");
        assert!(outcome.stderr.ends_with("\n    x^2 + z,\n          ^\n"), "{}", outcome.stderr);
        outcome.assert_refused(
            "standard input, line 3, column 7: `z` is not among the declared variables",
        );
    }
}

#[test]
fn bad_usage_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.ms"), PARABOLAS).unwrap();
    for (arguments, cause) in [
        ("solve", "<FILE>"),
        ("solve absent.ms", "cannot read absent.ms"),
        ("solve .", "cannot read ."),
        ("solve in.ms --format yaml", "--format"),
        ("solve in.ms --first-prime 91", "prime below 2^63"),
        ("solve in.ms --first-prime 9223372036854775837", "prime below 2^63"),
        ("solve in.ms --precision 0", "1..=1048576"),
        ("solve in.ms --precision 1048577", "1..=1048576"),
        ("solve in.ms --complex --no-roots", "--no-roots"),
        ("solve in.ms --complex --format msolve", "no complex solutions"),
        ("solve in.ms --change-of-order lex", "krylov"),
        ("verify in.ms absent.json", "cannot read absent.json"),
        ("verify in.ms in.ms", "no answer"),
        ("verify - -", "only one"),
        ("msolve -f in.ms -p -1", "--precision"),
        ("solve in.ms -t 0", "--threads"),
        ("solve in.ms -o absent/answer", "cannot write absent/answer"),
        ("solve in.ms -o .", "cannot write ."),
        ("solve in.ms -o ./in.ms", "it is the input file"),
        ("solve in.ms --run-dir run/ -o ./run/answer", "checkpoint"),
        ("solve in.ms --run-dir run -o run/journal/mine", "checkpoint"),
        ("solve in.ms --run-dir run -o run", "checkpoint"),
        ("resume absent", "absent"),
        ("resume a --run-dir b", "--run-dir"),
        ("msolve", "-f"),
        ("msolve -f in.ms -P 3", "--parametrization"),
        ("msolve -f in.ms -F binary", "flag -F"),
        ("msolve -f in.ms --isolate 1", "flag -I"),
        ("msolve -f in.ms -z", "'-z'"),
    ] {
        Outcome::of(command(arguments).current_dir(&folder), "").assert_refused(cause);
    }
    assert_eq!(fs::read_to_string(folder.path().join("in.ms")).unwrap(), PARABOLAS);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn answers_to_the_name_msolve() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("msolve");
    std::os::unix::fs::symlink(POLYFLEET, &link).unwrap();
    let help = Outcome::of(Command::new(&link).arg("-h"), "").answer();
    assert!(help.starts_with("\nmsolve library for polynomial system solving"));
    assert_eq!(help, polyfleet("msolve --help", "").answer());
    let version = Outcome::of(Command::new(&link).arg("-V"), "").answer();
    assert_eq!(version, format!("0.10.1+polyfleet.{}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_manual_and_the_completions_have_every_command() {
    let help = polyfleet("--help", "").answer();
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|&command| command != "help").collect();
    assert!(commands.len() > 10, "{help}");
    let page = polyfleet("man", "").answer();
    assert!(page.contains("\n.TH polyfleet 1") && page.contains(r"\-\-plot"));
    let scripts = ["bash", "zsh", "fish"].map(|it| polyfleet(&format!("completions {it}"), ""));
    for script in scripts.map(Outcome::answer) {
        assert!(commands.iter().chain(&["run-dir"]).all(|word| script.contains(word)));
    }
    for command in commands {
        assert!(page.contains(&format!("\n.SH \"POLYFLEET {}\"", command.to_uppercase())));
    }
}

#[test]
fn closed_streams_cause_no_panic() {
    let closed = || std::io::pipe().unwrap().1;
    let outcome = Outcome::of(command("example katsura-5").stdout(closed()), "");
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(0), ""));
    assert_eq!(Outcome::of(command("example nothing").stderr(closed()), "").status, Some(2));
}
