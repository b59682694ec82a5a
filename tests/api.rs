//! The library, as an application uses it.

use polyfleet::{Answer, Options, System, solve};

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
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&json).unwrap()["degree"], 4);
    };
    std::thread::scope(|scope| (1..=8).for_each(|k| drop(scope.spawn(move || work(k)))));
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
