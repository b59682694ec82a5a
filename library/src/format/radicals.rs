//! Real algebraic numbers by radicals: the roots of quadratics, binomials and biquadratics.

use rug::ops::Pow;
use rug::{Integer, Rational};

/// Powers of the numbers up to this bound are taken out of a radicand.
const TRIAL_BOUND: u32 = 1 << 12;

/// The root of a minimal polynomial in a closed interval, such as `(1 + sqrt(5))/2`, `-(3/2)^(1/5)`
/// or `sqrt(2 + sqrt(3))`. The coefficients ascend by degree and end positive. Every radicand is
/// positive, and every radical means its positive value.
///
/// Returns `None` for a polynomial of another shape, and unless the interval holds just one root.
pub fn radical(minimal: &[Integer], bounds: &[Rational; 2]) -> Option<String> {
    let [constant, middle @ .., leading] = minimal else { return None };
    if constant.is_zero() || !leading.is_positive() || bounds[0] > bounds[1] {
        return None;
    }
    match middle {
        [] => None,
        [linear] => only(quadratic_roots([constant, linear, leading], bounds)),
        _ if middle.iter().all(Integer::is_zero) => {
            let order = u32::try_from(middle.len() + 1).ok()?;
            let power = -Rational::from((constant, leading));
            signed_root(bounds, |negative, sizes| {
                let size = if negative && order % 2 == 1 { -power.clone() } else { power.clone() };
                let [low, high] = sizes.map(|x| x.pow(order));
                Vec::from_iter((low <= size && size <= high).then(|| nth_root(size, order)))
            })
        }
        [linear, square, cubic] if linear.is_zero() && cubic.is_zero() => {
            signed_root(bounds, |_, sizes| {
                let squares = sizes.map(Rational::square);
                let roots = quadratic_roots([constant, square, leading], &squares);
                roots.iter().map(|square| format!("sqrt({square})")).collect()
            })
        }
        _ => None,
    }
}

fn only(mut texts: Vec<String>) -> Option<String> {
    texts.pop().filter(|_| texts.is_empty())
}

/// The only root in `bounds`. For either sign, `sizes_in` is told whether it is negative and the
/// range of the absolute values, and lists the absolute values of the roots there.
fn signed_root(
    [low, high]: &[Rational; 2],
    sizes_in: impl Fn(bool, [Rational; 2]) -> Vec<String>,
) -> Option<String> {
    let mut roots = Vec::new();
    if high.is_positive() {
        roots = sizes_in(false, [low.clone().max(Rational::new()), high.clone()]);
    }
    if low.is_negative() {
        let sizes = sizes_in(true, [(-high.clone()).max(Rational::new()), -low.clone()]);
        roots.extend(sizes.iter().map(|size| format!("-{size}")));
    }
    only(roots)
}

/// The roots of c + b·x + a·x² in the interval, if they are irrational. `a` must be positive.
fn quadratic_roots([c, b, a]: [&Integer; 3], bounds: &[Rational; 2]) -> Vec<String> {
    let discriminant = b.clone().square() - a.clone() * c * 4u32;
    if discriminant.is_negative() || discriminant.is_perfect_square() {
        return Vec::new();
    }
    // At a root, y = 2a·x + b is ±√discriminant, and y·|y| ascends with x.
    let [low, high] = bounds.each_ref().map(|x| {
        let y = x.clone() * a * 2u32 + b;
        y.clone().abs() * y
    });
    let is_inside = |sign: &i32| {
        let signed = discriminant.clone() * sign;
        low <= signed && signed <= high
    };
    let text = |sign: i32| {
        let (outside, radicand) = without_powers(discriminant.clone(), 2);
        let denominator = a.clone() * 2u32;
        let common = outside.clone().gcd(b).gcd(&denominator);
        let surd = times(&(outside / &common), format!("sqrt({radicand})"));
        let (whole, denominator) = (-b.clone() / &common, denominator / &common);
        let operator = if sign < 0 { '-' } else { '+' };
        match (whole.is_zero(), denominator == 1) {
            (true, _) => over(if sign < 0 { format!("-{surd}") } else { surd }, &denominator),
            (false, true) => format!("{whole} {operator} {surd}"),
            (false, false) => format!("({whole} {operator} {surd})/{denominator}"),
        }
    };
    [-1, 1].into_iter().filter(is_inside).map(text).collect()
}

/// The positive root of the given order of a positive number.
fn nth_root(power: Rational, order: u32) -> String {
    let (numerator, denominator) = power.into_numer_denom();
    let [(factor, numerator), (divisor, denominator)] =
        [numerator, denominator].map(|n| without_powers(n, order));
    let base = if denominator == 1 {
        numerator.to_string()
    } else {
        format!("({numerator}/{denominator})")
    };
    over(times(&factor, format!("{base}^(1/{order})")), &divisor)
}

/// Writes a positive n as k^order·m, and returns k and m. Powers of large primes may stay in m.
fn without_powers(mut n: Integer, order: u32) -> (Integer, Integer) {
    let mut outside = Integer::from(1);
    // The factors that stay inside are set aside, so that what is left may be a perfect power.
    let mut inside = Integer::from(1);
    for divisor in 2..=TRIAL_BOUND {
        if n < divisor {
            break;
        }
        if n.is_divisible_u(divisor) {
            let count = n.remove_factor_mut(&divisor.into());
            outside *= Integer::from(divisor).pow(count / order);
            inside *= Integer::from(divisor).pow(count % order);
        }
    }
    match n.clone().root_rem(Integer::new(), order) {
        (root, remainder) if remainder.is_zero() => (outside * root, inside),
        _ => (outside, inside * n),
    }
}

