//! The Hilbert series of generic and of determinantal ideals of dimension zero (thesis, §3.1.1).
//!
//! Such a series is a polynomial, and is given by its coefficients from the constant one up. Their
//! sum is the degree D, and the largest is t.

use rug::Integer;

/// The series of as many generic polynomials as variables: Π (1 - τ^d) / (1 - τ).
pub fn generic(degrees: &[usize]) -> Vec<Integer> {
    times_geometric_sums(vec![1.into()], degrees)
}

/// The series of m generic polynomials in n > m variables, with the maximal minors of their
/// Jacobian matrix in n - 1 of those. The degrees are positive, and need not be equal.
///
/// The Eagon–Northcott complex resolves the minors. With e_i = d_i - 1, it gives the numerator
/// 1 - τ^(Σ e_i) · Σ_k (-1)^k · C(n - 1, m + k) · h_k(τ^e_1, …, τ^e_m), where h_k is the complete
/// symmetric polynomial. For equal degrees that is the series of the thesis's definition 1.8.
pub fn determinantal(degrees: &[usize], variables: usize) -> Vec<Integer> {
    let (m, codimension) = (degrees.len(), variables - degrees.len());
    let shift = degrees.iter().sum::<usize>() - m;
    let length = 1 + (codimension - 1) * degrees.iter().max().map_or(0, |d| d - 1);
    let mut complete = vec![vec![Integer::new(); length]; codimension];
    complete[0][0] = 1.into();
    for e in degrees.iter().map(|d| d - 1) {
        for k in 1..codimension {
            let (lower, higher) = complete.split_at_mut(k);
            higher[0][e..].iter_mut().zip(&lower[k - 1]).for_each(|(sum, term)| *sum += term);
        }
    }
    let mut series = vec![Integer::new(); shift + length];
    series[0] = 1.into();
    for (k, h) in complete.iter().enumerate() {
        let rank = Integer::from(variables - 1).binomial((m + k) as u32) * [-1, 1][k % 2];
        series[shift..].iter_mut().zip(h).for_each(|(sum, term)| *sum += &rank * term);
    }
    (0..codimension).for_each(|_| divide_by_one_minus_tau(&mut series));
    times_geometric_sums(series, degrees)
}

/// Multiplies by 1 + τ + … + τ^(d - 1), for each of the degrees.
fn times_geometric_sums(mut series: Vec<Integer>, degrees: &[usize]) -> Vec<Integer> {
    for &d in degrees {
        let subtracted = series.clone();
        series.resize(series.len() + d - 1, Integer::new());
        series.iter_mut().skip(d).zip(subtracted).for_each(|(sum, term)| *sum -= term);
        divide_by_one_minus_tau(&mut series);
    }
    series
}

fn divide_by_one_minus_tau(series: &mut [Integer]) {
    let mut sum = Integer::new();
    for coefficient in series {
        sum += &*coefficient;
        coefficient.clone_from(&sum);
    }
}
