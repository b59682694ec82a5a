mod layouts;

use super::*;

fn shown(text: &[u8], reading: Reading) -> String {
    match read_table(text, reading) {
        Ok(table) => {
            assert!(table.is_well_formed());
            let term = |(index, value): &(Point, Rational)| {
                format!("{}={value}", &name(*index, table.indices)[1..])
            };
            table.terms.iter().map(term).collect::<Vec<_>>().join(" ")
        }
        Err(error) => format!("line {}: {}", error.line, error.message),
    }
}

fn plain(text: &str) -> String {
    shown(text.as_bytes(), Reading::default())
}

#[test]
fn a_sequence_reads_alike_however_it_was_saved() {
    let expected = "(0)=5 (1)=-8 (2)=3/2 (3)=21 (4)=100000000000000000000";
    for text in [
        "5,-8,3/2,21,BIG",
        "5 -8 3/2 21 BIG\n",
        "5\r\n-8\r\n\r\n1.5\r\n21.0\r\nBIG\r\n",
        "5, −8,\n3 / 2, +21,\nBIG, ...",
        "[5, -8, 6/4, 21, BIG];",
        "a := [5, -8,\n3//2, 21,\n1000000000\\\n00000000000]:",
        "Out[3]= {5, -8, 3/2, 21, BIG}",
        "array([5, -8, 3/2, 21, BIG])",
        "terms = [\n5,\n-8,\n3/2,\n21,\nBIG\n]",
        "A000045: 5, -8, 3/2, 21, BIG.",
        "```\nYear,2020\nn,a\n0,5\n1,-8\n2,3/2\n3,21\n4,BIG\n```",
        "['5', '-8', '3/2', '21', 'BIG']",
        "Table 2\nvalue\n5\n-8\n3/2\n21\nBIG",
        "# A b-file (from 2020)\n0 5\n1 -8\n2 3/2\n3 21\n4 BIG\n\n",
        "My terms, 2024-01-01 12:30:45,\nn,a(n)\n4,BIG\n0,5\n,\n2,3/2\n1,-8\n3,21\n0,5\n",
        "sep=;\n\"n\";\"a(n)\"\n\"0\";\"5\";\n1;-8\n2;3/2\n3;21\n4;'BIG\n;;\n",
        "n\tthe term\n0\t5\n1\t-8\n2\t3/2\n3\t21 # checked\n4\tBIG",
        "{{0, 5}, {1, -8}, {2, 3/2}, {3, 21}, {4, BIG}}",
    ] {
        let text = text.replace("BIG", "100000000000000000000");
        assert_eq!(plain(&text), expected, "{text}");
        let wide: Vec<u8> =
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(shown(&wide, Reading::default()), expected, "{text}");
        assert_eq!(plain(&format!("\u{feff}{text}")), expected, "{text}");
    }
}

#[test]
fn indices_are_told_from_terms() {
    assert_eq!(plain("1 7\n2 9\n3 4"), "(1)=7 (2)=9 (3)=4");
    assert_eq!(plain("1 1 2 3\n5 8"), "(0)=1 (1)=1 (2)=2 (3)=3 (4)=5 (5)=8");
    assert_eq!(plain("1,1,9\n1,2,8\n2,1,7"), "(1,1)=9 (1,2)=8 (2,1)=7");
    assert_eq!(plain("[[1],[1,1],[1,7,1]]"), "(0,0)=1 (1,0)=1 (1,1)=1 (2,0)=1 (2,1)=7 (2,2)=1");
    assert!(plain("[[1,0,0],[1,1,0],[1,2,1],[1,3,3]]").starts_with("(0,0)=1 (0,1)=0"));
    assert_eq!(plain("1.5 1.125"), "(0)=3/2 (1)=9/8");
    assert_eq!(plain("a,b,c,d,u\n0,0,0,-1,5"), "(0,0,0,-1)=5");
    let stated =
        |indices| shown(b"1 7\n2 9", Reading { indices: Some(indices), ..Reading::default() });
    assert_eq!([stated(0), stated(1)], ["(0)=1 (1)=7 (2)=2 (3)=9", "(1)=7 (2)=9"]);
}

