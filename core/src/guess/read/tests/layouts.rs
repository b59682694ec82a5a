//! Each layout as its author meant it, and the doubts between layouts.

use super::{Reading, plain, shown};

#[track_caller]
fn assert_all_read(expected: &str, texts: &[&str]) {
    let wrong = texts.iter().map(|text| (text, plain(text))).filter(|read| read.1 != expected);
    assert_eq!(Vec::from_iter(wrong), []);
}

#[test]
fn columns_are_found_by_their_names_and_numbers() {
    assert_all_read(
        "(1)=7 (2)=-3 (3)=20 (4)=7 (5)=91",
        &[
            ",n,value\n0,1,7\n1,2,-3\n2,3,20\n3,4,7\n4,5,91",
            "Unnamed: 0,step,fib\n0,1,7\n1,2,-3\n2,3,20\n3,4,7\n4,5,91",
            ",0,1\n0,1,7\n1,2,-3\n2,3,20\n3,4,7\n4,5,91",
            "   n  value\n0  1      7\n1  2     -3\n2  3     20\n3  4      7\n4  5     91",
            "\"\",\"x\"\n\"1\",7\n\"2\",-3\n\"3\",20\n\"4\",7\n\"5\",91",
            "\"n\" \"u\"\n\"1\" 1 7\n\"2\" 2 -3\n\"3\" 3 20\n\"4\" 4 7\n\"5\" 5 91",
            "V1,V2\n1,7\n2,-3\n3,20\n4,7\n5,91",
            "fib,step\n7,1\n-3,2\n20,3\n7,4\n91,5",
            "term,fib\n1,7\n2,-3\n3,20\n4,7\n5,91",
            "# a(n) n\n7 1\n-3 2\n20 3\n7 4\n91 5",
            "n,seconds,value\n1,0.1,7\n2,0.2,-3\n3,9,20\n4,11,7\n5,70,91\nTotal,90.3,122",
            "n,u,note\n1,7,NA\n2,-3,\"a, \"\"b\"\"\nc\"\n3,20,\n4,7,see 5\n5,91,12",
            "1 7 checked on 3 May\n2 -3\n3 20\n4 7\n5 91 doubtful",
            "seen,1,7\nseen,2,-3\n,3,20\nseen,4,7\nseen,5,91",
            "Report\n,n,value\n,-,-\n,1,7\n,2,-3\n,3,20\n,4,7\n,5,=\"91\"",
            "| n | a(n) |\n|---|--:|\n| 1 | 7 |\n| 2 | -3 |\n| 3 | 20 |\n| 4 | 7 |\n| 5 | 91 |",
            "1\t\t7\n2\t-3\n3\t20\n4\t\t7\n5\t91",
            "1.0e+00 7.0e+00\n2.0e+00 -3.0e+00\n3.0e+00 2.0e+01\n4.0e+00 7.0e+00\n5.0e+00 9.1e+01",
            "a(1) = 7\na(2) = -3\na(3) = 20\na(4) = 7\na(5) = 91",
            "{1: 7, 2: -3, 3: 20, 4: 7, 5: 91}",
        ],
    );
}

#[test]
fn a_sequence_may_lie_in_rows() {
    assert_all_read(
        "(1)=7 (2)=-3 (3)=20 (4)=7 (5)=91",
        &[
            "n,1,2,3,4,5\nvalue,7,-3,20,7,91",
            "a(n)\t7\t-3\t20\t7\t91\nn\t1\t2\t3\t4\t5",
            "n: 1, 2, 3, 4, 5\nF: 7, -3, 20, 7, 91",
            ",0,1,2,3,4\nn,1,2,3,4,5\nvalue,7,-3,20,7,91",
            "1 2 3 4 5\n7 -3 20 7 91",
            "%I A999999\n%S A999999 7,-3,\n%T A999999 20,7,\n%U A999999 91\n%O A999999 1,1",
            "%S 7,3,20,7,91\n%V 7,-3,20,7,91\n%N Made up, 2 times.\n%O 1,1",
        ],
    );
}

#[test]
fn a_list_may_run_over_lines() {
    assert_all_read(
        "(0)=7 (1)=-3 (2)=20 (3)=7 (4)=91 (5)=4",
        &[
            "7, -3, 20,\n7, 91, 4",
            "7 -3 20 7\n91 4",
            "Some terms\n7 -3 20 7\n91 4",
            "[1] 7 -3 20 7\n[5] 91 4",
            "value,note\n7,\n-3,odd\n20,\n7,\n91,\n4,",
        ],
    );
}

