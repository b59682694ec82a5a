//! The library, as an application uses it.

use polyfleet::{
    Answer, GroebnerOptions, GuessOptions, Options, Phase, Polynomial, System, Table, groebner,
    guess, guess_adaptively, solve,
};
use serde_json::{Value, json};
use std::sync::{Arc, Mutex};

fn answer(text: &str, options: Options) -> Answer {
    solve(&text.parse().unwrap(), &options).unwrap()
}

#[test]
fn threads_solve_at_once_and_leave_the_global_pool_alone() {
    let start = std::sync::Barrier::new(8);
    let work = |k: usize| {
        let text = format!("x,y\n0\n(x^2-2)*(3*x-{k})^2, y-{k}*x");
        start.wait();
        let found = answer(&text, Options::new().threads(1 + k % 3).complex(true));
        assert_eq!(
            (found.dimension(), found.degree(), found.solution_count()),
            (Some(0), Some(4), Some(3))
        );
        for solution in found.real_solutions().unwrap() {
            let [x, y] = [0, 1].map(|index| solution.real_parts()[index].to_f64());
            let expected =
                if solution.exact().is_some() { (k as f64 / 3.0, 2) } else { (2f64.sqrt(), 1) };
            assert!((x.abs() - expected.0).abs() < 1e-12 && (y - k as f64 * x).abs() < 1e-12);
            assert_eq!(solution.multiplicity(), expected.1);
        }
        assert_eq!(found.real_solutions().unwrap().len(), 3);
        assert_eq!(
            found.to_string(),
            answer(&text, Options::new().threads(1).complex(true)).to_string()
        );
        let mut json = Vec::new();
        found.write_json(&mut json).unwrap();
        assert_eq!(serde_json::from_slice::<Value>(&json).unwrap()["degree"], 4);
    };
    std::thread::scope(|scope| (1..=8).for_each(|k| drop(scope.spawn(move || work(k)))));
    let basis =
        groebner(&"x,y\n0\nx^2-y, x*y-1".parse().unwrap(), &GroebnerOptions::new()).unwrap();
    assert!(basis.to_string().contains("x*y - 1") && basis.write_json(std::io::sink()).is_ok());
    rayon::ThreadPoolBuilder::new().build_global().expect("the global pool is still free");
}

#[test]
fn every_kind_of_answer() {
    let empty = answer("x\n0\nx, x-1", Options::new());
    assert_eq!((empty.dimension(), empty.real_solutions()), (None, Some(&[][..])));
    let curve = answer("x,y\n0\nx^2-y^3", Options::new());
    assert_eq!(
        (curve.dimension(), curve.degree(), curve.solution_count()),
        (Some(1), Some(3), None)
    );
    let modular = answer("x\n7\nx^2-2", Options::new());
    assert_eq!(modular.field_solutions(), Some(&[vec![3], vec![4]][..]));
    let bare = answer("x\n0\nx^2-2", Options::new().roots(false));
    assert!(bare.real_solutions().is_none() && !bare.solutions_are_proved());
    let proved = answer("x\n0\nx^2+1", Options::new().certify(true).complex(true).seed(1));
    assert!(proved.solutions_are_proved() && proved.count_is_proved());
    let unit = &proved.complex_solutions().unwrap()[0].imaginary_parts().unwrap()[0];
    assert!((unit.to_f64().abs() - 1.0).abs() < 1e-15);
}

#[test]
fn excludes_solutions() {
    let degree = |options| answer("x\n0\nx^3*(x^2-1)", options).degree();
    assert_eq!(degree(Options::new().saturate("x")), Some(2));
    assert_eq!(degree(Options::new().colon("x").saturate("x = 1")), Some(3));
}

#[test]
fn bad_input_is_an_error() {
    let error = "x\n0\n2x".parse::<System>().unwrap_err();
    assert!(error.is_bad_input() && error.to_string().starts_with("line 3, column 2"));
    let (system, options) = ("x\n7\nx".parse().unwrap(), Options::new);
    for options in [
        options().precision(0),
        options().threads(0),
        options().complex(true),
        options().colon("y"),
    ] {
        assert!(solve(&system, &options).unwrap_err().is_bad_input());
    }
}

#[test]
fn the_typed_parametrization_is_that_of_the_json() {
    for text in ["x,y\n0\n3*x-y, (y^2-2)*(y-1)^2", "x,y\n0\nx^2-2, y^2-3", "x,y\n101\nx, y^2-2"] {
        let (found, mut bytes) = (answer(text, Options::new()), Vec::new());
        found.write_json(&mut bytes).unwrap();
        let exact = found.parametrization().unwrap();
        let coordinates = exact.coordinates().iter();
        let factors = exact.factors().iter();
        let typed = json!({
            "form": exact.form(),
            "eliminant": exact.eliminant(),
            "denominator": exact.denominator(),
            "coordinates": Value::from_iter(
                coordinates.map(|v| json!({"numerator": v.numerator(), "scale": v.scale()}))
            ),
            "factors": Value::from_iter(
                factors.map(|f| json!({"multiplicity": f.multiplicity(), "polynomial": f.polynomial()}))
            ),
        });
        assert_eq!(typed, serde_json::from_slice::<Value>(&bytes).unwrap()["parametrization"]);
        assert_eq!(found.variables(), ["x", "y"]);
    }
    assert_eq!(answer("x,y\n0\nx-y", Options::new()).parametrization(), None);
}

