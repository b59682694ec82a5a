//! `polyfleet setup`, without its clients. `tests/clients/run` tries the real ones.

use crate::{Outcome, command};
use std::fs;
use std::path::Path;
use std::process::Command;

/// Runs the set-up for a user who has no program on the `PATH`.
fn setup(flags: &str, home: &Path) -> Outcome {
    let mut command = command(&format!("setup {flags}"));
    Outcome::of(command.env_clear().env("HOME", home).env("PATH", home), "")
}

#[test]
fn the_link_comes_and_goes() {
    let home = tempfile::tempdir().unwrap();
    let link = home.path().join(".local/share/polyfleet/bin/msolve");
    for _ in 0..2 {
        let said = setup("", home.path()).answer();
        assert!(said.contains("Sage was not found") && said.contains("export PATH="), "{said}");
    }
    assert!(Outcome::of(Command::new(&link).arg("-V"), "").answer().contains("+polyfleet"));
    setup("--undo", home.path()).answer();
    assert!(!link.is_symlink());
}

#[test]
fn a_file_in_the_place_of_the_link_is_kept() {
    let home = tempfile::tempdir().unwrap();
    let link = home.path().join(".local/share/polyfleet/bin/msolve");
    fs::create_dir_all(link.parent().unwrap()).unwrap();
    fs::write(&link, "mine").unwrap();
    assert_eq!(setup("", home.path()).status, Some(1));
    setup("--undo", home.path()).answer();
    assert_eq!(fs::read_to_string(link).unwrap(), "mine");
}

#[test]
fn a_client_that_is_named_must_exist() {
    let home = tempfile::tempdir().unwrap();
    setup("--sage missing", home.path()).assert_refused("missing is no Sage");
    setup("--macaulay2 missing", home.path()).assert_refused("missing is no Macaulay2");
    assert_eq!(fs::read_dir(&home).unwrap().count(), 0);
}