#[test]
fn matrices_and_triangles_have_two_indices() {
    assert_all_read(
        "(0,0)=5 (0,1)=9 (1,0)=40 (0,2)=2 (1,1)=7 (2,0)=8 (1,2)=1 (2,1)=30 (2,2)=6",
        &[
            ",0,1,2\n0,5,9,2\n1,40,7,1\n2,8,30,6",
            "n\\k | 0 1 2\n----+------\n0 | 5 9 2\n1 | 40 7 1\n2 | 8 30 6",
            "   0  1  2\n0  5  9  2\n1 40  7  1\n2  8 30  6",
            "i;j=0;j=1;j=2\ni=0;5;9;2\ni=1;40;7;1\ni=2;8;30;6",
            "0: 5 9 2\n1: 40 7 1\n2: 8 30 6",
            "[5 9 2; 40 7 1; 8 30 6]",
        ],
    );
    assert_all_read(
        "(0,0)=5 (1,0)=9 (1,1)=2 (2,0)=40 (2,1)=7 (2,2)=1",
        &[
            "A triangle\n  5\n 9 2\n40 7 1",
            "5,,\n9,2,\n40,7,1",
            "5;\n9, 2;\n40, 7, 1;",
            "5; 9, 2; 40, 7, 1",
            "Row 0: 5\nRow 1: 9 2\nRow 2: 40 7 1",
            "Row 0: 5\nRow 1: 9, 2\nRow 2: 40, 7, 1",
            "The triangle T(n,k) begins so:\nn\\k 0 1 2\n0 5\n1 9 2\n2 40 7 1",
            "0: 5\n1: 9, 2\n2: 40, 7, 1",
            "n,0,1,2\n0,5,,\n1,9,2,\n2,40,7,1",
            "%S A999999 5,9,2,40,7,1\n%K A999999 nonn,tabl",
            "n,k,T(n,k)\n0,0,5\n1,0,9\n1,1,2\n2,0,40\n2,1,7\n2,2,1",
            "value,j,i\n5,0,0\n9,0,1\n2,1,1\n40,0,2\n7,1,2\n1,2,2",
            ",row,col,u\n0,0,0,5\n1,1,0,9\n2,1,1,2\n3,2,0,40\n4,2,1,7\n5,2,2,1",
        ],
    );
    let printed = "     [,1] [,2]\n[1,]    5    9\n[2,]   40    7";
    assert_eq!(plain(printed), "(1,1)=5 (1,2)=9 (2,1)=40 (2,2)=7");
}

#[test]
fn a_doubt_names_its_flag() {
    let cases = [
        ("1 1\n2 3\n5 8", "give --matrix if"),
        ("5,9,2,6,1\n40,7,1,3,3\n8,30,6,2\n1,1,4,4,9\n7,7,2,0,1", "give --matrix if"),
        ("5 9 2\n40 7\n8", "the rows shrink"),
        ("610\n987\n1,597\n2,584", "`1,597` looks like one number"),
        ("5\n9\n2 40\n7 1\n3 3 8", "the rows grow"),
        ("step,fib\n,0\n1,1\n2,1\n3,20\n4,7", "an index is missing"),
        ("i,j,u\n,0,2\n0,1,8\n1,0,3\n1,1,9", "an index is missing"),
        ("0 5\n1 9 2\n2 40 7 1", "--matrix --indices 1"),
        ("7 1\n-3 2\n20 3\n7 4", "--column 1"),
        ("0,1,7\n1,2,-3\n2,3,20", "--indices 2"),
        ("n,a,b\n0,0,7\n1,2,-3\n2,4,20\n3,6,1\n4,8,1", "columns `a`, `b` may each hold"),
        ("n,fib\n0,\n1,\n2,", "a term is missing"),
        ("fib,step\n,0\n,1\n,2", "a term is missing"),
        ("0,0,\n0,1,\n1,0,\n1,1,", "the column of terms is empty"),
        ("i,j\n0,0\n0,1\n1,0\n1,1", "the column of terms is empty"),
        ("n,value\n0,987\n1,1,597\n2,5", "does a comma split a number?"),
        ("n,value,note\n0,987,ok\n1,1,597\n2,5,ok", "`1,597` looks like one number"),
        ("n,value,note\n0,1,\"open\n1,2,\n2,5,", "a quote in this row is not closed"),
        ("1,(5),3", "needs a minus sign"),
        ("n,value\n0,6.1E+02", "may have been rounded"),
        ("%S A999998 1,2\n%S A999999 3,4", "a second entry"),
        ("%S A999999 1,2,3\n%K A999999 tabf", "--indices 0"),
    ];
    let read = cases.map(|(text, expected)| (plain(text), expected));
    let wrong = read.iter().filter(|(message, expected)| !message.contains(expected));
    assert_eq!(Vec::from_iter(wrong), Vec::<&(String, &str)>::new());
}

#[test]
fn flags_settle_the_layout() {
    let matrix = Reading { matrix: true, ..Reading::default() };
    assert_eq!(shown(b"5,9\n,7", matrix), "(0,0)=5 (0,1)=9 (1,1)=7");
    assert_eq!(shown(b"a,b\n5,9\n4,7", matrix), "(0,0)=5 (0,1)=9 (1,0)=4 (1,1)=7");
    let labelled = Reading { indices: Some(1), ..matrix };
    assert_eq!(shown(b"3 5\n4 9 2", labelled), "(3,0)=5 (4,0)=9 (4,1)=2");
    let column = |name| Reading { column: Some(name), ..Reading::default() };
    assert_eq!(shown(b"n,a,b\n1,5,9\n2,4,7", column("A")), "(1)=5 (2)=4");
    assert_eq!(shown(b"a,b\n50,9\n4,7\n19,1", column("b")), "(0)=9 (1)=7 (2)=1");
}

proptest::proptest! {
    #[test]
    fn no_sheet_is_fatal(
        text in "((n|value|V1|é|%S |\"|#|[0-3]|[0-3]|)[,, ,;:|\t\n\n]){0,24}",
        indices in proptest::option::of(0..3_usize),
        column in proptest::option::of("[n12]"),
        matrix: bool,
    ) {
        shown(text.as_bytes(), Reading { indices, column: column.as_deref(), matrix, ..Reading::default() });
    }
}
