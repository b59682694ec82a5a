//! The shape of the code: imports go one way, and the library needs no command line or network.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The path of a module from the root of its crate.
type Module = Vec<String>;

/// Adds the source of each module under `folder`, which holds the children of `parent`.
fn read_modules(folder: &Path, parent: &[String], sources: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let child = [parent, &[stem.into()]].concat();
        if path.is_dir() {
            read_modules(&path, &child, sources);
        } else if path.extension().is_some_and(|it| it == "rs") && stem != "main" {
            let module = if matches!(stem, "mod" | "lib") { parent.to_vec() } else { child };
            sources.insert(module, fs::read_to_string(path).unwrap());
        }
    }
}

/// Every path in `source` that starts with `crate` or `super`, with braces multiplied out. Comments
/// and the module of tests at the end of a file do not count.
fn paths(source: &str) -> Vec<Module> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join(" ");
    let starts = ["crate::", "super::"].into_iter().flat_map(|root| code.match_indices(root));
    let mut all = Vec::new();
    for (start, _) in starts.filter(|(start, _)| !code[..*start].ends_with("::")) {
        expand(&code[start..], Vec::new(), &mut all);
    }
    all
}

/// Adds the paths of the use tree that `text` starts with, and returns the text after it.
fn expand<'a>(text: &'a str, mut path: Module, all: &mut Vec<Module>) -> &'a str {
    let mut text = text.trim_start();
    if text.starts_with('{') {
        while !text.starts_with('}') {
            text = expand(&text[1..], path.clone(), all).trim_start_matches(|c| !",}".contains(c));
        }
        return &text[1..];
    }
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || "_*".contains(c));
    if rest.len() < text.len() {
        path.push(text[..text.len() - rest.len()].into());
        match rest.strip_prefix("::") {
            Some(deeper) => return expand(deeper, path, all),
            None => all.push(path),
        }
    }
    rest
}

/// The modules that are in a circle of imports, or that lead into one.
///
/// A module counts as importing its children, so a child must not import from it. An import between
/// two folders also counts for the folders themselves, so those must not form a circle either.
fn circular(sources: &BTreeMap<Module, String>) -> BTreeSet<String> {
    let mut edges: BTreeSet<(Module, Module)> = BTreeSet::new();
    for (module, source) in sources {
        edges.extend(module.split_last().map(|(_, parent)| (parent.to_vec(), module.clone())));
        for path in paths(source) {
            let mut target = module.clone();
            for segment in path {
                match &segment[..] {
                    "crate" => target.clear(),
                    "super" => drop(target.pop()),
                    _ => target.push(segment),
                }
            }
            while !sources.contains_key(&target) {
                target.pop();
            }
            let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            let branch = |path: &Module| path[..path.len().min(shared + 1)].to_vec();
            edges.extend((target != *module).then(|| (branch(module), branch(&target))));
        }
    }
    loop {
        let importers: BTreeSet<Module> = edges.iter().map(|edge| edge.0.clone()).collect();
        let count = edges.len();
        edges.retain(|(_, imported)| importers.contains(imported));
        if edges.len() == count {
            return importers.iter().map(|module| module.join("::")).collect();
        }
    }
}

#[test]
fn no_modules_import_each_other() {
    for folder in ["src", "library/src"] {
        let mut sources = BTreeMap::new();
        read_modules(&Path::new(ROOT).join(folder), &[], &mut sources);
        assert_eq!(circular(&sources), BTreeSet::new(), "in {folder}");
    }
}

#[test]
fn each_kind_of_circle_is_found() {
    let is_circular = |a: &str, inner: &str, b: &str| {
        let files = [(&[][..], ""), (&["a"], a), (&["a", "inner"], inner), (&["b"], b)];
        let module = |path: &[&str]| path.iter().map(|&name| name.into()).collect();
        !circular(&files.map(|(path, text)| (module(path), text.into())).into()).is_empty()
    };
    assert!(!is_circular("use crate::b::B;", "use super::super::b::{self, B,};", "// crate::a"));
    assert!(is_circular("use crate::b::B;", "", "fn f() { crate::a::g() }"));
    assert!(is_circular("", "use super::A;", ""));
    assert!(is_circular("", "", "use crate::Item;"));
    assert!(is_circular("use crate::{a::A as C, b::{self}};", "", "use crate::a::inner::*;"));
}

#[test]
fn the_library_alone_has_no_command_line_and_no_network() {
    let arguments =
        "tree --offline --locked -p polyfleet --no-default-features -e normal --prefix none";
    let done = Command::new(env!("CARGO")).args(arguments.split(' ')).current_dir(ROOT).output();
    let done = done.unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    let tree = String::from_utf8(done.stdout).unwrap();
    let has = |name: &str| tree.lines().any(|line| line.starts_with(name));
    assert!(has("polyfleet-core "), "{tree}");
    for name in ["clap", "indicatif", "tonic", "hyper", "rustls"] {
        assert!(!has(name), "the library depends on {name}:\n{tree}");
    }
}