fn times(factor: &Integer, text: String) -> String {
    if *factor == 1 { text } else { format!("{factor}*{text}") }
}

fn over(text: String, divisor: &Integer) -> String {
    if *divisor == 1 { text } else { format!("{text}/{divisor}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(minimal: &[i64], low: f64, high: f64) -> Option<String> {
        let minimal: Vec<Integer> = minimal.iter().map(|&c| c.into()).collect();
        radical(&minimal, &[low, high].map(|x| Rational::from_f64(x).unwrap()))
    }

    /// Reads the operators that bind at least as tightly as `level`: sums, products or powers.
    fn evaluate(text: &mut &str, level: usize) -> f64 {
        let skip =
            |text: &mut &str, word| text.strip_prefix(word).map(|rest| *text = rest).is_some();
        let is_root = skip(text, "sqrt");
        let mut value = if skip(text, "(") {
            let inner = evaluate(text, 0);
            assert!(skip(text, ")") && (!is_root || inner > 0.0));
            if is_root { inner.sqrt() } else { inner }
        } else if skip(text, "-") {
            -evaluate(text, 2)
        } else {
            let length = text.bytes().take_while(u8::is_ascii_digit).count();
            let (digits, rest) = text.split_at(length);
            *text = rest;
            digits.parse().unwrap()
        };
        loop {
            value = match level {
                _ if skip(text, "^") => value.powf(evaluate(text, 2)),
                ..=1 if skip(text, "*") => value * evaluate(text, 2),
                ..=1 if skip(text, "/") => value / evaluate(text, 2),
                0 if skip(text, " + ") => value + evaluate(text, 1),
                0 if skip(text, " - ") => value - evaluate(text, 1),
                _ => return value,
            };
        }
    }

    #[test]
    fn the_usual_forms() {
        let cases: [(&[i64], f64, &str); 10] = [
            (&[-1, -1, 1], 1.6, "(1 + sqrt(5))/2"),
            (&[-9, 0, 8], -1.1, "-3*sqrt(2)/4"),
            (&[-1, 2, 1], -2.4, "-1 - sqrt(2)"),
            (&[-2, 0, 1_000_006_000_009], 0.1, "sqrt(2)/1000003"),
            (&[-2, 0, 0, 1], 1.3, "2^(1/3)"),
            (&[-16, 0, 0, 27], 0.8, "2*2^(1/3)/3"),
            (&[3, 0, 0, 0, 0, 2], -1.1, "-(3/2)^(1/5)"),
            (&[-2, 0, 0, 0, 1], -1.2, "-2^(1/4)"),
            (&[1, 0, -4, 0, 1], 1.9, "sqrt(2 + sqrt(3))"),
            (&[5, 0, -5, 0, 1], -1.2, "-sqrt((5 - sqrt(5))/2)"),
        ];
        for (minimal, near, expected) in cases {
            assert_eq!(text(minimal, near - 0.1, near + 0.1).as_deref(), Some(expected));
        }
    }

    #[test]
    fn other_shapes_and_intervals_without_a_single_root_give_nothing() {
        let others: [&[i64]; 6] =
            [&[], &[1], &[-1, 2], &[-1, -1, 0, 1], &[1, 0, 1], &[2, 0, 0, 0, 1]];
        let symmetric: [&[i64]; 3] = [&[-2, 0, 1], &[-2, 0, 0, 0, 1], &[1, 0, -4, 0, 1]];
        for minimal in others.into_iter().chain(symmetric) {
            assert_eq!([text(minimal, -9.0, 9.0), text(minimal, 5.0, 6.0)], [None, None]);
        }
        assert_eq!(text(&[1, 0, -4, 0, 1], 0.0, 2.0), None);
    }

    #[test]
    fn each_text_evaluates_to_its_root() {
        let mut count = 0;
        let mut check = |minimal: &[i64], root: f64| {
            let found = text(minimal, root - 1e-9, root + 1e-9).unwrap();
            let mut rest = &found[..];
            assert!((evaluate(&mut rest, 0) - root).abs() < 1e-9 && rest.is_empty(), "{found}");
            count += 1;
        };
        for (a, b, c) in (0..9 * 19 * 37i64).map(|k| (1 + k % 9, k / 9 % 19 - 9, k / 171 - 18)) {
            let discriminant = b * b - 4 * a * c;
            if discriminant > 0 && discriminant.isqrt().pow(2) != discriminant {
                for sign in [-1.0, 1.0] {
                    let root = (sign * (discriminant as f64).sqrt() - b as f64) / (2 * a) as f64;
                    check(&[c, b, a], root);
                    if root > 0.0 {
                        check(&[c, 0, b, 0, a], root.sqrt());
                        check(&[c, 0, b, 0, a], -root.sqrt());
                    }
                }
            }
            if b >= 3 && c != 0 && (c < 0 || b % 2 == 1) {
                let size = (c.abs() as f64 / a as f64).powf(1.0 / b as f64);
                let minimal = [vec![c], vec![0; b as usize - 1], vec![a]].concat();
                check(&minimal, if c > 0 || b % 2 == 0 && a > 4 { -size } else { size });
            }
        }
        assert!(count > 10_000);
    }
}