#[test]
fn a_cone_picks_its_terms() {
    let cone = Reading { cone: &[vec![1, 1], vec![2, 0]], ..Reading::default() };
    let table = "i,j,u\n0,0,1\n1,0,0\n1,1,1\n2,0,1\n2,2,1\n";
    assert_eq!(shown(table.as_bytes(), cone), "(0,0)=1 (1,1)=1 (2,0)=1 (2,2)=1");
    let broken = shown(format!("{table}6,0,5").as_bytes(), cone);
    assert!(broken.starts_with("line 7: u(4,0) is missing before u(6,0)"), "{broken}");
}

#[test]
fn faults_name_their_row() {
    for (text, expected) in [
        ("", "line 1: there are no terms"),
        ("only a title\n", "line 1: there are no terms"),
        ("0 1\n1 1\n2 2\n1 5\n", "line 4: u(1) has another value on line 2"),
        ("0 1\n1 1\n2 2\n4 5\n5 8\n", "line 4: u(3) is missing before u(4)"),
        ("0,0,1\n0,1,1\n0,2,1\n1,0,1\n1,2,1\n", "line 5: u(1,1) is missing before u(1,2)"),
        ("n,a\n0,1\n1,1.2E+18\n", "line 3: `1.2E+18` may have been rounded"),
        ("1.2E+18\n5\n", "line 1: `1.2E+18` may have been rounded"),
        ("1\n0.333333333\n", "line 2: `0.333333333` may have been rounded"),
        ("0;1\n1;1,2E+18\n", "line 2: `1,2E+18` looks like one number"),
        ("0;1\n1;1,597\n", "line 2: `1,597` looks like one number"),
        ("0,1\n1,\"1,597\"\n", "line 2: expected an integer or a fraction, not `1,597`"),
        ("100\n1,000\n", "line 2: `1,000` looks like one number"),
        ("1\n1\u{a0}597\n", "line 2: expected an integer"),
        ("0,1\n1,1\n2,\n3,3\n4,5\n", "line 3: a row has 2 numbers"),
        ("0,1\n1,1\n2,####\n", "line 3: expected an integer"),
        ("0,x\n1,1\n2,2\n", "line 1: expected an integer or a fraction, not `x`"),
        ("n,a\nca 0,1\n1,1\n2,2\n", "line 2: expected an integer or a fraction, not `ca`"),
        ("n,a\n０,1\n1,1\n2,2\n", "line 2: expected an integer"),
        ("NaN\n1\n2\n", "line 1: expected an integer"),
        ("1\n#NUM!\n2\n", "line 2: expected an integer or a fraction, not `#NUM!`"),
        ("0;429\n1;1.430\n2;4.862\n", "line 2: the point in `1.430` may separate thousands"),
        ("1,2,,4", "line 1: a field is empty"),
        ("1,2,...,9", "line 1: terms are missing"),
        ("1\n2/0", "line 2: this term divides by zero"),
        ("[1,2,\n3", "line 1: this bracket is not closed"),
        ("1,2]", "line 1: this bracket closes none"),
        ("n,u\n0,1\n9999999999,2", "line 3: an index is an integer"),
        ("[[[7,9],[4,30]],[[50,6],[70,8]]]", "line 1: lists nest two deep"),
        (&"[".repeat(99), "line 1: brackets nest"),
    ] {
        assert!(plain(text).starts_with(expected), "{text:?}: {}", plain(text));
    }
    let modular = Reading { characteristic: 7, ..Reading::default() };
    assert_eq!(shown(b"-1, 1/2", modular), "(0)=6 (1)=4");
    assert_eq!(shown(b"1\n1/14", modular), "line 2: this term divides by zero modulo 7");
}

proptest::proptest! {
    #[test]
    fn no_text_is_fatal(text in "[-0-3 ,;\t\n\r/.e\"'#\\\\\\[\\]a=:\u{a0}…]{0,40}") {
        if let Ok(table) = read_table(text.as_bytes(), Reading::default()) {
            assert!(table.is_well_formed());
        }
    }
}