#[test]
fn computes_bases() {
    let system: System = "t,x,y\n0\nt^2*(x-t^2), t^2*(2*y-t^3)".parse().unwrap();
    let texts = |list: Vec<Polynomial>| list.iter().map(ToString::to_string).collect::<Vec<_>>();
    let basis = |options: GroebnerOptions| groebner(&system, &options.eliminate(1)).unwrap();
    let options = GroebnerOptions::new;

    let cusp = basis(options().saturate("t").order("lex").reduce("x^3/8").reduce("0"));
    assert_eq!(cusp.variables(), ["x", "y"]);
    assert_eq!((cusp.dimension(), cusp.degree()), (Some(1), Some(3)));
    let terms: Vec<_> = cusp.polynomials()[0].terms().collect();
    assert_eq!(terms, [("1".into(), &[3, 0][..]), ("-4".into(), &[0, 2][..])]);
    assert_eq!(texts(cusp.normal_forms()), ["1/2*y^2", "0"]);
    assert!(cusp.to_string().contains("x^3 - 4*y^2"));
    let mut bytes = Vec::new();
    cusp.write_json(&mut bytes).unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&bytes).unwrap()["basis"], json!(["x^3-4*y^2"]));

    assert_eq!(texts(basis(options().colon("t^2").leading(true)).polynomials()), ["x^3"]);
    assert!(basis(options().colon("t")).polynomials().is_empty());
    assert_eq!(basis(options().saturate("0")).dimension(), None);
    for options in [options().order("best"), options().eliminate(3), options().reduce("z")] {
        assert!(groebner(&system, &options).unwrap_err().is_bad_input());
    }
}

#[test]
fn guesses_from_tables() {
    let options = GuessOptions::new;
    let relations = |table: &Table, options| guess(table, &options).unwrap().relations().join(" ");
    let halves = Table::from_sequence((0..8).map(|i| format!("-1000/{}", 1 << i))).unwrap();
    assert_eq!(relations(&halves, options()), "2*x-1");
    assert_eq!(relations(&halves, options().characteristic(65521).algorithm("bms")), "x+32760");
    let backwards = Table::from_terms((-4..4).rev().map(|i| ([i], i))).unwrap();
    assert_eq!(relations(&backwards, options()), "x^2-2*x+1");
    let binomials = Table::from_text(include_str!("../examples/binomial.txt"));
    assert_eq!(relations(&binomials, options()), "x*y-y-1");

    for name in ["adaptive", "adaptive-bms", "adaptive-polynomial"] {
        let found = guess_adaptively(1, |n| n[0], &options().algorithm(name)).unwrap();
        assert_eq!(found.relations(), ["x^2-2*x+1"]);
    }

    let short = Table::from_rows("1 1\n2 3 5", 0).unwrap();
    let found = guess(&short, &options()).unwrap();
    assert_eq!((found.relations().len(), found.queries(), found.reached_limit()), (0, 5, false));
    assert_eq!(found.left_out(), ["x^2"]);
    assert_eq!(guess(&short, &options().confirmations(0)).unwrap().derived(), [false]);
}

#[test]
fn bad_tables_are_errors() {
    let options = GuessOptions::new;
    let good = Table::from_sequence(0..9).unwrap();
    let errors = [
        Table::from_sequence(["1", "2, 3"]).err(),
        Table::from_terms([(vec![0], 1), (vec![0, 1], 1)]).err(),
        Table::from_terms([([0; 0], 1)]).err(),
        Table::from_terms([([0; 9], 1)]).err(),
        guess(&Table::from_sequence([0; 0]).unwrap(), &options()).err(),
        guess(&Table::from_terms([([0], 1), ([2], 1)]).unwrap(), &options()).err(),
        guess(&good, &options().characteristic(1)).err(),
        guess(&good, &options().algorithm("best")).err(),
        guess(&good, &options().algorithm("bm").degree(1)).err(),
        guess(&good, &options().cone(&[0, 0])).err(),
        guess_adaptively(1, |n| n[0], &options().degree(1)).err(),
        guess_adaptively(1, |n| n[0], &options().algorithm("bms")).err(),
    ];
    for (index, error) in errors.into_iter().enumerate() {
        assert!(error.is_some_and(|it| it.is_bad_input() && !it.is_cancelled()), "case {index}");
    }
}

#[test]
fn progress_is_reported_on_the_calling_thread() {
    let (caller, seen) = (std::thread::current().id(), Arc::new(Mutex::new(Vec::new())));
    let log = seen.clone();
    let options = Options::new().certify(true).on_progress(move |progress| {
        assert_eq!(std::thread::current().id(), caller);
        log.lock().unwrap().push(*progress);
    });
    answer("x\n0\nx^2-2", options);
    let seen = seen.lock().unwrap();
    let (first, last) = (seen[0], seen[seen.len() - 1]);
    assert_eq!((first.phase(), first.primes()), (Phase::Learning, 0));
    assert!(seen.iter().any(|progress| progress.phase() == Phase::Certifying));
    assert!(last.phase() == Phase::Roots && last.primes() > 0 && last.modulus_bits() > 0);
}
