use super::*;
use crate::solve::{Method, SolveJob};
use crate::system::{Polynomial, System, Term, example, read};

fn measured(system: System) -> Estimate {
    let (exclusions, method) = (Vec::new(), Method::default());
    let job = SolveJob { system, exclusions, seed: 1, first_prime: None, method };
    estimate(&job, &MemoryUse::default, || ()).unwrap()
}

/// The prediction's family, which must agree with F4 modulo a prime.
#[track_caller]
fn confirmed(system: System) -> Family {
    let predicted = predict(&system).expect("the system is recognized");
    let found = measured(system.in_characteristic(1_073_741_827).unwrap());
    assert_eq!(
        (predicted.dimension as i64, predicted.degree, predicted.dense_rows),
        (found.dimension, found.degree, found.dense_rows.map(Into::into))
    );
    predicted.family
}

/// The table's densities count one row more than t: for d = 2 the thesis's own formula gives
/// t = 275, 426 and 623.
#[test]
fn reproduces_table_3_1_of_the_thesis() {
    for ((d, m, n), degree, density) in [
        ((2, 4, 9), 896, 30.80),
        ((2, 4, 10), 1344, 31.77),
        ((2, 4, 11), 1920, 32.50),
        ((3, 3, 6), 2160, 18.52),
        ((3, 3, 7), 6480, 18.31),
        ((3, 3, 8), 18144, 18.72),
        ((4, 2, 5), 1728, 15.45),
        ((4, 2, 6), 6480, 15.13),
        ((5, 2, 5), 6400, 11.94),
        ((6, 2, 5), 18000, 9.63),
    ] {
        let series = series::determinantal(&vec![d; m], n);
        let found = Prediction::of_series(Family::Determinantal, series);
        assert_eq!(found.degree, degree);
        let t = found.dense_rows.unwrap().to_f64();
        assert!((100.0 * (t + 1.0) / f64::from(degree) - density).abs() < 0.01, "{d} {m} {n}");
    }
}

#[test]
fn predictions_agree_with_f4() {
    for name in ["cp-3-4-2", "cp-2-5-2", "cp-2-6-3", "cp-4-3-1", "cp-2-4-1", "cp-3-4-3", "cp-2-5-5"]
    {
        let system = example(name).unwrap();
        let is_square = system.polynomials.len() == system.variables.len();
        assert_eq!(confirmed(system) == Family::Generic, is_square, "{name}");
    }
    let mut system = example("cp-3-4-4").unwrap();
    system.polynomials[1] = example("cp-2-4-4").unwrap().polynomials.remove(0);
    assert_eq!(confirmed(system.clone()), Family::Generic);
    system.polynomials.truncate(2);
    assert_eq!(confirmed(system), Family::Generic);
}

#[test]
fn minors_are_recognized_in_any_order_and_scaling_and_for_unequal_degrees() {
    let mut system = example("cp-3-4-2").unwrap();
    system.polynomials.swap(0, 3);
    let scaled = |term: Term| Term { coefficient: term.coefficient * -7, ..term };
    system.polynomials[0] = system.polynomials[0].terms().map(scaled).collect();
    assert_eq!(confirmed(system), Family::Determinantal);

    let [f, g] = ["cp-2-4-4", "cp-3-4-4"].map(|name| example(name).unwrap());
    let derivative = |system: &System, i: usize| {
        let derive = |mut term: Term| {
            term.coefficient *= term.exponents[i];
            term.exponents[i] = term.exponents[i].checked_sub(1)?;
            Some(term)
        };
        let f: Polynomial = system.polynomials[0].terms().filter_map(derive).collect();
        format!("({})", f.display(&system.variables))
    };
    let minors = [(0, 2), (0, 3), (2, 3)].map(|(i, j)| {
        format!(
            "{}*{}-{}*{}",
            derivative(&f, i),
            derivative(&g, j),
            derivative(&f, j),
            derivative(&g, i)
        )
    });
    let [f, g] = [&f, &g].map(|it| it.polynomials[0].display(&it.variables).to_string());
    let text = format!("x1,x2,x3,x4\n0\n{},{f},{g}", minors.join(","));
    assert_eq!(confirmed(read(text.as_bytes()).unwrap()), Family::Determinantal);
}

#[test]
fn other_systems_get_no_prediction() {
    let mut altered = example("cp-3-4-2").unwrap();
    altered.polynomials[4] = altered.polynomials[4].terms().skip(1).collect();
    assert_eq!(predict(&altered), None);
    for name in ["cyclic-5", "eco-6", "noon-4", "sos-2-3-2"] {
        assert_eq!(predict(&example(name).unwrap()), None, "{name}");
    }
    for text in ["x\n0\n1", "x\n2\nx,x+1", "x,y\n3\nx+y,x-y,1", "x,y\n0\n0,x^3*y"] {
        assert_eq!(predict(&read(text.as_bytes()).unwrap()), None, "{text}");
    }
}

#[test]
fn extrapolation_waits_for_enough_values_of_one_kind() {
    let value = |bits: u32| crate::lift::Fraction::from(rug::Rational::from(1) << (bits - 1));
    let found: Vec<_> = (1..=100).map(value).collect();
    assert_eq!(height::extrapolated(&found, (2500, 5), 150), Some(500));
    assert_eq!(height::extrapolated(&found, (25_000, 5), 150), None);
    assert_eq!(height::extrapolated(&found, (2500, 50), 150), None);
    assert_eq!(height::extrapolated(&found, (2500, 5), 1500), None);
}
