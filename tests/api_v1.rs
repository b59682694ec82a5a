//! A program written against the whole documented API of commit c45fc0f.
//!
//! This file is frozen. If it stops compiling or passing, mend the library and not the file.

use polyfleet::{
    Answer, Error, GuessOptions, Interval, Options, Recurrences, Solution, System,
    guess_adaptively, solve,
};
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

#[test]
fn the_types_keep_their_traits() {
    fn plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn comparable<T: Eq>() {}
    fn displayable<T: Display>() {}
    fn defaultable<T: Default>() {}
    fn error<T: std::error::Error>() {}
    fn parsable<T: FromStr<Err = Error>>() {}

    let _ = [plain::<Answer>, plain::<Error>, plain::<GuessOptions>, plain::<Interval>];
    let _ = [plain::<Options>, plain::<Recurrences>, plain::<Solution>, plain::<System>];
    let _ = [comparable::<Error>, comparable::<Interval>, comparable::<Recurrences>];
    let _ = [comparable::<Solution>, comparable::<System>];
    let _ = [displayable::<Answer>, displayable::<Error>, displayable::<System>];
    let _ = [defaultable::<GuessOptions>, defaultable::<Options>];
    let _ = [error::<Error>, parsable::<System>];
}

#[test]
fn reads_systems() -> Result<(), Error> {
    let system: System = System::from_bytes(b"x, y\n7\nx*(x+1) = y")?;
    let (variables, characteristic): (&[String], u64) =
        (system.variables(), system.characteristic());
    assert_eq!((variables.join(" "), characteristic), ("x y".into(), 7));
    assert_eq!(system.to_string(), "x,y\n7\nx^2+x+6*y\n");
    assert_eq!(system.to_string().parse::<System>()?, system);

    let error: Error = "x\n0\ny".parse::<System>().unwrap_err();
    assert!(error.is_bad_input() && error.to_string().starts_with("line 3, column 1"));
    Ok(())
}

#[test]
fn solves_over_the_rationals() -> Result<(), Error> {
    let system: System = "x, y\n0\n(2*x-1)^2*(x^2+1)*(x-3)*(x-4), y = 2".parse()?;
    let options: Options = Options::new()
        .precision(64u32)
        .roots(true)
        .complex(true)
        .certify(true)
        .saturate("x-3")
        .colon("x-4")
        .threads(2usize)
        .seed(1u64);
    let call: fn(&System, &Options) -> Result<Answer, Error> = solve;
    let answer = call(&system, &options)?;
    let counts: (Option<usize>, Option<u64>, Option<usize>) =
        (answer.dimension(), answer.degree(), answer.solution_count());
    assert_eq!(counts, (Some(0), Some(4), Some(3)));
    assert!(answer.solutions_are_proved() && !answer.count_is_proved());
    assert!(answer.to_string().contains("3 distinct solutions over the complex numbers"));

    let real: &[Solution] = answer.real_solutions().unwrap();
    let (multiplicity, exact): (usize, Option<Vec<String>>) =
        (real[0].multiplicity(), real[0].exact());
    assert_eq!((real.len(), multiplicity, exact), (1, 2, Some(vec!["1/2".into(), "2".into()])));
    let sides: &[Interval] = real[0].real_parts();
    let x: (String, String, f64) = (sides[0].low(), sides[0].high(), sides[0].to_f64());
    assert_eq!(x, ("1/2".into(), "1/2".into(), 0.5));
    assert_eq!(real[0].imaginary_parts(), None::<&[Interval]>);

    let complex: &[Solution] = answer.complex_solutions().unwrap();
    let heights = complex.iter().map(|it| it.imaginary_parts().unwrap()[0].to_f64().abs());
    assert!((heights.sum::<f64>() - 2.0).abs() < 1e-12);

    let mut json = Vec::new();
    let written: std::io::Result<()> = answer.write_json(&mut json);
    assert!(written.is_ok() && json.starts_with(b"{\n  \"document\": \"solve\""));
    Ok(())
}

#[test]
fn solves_over_a_prime_field() -> Result<(), Error> {
    let answer = solve(&"x\n7\nx^2-2".parse()?, &Options::default())?;
    let points: Option<&[Vec<u64>]> = answer.field_solutions();
    assert_eq!(points, Some(&[vec![3], vec![4]][..]));
    Ok(())
}

#[test]
fn guesses_from_a_function() -> Result<(), Error> {
    let options: GuessOptions = GuessOptions::new()
        .characteristic(65521u64)
        .order("lex")
        .cone(&[1i32])
        .lattice(&[1i32])
        .spare_rows(8u32)
        .limit(32usize)
        .seed(1u64);
    // The function need not be `Send` or `'static`.
    let calls = std::cell::Cell::new(0usize);
    let term = |index: &[u64]| {
        calls.set(calls.get() + 1);
        index[0]
    };
    let found: Recurrences = guess_adaptively(1usize, term, &options)?;
    let (relations, confirmations): (&[String], &[u64]) =
        (found.relations(), found.confirmations());
    assert_eq!(relations, ["x^2+65519*x+1"]);
    assert!(confirmations[0] > 0 && found.is_complete());
    assert_eq!(found.queries(), calls.get());
    Ok(())
}
