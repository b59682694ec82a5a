//! The layouts of tables, and the flags that settle a doubt about one.

use crate::polyfleet;

const LUCAS: [u32; 9] = [2, 1, 3, 4, 7, 11, 18, 29, 47];

/// A header, and a row for each Lucas number, in which `N` is its index and `U` the number.
fn lucas(header: &str, row: &str) -> String {
    let fill =
        |(n, u): (usize, &u32)| row.replace('N', &n.to_string()).replace('U', &u.to_string());
    format!("{header}\n{}\n", Vec::from_iter(LUCAS.iter().enumerate().map(fill)).join("\n"))
}

/// Six rows of u(i, j) = 2^i·3^j, each after its `label`, in which `N` is i.
fn powers(label: &str) -> String {
    let row = |i: u32| {
        let terms = Vec::from_iter((0..6).map(|j| (2u32.pow(i) * 3u32.pow(j)).to_string()));
        format!("{}{}\n", label.replace('N', &i.to_string()), terms.join(","))
    };
    (0..6).map(row).collect()
}

#[track_caller]
fn relations(flags: &str, table: &str) -> String {
    let printed = polyfleet(&format!("guess - {flags} --format msolve"), table).answer();
    printed.replace(['[', ']', ':', '\n'], "")
}

#[test]
fn the_header_says_where_the_terms_are() {
    for (header, row) in [(",n,value", "N,N,U"), ("a(n);n;note", "U;N;\"seen; twice\"")] {
        assert_eq!(relations("", &lucas(header, row)), "x^2-x-1", "{header}");
    }
}

#[test]
fn a_column_is_chosen_by_name_or_number() {
    let table = lucas("n,lucas,other", "N,U,1N");
    polyfleet("guess -", &table).assert_refused("choose one with --column");
    assert_eq!(relations("--column Lucas", &table), "x^2-x-1");
    assert_eq!(relations("--column 3", &table), "x^2-2*x+1");
    polyfleet("guess - --column pell", &table).assert_refused("are `n`, `lucas`, `other`");
    polyfleet("guess - --column n --matrix", &table).assert_refused("--matrix");

    let backwards = lucas("", "U N");
    polyfleet("guess -", &backwards).assert_refused("--column 1");
    assert_eq!(relations("--column 1", &backwards), "x^2-x-1");
}

#[test]
fn a_matrix_needs_labels_or_a_flag() {
    polyfleet("guess -", &powers("")).assert_refused("give --matrix");
    assert_eq!(relations("--matrix", &powers("")), "y-3,x-2");
    assert!(polyfleet("guess - --indices 0", &powers("")).answer().starts_with("36 terms u(i),"));
    assert_eq!(relations("--matrix --indices 1", &powers("N,")), "y-3,x-2");
    assert_eq!(relations("", &format!(",0,1,2,3,4,5\n{}", powers("N,"))), "y-3,x-2");
}

#[test]
fn indices_without_terms_are_refused() {
    for header in ["n,value", "step,lucas", ""] {
        polyfleet("guess -", &lucas(header, "N,")).assert_refused("empty");
    }
}
