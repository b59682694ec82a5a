use super::*;
use crate::arithmetic::{Modulus, Random, random};
use rand::Rng;
use rug::Rational;
use rug::ops::Pow;

fn expanded(text: impl AsRef<[u8]>) -> String {
    read(text.as_ref()).unwrap().to_string()
}

#[test]
fn expands_what_people_write() {
    for (written, meant) in [
        ("(x-1)*(x-2)", "x^2-3*x+2"),
        ("x**2 + y**2 == 4", "x^2+y^2-4"),
        ("x*3 = -y - 1", "3*x+y+1"),
        ("x/2/3*y - 1/2^3", "1/6*x*y-1/8"),
        ("0.1*x + 1e-3*y + 2.5E+2 + .5 + 1.", "1/10*x+1/1000*y+503/2"),
        ("2*x+3*y-x-x", "3*y"),
        ("-x^2 - -y*-2 + 10^-2 + 2^(-1)", "-x^2-2*y+51/100"),
        ("x²\u{a0}−\u{202f}3·y¹⁰ + 1e−1", "-3*y^10+x^2+1/10"),
        ("x +  # a comment, with = signs\n\n y\n - 1;", "x+y-1"),
        ("(x+y)^0 + x^0 + (x-x)^2 + (-1)^99999999999", "1"),
        ("x/(y-y+2) + 0*(x+1)", "1/2*x"),
        ("x-x", "0"),
        ("x-1,2*y-3,", "x-1,\n2*y-3"),
        ("x^2,2*y,\ny; x", "x^2,\n2*y,\ny,\nx"),
        ("123456789012345678901234567890*x^32767", "123456789012345678901234567890*x^32767"),
    ] {
        assert_eq!(expanded(format!("x,y\n0\n{written}")), format!("x,y\n0\n{meant}\n"));
    }
    assert_eq!(expanded("x\n5\n0.5*x^2-x/3+10"), "x\n5\n3*x^2+3*x\n");
    assert_eq!(expanded("a[1,2],\nθ,e,\n0;\ne*θ*a[1,2]-1e-1"), "a[1,2],θ,e\n0\na[1,2]*θ*e-1/10\n");
}

#[test]
fn takes_any_encoding_and_line_end() {
    let plain = "x,y\n0\nx-1,\ny\n";
    for line_end in ["\n", "\r\n", "\r", "\u{2028}"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}# é\n{plain}").replace('\n', line_end);
            assert_eq!(expanded(&text), plain);
            for unit in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(expanded(text.encode_utf16().flat_map(unit).collect::<Vec<_>>()), plain);
            }
            assert_eq!(read(format!("{text}?").as_bytes()).unwrap_err().line, 6);
        }
    }
    let marked = format!("\u{feff}{plain}");
    let utf32: Vec<u8> = marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    assert_eq!(expanded(utf32), plain);
    assert_eq!(expanded(b"# Gr\xf6bner\nx,y\n0\nx-1,y"), plain);
    assert!(read(b"x\n0\nx\x961").unwrap_err().message.contains("UTF-8"));
}

