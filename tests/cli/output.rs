//! What `-o` does to the file that is there, and how a long text ends.

use crate::{Outcome, PARABOLAS, PARABOLAS_ANSWER, POLYFLEET, polyfleet};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

/// Runs a shell `script` in `folder`, with the executable as `$0`.
fn shell(folder: &Path, script: &str, input: &str) -> Outcome {
    Outcome::of(Command::new("sh").args(["-c", script, POLYFLEET]).current_dir(folder), input)
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_write_that_fails_or_is_killed_leaves_the_old_file() {
    let system = polyfleet("example katsura-6", "").answer();
    // Passing the limit on a file's size is an error if its signal is ignored, and else it kills.
    for (trap, has_hard_link) in [("trap '' XFSZ;", false), ("", false), ("trap '' XFSZ;", true)] {
        let folder = tempfile::tempdir().unwrap();
        let old = folder.path().join("answer");
        fs::write(&old, "the old answer").unwrap();
        if has_hard_link {
            fs::hard_link(&old, folder.path().join("link")).unwrap();
        }
        let script =
            format!("{trap} ulimit -c 0; ulimit -f 2; exec \"$0\" solve - --no-roots -o answer");
        let outcome = shell(folder.path(), &script, &system);
        assert_eq!(fs::read_to_string(&old).unwrap(), "the old answer");
        assert_ne!(outcome.status, Some(0));
        if !trap.is_empty() {
            assert_eq!(outcome.status, Some(1));
            assert!(outcome.stdout.starts_with("32 solutions"), "{}", outcome.stderr);
            assert_eq!(names(folder.path()).len(), 1 + usize::from(has_hard_link));
        }
    }
}

#[test]
fn links_permissions_pipes_and_descriptors_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let content = |name: &str| fs::read_to_string(path(name)).unwrap();
    let solve = |to: &str| {
        let script = format!("\"$0\" solve - --format msolve --no-roots -o {to}");
        shell(folder.path(), &script, PARABOLAS).answer()
    };
    fs::create_dir(path("deep")).unwrap();
    symlink("../private", path("deep/soft")).unwrap();
    solve("deep/soft");
    assert_eq!(content("private"), PARABOLAS_ANSWER);

    fs::write(path("private"), "old").unwrap();
    fs::set_permissions(path("private"), fs::Permissions::from_mode(0o640)).unwrap();
    solve("deep/soft");
    assert!(path("deep/soft").is_symlink());
    assert_eq!(content("private"), PARABOLAS_ANSWER);
    assert_eq!(fs::metadata(path("private")).unwrap().permissions().mode() & 0o777, 0o640);

    fs::hard_link(path("private"), path("hard")).unwrap();
    for old in ["short".into(), "long".repeat(1000)] {
        fs::write(path("private"), old).unwrap();
        solve("hard");
        assert_eq!(content("private"), PARABOLAS_ANSWER);
    }

    assert_eq!(solve("/dev/stdout"), PARABOLAS_ANSWER);
    assert_eq!(solve("/dev/null"), "");
    fs::write(path("log"), "before\n").unwrap();
    solve("/dev/stdout >>log");
    assert_eq!(content("log"), format!("before\n{PARABOLAS_ANSWER}"));
    assert_eq!(names(folder.path()), ["deep", "hard", "log", "private"]);
}

#[test]
fn a_long_text_ends_with_the_count() {
    let system = polyfleet("example katsura-6", "").answer();
    let count = "In all: 32 solutions over the complex numbers (dimension 0, degree 32).";
    assert!(polyfleet("solve -", &system).answer().ends_with(&format!("\n{count} Real: 16.\n")));
    assert!(polyfleet("solve - --no-roots", &system).answer().ends_with(&format!("\n{count}\n")));
    assert!(!polyfleet("solve -", PARABOLAS).answer().contains("In all"));
}