#[test]
fn errors_name_their_place_and_cause() {
    let nested = format!("x\n0\n{}x", "(".repeat(100_000));
    for (text, line, column, cause) in [
        ("# nothing\n", 1, 1, "empty"),
        ("x,y,x\n0\nx", 1, 5, "repeated"),
        ("x y\n0\nx", 1, 3, "comma"),
        ("x\nx-1", 2, 1, "characteristic"),
        ("x\n2*x-1", 2, 2, "characteristic"),
        ("x\n91\nx", 2, 1, "prime"),
        ("x\n1\nx", 2, 1, "prime"),
        ("x\n18446744073709551629\nx", 2, 1, "2^63"),
        ("x\n0\n", 2, 2, "found the end"),
        ("x,y\n0\nx-1\ny-2", 4, 1, "comma"),
        ("x,y\n0\nx=1\n-y=2", 4, 3, "comma"),
        ("x\n0\n2x", 3, 2, "`*`"),
        ("x\n0\nx+w", 3, 3, "`w`"),
        ("x\n0\nx,,x", 3, 3, "found `,`"),
        ("x\n0\n(x+1,x", 3, 1, "never closed"),
        ("x\n0\nx+1)", 3, 4, "never opened"),
        ("x\n0\n1/x", 3, 3, "divide"),
        ("x\n0\nx/(1-1)", 3, 3, "zero"),
        ("x\n7\nx/14", 3, 3, "characteristic 7"),
        ("x\n5\n0.1*x", 3, 1, "characteristic 5"),
        ("x\n0\nx^-1", 3, 2, "negative"),
        ("x\n0\nx^0.5", 3, 3, "whole"),
        ("x\n0\nx^(1/2)", 3, 5, "whole"),
        ("x\n0\nx^2^3", 3, 4, "parentheses"),
        ("x\n0\nx>0", 3, 2, "equations"),
        ("e\n0\n2e-3", 3, 1, "ambiguous"),
        ("x\n0\nx-1,5", 3, 4, "ambiguous"),
        ("x,y\n0\nx-1,5*y,\ny-1", 3, 4, "ambiguous"),
        ("x\n0\nx^65537", 3, 1, "degree"),
        ("x,y\n0\nx^20000*y^20000", 3, 9, "degree"),
        ("x\n0\n(x^20000+1)*x^20000", 3, 1, "degree"),
        ("x\n0\n(x^2)^9223372036854775808", 3, 6, "degree"),
        ("x\n0\nx^18446744073709551617", 3, 3, "too large"),
        ("x\n0\n9^999999999", 3, 2, "limit"),
        ("x\n0\n1e999999999999", 3, 1, "limit"),
        ("a,b,c,d,e,f\n0\n(a+b+c+d+e+f+1)^5000", 3, 16, "limit"),
        (&nested, 3, 501, "nested"),
    ] {
        let error = read(text.as_bytes()).unwrap_err();
        assert_eq!((error.line, error.column), (line, column), "{error}");
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn errors_show_a_harmless_part_of_the_line() {
    let shown = read(b"x\n0\nx +\t\x1b[2J").unwrap_err().to_string();
    assert_eq!(
        shown,
        "line 3, column 5: unexpected character U+001B\n    x + \u{fffd}[2J\n        ^"
    );
    let long = format!("x\n0\n{0}y+{0}1", "x+".repeat(1000));
    assert!(read(long.as_bytes()).unwrap_err().to_string().len() < 300);
}

#[test]
fn reads_one_polynomial_in_a_ring() {
    let system = read(b"x,y\n7\nx").unwrap();
    let f = read_polynomial("y*x = 1/2", &system).unwrap();
    assert_eq!(f.display(&system.variables).to_string(), "x*y+3");
    assert_eq!(read_polynomial("x, y", &system).unwrap_err().column, 2);
}

/// A random expression, and its value at `point`.
fn expression(depth: u32, point: &[i32; 3], random: &mut Random) -> (String, Rational) {
    if depth == 0 {
        let i = random.random_range(0..6);
        let number = || (i.to_string(), i.into());
        return point.get(i).map_or_else(number, |&x| (["x", "y", "z"][i].into(), x.into()));
    }
    let (f, a) = expression(depth - 1, point, random);
    let (g, b) = expression(random.random_range(0..depth), point, random);
    match random.random_range(0..5) {
        0 => (format!("{f}+{g}"), a + b),
        1 => (format!("{f}-({g})"), a - b),
        2 => (format!("({f})*({g})"), a * b),
        3 => (format!("-({f})^2"), -a.square()),
        _ => (format!("({f})/11"), a / 11),
    }
}

#[test]
fn expansion_keeps_values_and_survives_printing() {
    let mut random = random(3, 0);
    for p in [0, 0, 0, 2, 7, (1 << 63) - 25].repeat(60) {
        let point = [(); 3].map(|()| random.random_range(-50..50));
        let (text, value) = expression(5, &point, &mut random);
        let system = read(format!("x,y,z\n{p}\n{text}").as_bytes()).unwrap();
        let mut difference = value;
        for term in system.polynomials[0].terms() {
            let c = &term.coefficient;
            assert!(if p == 0 { *c != 0 } else { c.is_integer() && *c > 0 && *c < p }, "{text}");
            let powers = point.iter().zip(&term.exponents);
            difference -= powers.fold(c.clone(), |c, (&x, &e)| c * Rational::from(x).pow(e as u32));
        }
        let vanishes = || Modulus::new(p).of_rational(&difference) == Some(0);
        assert!(if p == 0 { difference == 0 } else { vanishes() }, "{text}");
        assert_eq!(read(system.to_string().as_bytes()).unwrap(), system);
    }
}

#[test]
fn damaged_text_is_an_error_or_a_system() {
    let mut random = random(4, 0);
    let pieces: Vec<char> = "xye019.+-−*/^²()[]=,;#\\ \r\n\0é".chars().collect();
    for _ in 0..20_000 {
        let mut text: Vec<char> = "x,y\n7\n(x-1.5e1)^2*y=3/2,\nx^2-y".chars().collect();
        for _ in 0..random.random_range(1..4) {
            let place = random.random_range(0..text.len());
            text[place] = pieces[random.random_range(0..pieces.len())];
        }
        match read(String::from_iter(text).as_bytes()) {
            Ok(system) => assert_eq!(read(system.to_string().as_bytes()), Ok(system)),
            Err(error) => assert!(error.to_string().starts_with("line ")),
        }
    }
}

/// The problem that `text` poses, on one line, with `|` for each line end.
#[track_caller]
pub(in crate::system) fn posed(text: &str) -> String {
    posed_with(text, &Settings::default()).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

pub(in crate::system) fn posed_with(text: &str, settings: &Settings) -> Result<String, String> {
    let problem = read_problem(text.as_bytes(), settings).map_err(|error| error.to_string())?;
    assert!(problem.system.is_well_formed() && problem.meaning.suits(&problem.system), "{text}");
    Ok(problem.to_string().trim_end().replace(",\n", ", ").replace('\n', "|"))
}

/// Checks that each text is refused at the place where its marked part starts, and for its cause.
#[track_caller]
pub(in crate::system) fn assert_refused(cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|(marked, cause)| {
        let (text, offset) = (marked.replace('»', ""), marked.find('»').unwrap());
        let expected = Fault::new(offset, "").locate(&text);
        match read_problem(text.as_bytes(), &Settings::default()) {
            Err(ProblemError::Text(error))
                if (error.line, error.column) == (expected.line, expected.column)
                    && error.message.contains(cause) =>
            {
                None
            }
            Err(error) => Some(format!("{marked}\n{error}\n")),
            Ok(problem) => Some(format!("{marked}\nis read as\n{problem}\n")),
        }
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_header_keeps_its_strict_commas_and_products() {
    assert_eq!(posed("x,y\n0\nx^2+y^2-4\n- x + y"), "x,y|0|x^2+y^2-x+y-4");
    assert_eq!(posed("I,sin,pi\n0\nI*sin = pi"), "I,sin,pi|0|I*sin-pi");
    assert_refused(&[
        ("x,y\n0\nx-1\n»y-2", "comma"),
        ("x,y\n0\nx>0\n-y»<2", "comma"),
        ("x\n0\n2»x", "`*`"),
        ("x »y\n0\nx", "comma"),
        ("x\n»91\nx", "prime"),
        ("x\n0\nx+»w", "--set"),
        ("x\n0\n»f(x)", "function"),
    ]);
}

#[test]
fn settings_override_the_text() {
    let with = |text, variables: Option<&str>, characteristic, values: &[&str]| {
        let (variables, values) =
            (variables.map(Into::into), values.iter().map(|&it| it.into()).collect());
        posed_with(text, &Settings { variables, characteristic, values })
    };
    assert_eq!(with("a x^n = b", None, None, &["a=2", "b = 1/2", "n=3"]).unwrap(), "x|0|2*x^3-1/2");
    assert_eq!(with("x,y\n0\nx*y-1", None, Some(7), &["y=3"]).unwrap(), "x|7|3*x+6");
    assert_eq!(with("a := 1; x = a", None, None, &["a=5"]).unwrap(), "x|0|x-5");
    assert_eq!(with("V = I*R", Some("R,V,I"), None, &[]).unwrap(), "R,V,I|0|-R*I+V");
    for (outcome, cause) in [
        (with("x = a", None, None, &["b=1"]), "set, line 1, column 1: `b` does not occur"),
        (with("x = a", None, None, &["a=1", "a=2"]), "two values"),
        (with("x = a", None, None, &["a=x"]), "set, line 1, column 3"),
        (with("x = a", None, None, &["a"]), "NAME=VALUE"),
        (with("x = 1", None, None, &["x=1"]), "no unknown"),
        (with("x = a", Some("x"), None, &[]), "`a` is not among"),
        (with("x,I\n0\nx = I", Some("x"), None, &[]), "`I` is not among"),
        (with("x = a", Some("x,,a"), None, &[]), "variables, line 1, column 3"),
        (with("x = a", None, Some(6), &[]), "prime"),
    ] {
        assert!(outcome.as_ref().is_err_and(|error| error.contains(cause)), "{outcome:?}");
    }
}

#[test]
fn deep_and_doubling_texts_are_refused() {
    let chain =
        |link: fn(usize) -> String| (1..2000).map(link).collect::<String>() + "a0 := x; [a1999]";
    for text in [
        format!("{}x{}", "sqrt(".repeat(600), ")".repeat(600)),
        format!("{}x{}", "[".repeat(100_000), "]".repeat(100_000)),
        format!("{}x", "√".repeat(100_000)),
        format!("x = {}1", "2^(".repeat(900)) + &")".repeat(900),
        chain(|k| format!("a{k} := a{} + 1;", k - 1)),
        chain(|k| format!("a{k} := [a{0}, a{0}];", k - 1)),
    ] {
        let error = posed_with(&text, &Settings::default()).unwrap_err();
        assert!(error.contains("nest"), "{error}");
    }
}
