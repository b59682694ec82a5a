//! The usual benchmark families, from their definitions.
//!
//! A name goes into [`example`], and a system over Q comes out. Each family is one short function,
//! here or in `dense.rs`.

mod dense;

use super::ring::{BudgetedRing, RingError, Sum, multiply_powers};
use super::{Polynomial, System, read};
use rug::{Integer, Rational};

const MAX_SIZE: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ExampleError {
    #[error(
        "there is no example {0:?}: the families are katsura-N, eco-N, henrion-N, noon-N, \
         cyclic-N, reimer-N, cp-D-N-P and sos-D-N-P, with N in 2..={MAX_SIZE}, D in 1..={MAX_SIZE} \
         and P in 1..=N"
    )]
    Unknown(String),
    #[error("the example {0:?} has too many terms to write down")]
    TooLarge(String),
}

/// The system over Q that a name such as `katsura-10` or `cp-3-5-2` stands for. N is the number
/// of variables.
pub fn example(name: &str) -> Result<System, ExampleError> {
    let unknown = || ExampleError::Unknown(name.into());
    let (family, sizes) = name.split_once('-').ok_or_else(unknown)?;
    let size = |text: &str| text.parse().ok().filter(|size| (1..=MAX_SIZE).contains(size));
    let sizes: Vec<usize> =
        sizes.split('-').map(size).collect::<Option<_>>().ok_or_else(unknown)?;
    let (&[n @ 2..=MAX_SIZE] | &[_, n @ 2..=MAX_SIZE, _]) = sizes.as_slice() else {
        return Err(unknown());
    };
    let mut builder = Builder { n, ring: BudgetedRing::new(n, 0, 2 * BudgetedRing::BUDGET) };
    let polynomials = match (family, sizes.as_slice()) {
        ("katsura", [_]) => builder.katsura(),
        ("eco", [_]) => builder.eco(),
        ("henrion", [_]) => builder.henrion(),
        ("noon", [_]) => builder.noon(),
        ("cyclic", [_]) => builder.cyclic(),
        ("reimer", [_]) => builder.reimer(),
        ("cp", &[degree, _, count]) if count <= n => builder.critical_points(degree, count),
        ("sos", &[degree, _, count]) if count <= n => builder.sum_of_squares(degree, count),
        _ => return Err(unknown()),
    };
    Ok(System {
        variables: (1..=n).map(|i| format!("x{i}")).collect(),
        characteristic: 0,
        polynomials: polynomials.map_err(|_| ExampleError::TooLarge(name.into()))?,
    })
}

impl System {
    /// Reads this system's text in another characteristic. The error says why it has no meaning
    /// there.
    pub fn in_characteristic(self, characteristic: u64) -> Result<Self, String> {
        if characteristic == self.characteristic {
            return Ok(self);
        }
        read(Self { characteristic, ..self }.to_string().as_bytes()).map_err(|error| error.message)
    }
}

type Polynomials = Result<Vec<Polynomial>, RingError>;

struct Builder {
    n: usize,
    ring: BudgetedRing,
}

impl Builder {
    /// The sum of terms, each given by a coefficient and the indices of its variables.
    fn sum<C: Into<Rational>>(
        &mut self,
        terms: impl IntoIterator<Item = (C, Vec<usize>)>,
    ) -> Result<Polynomial, RingError> {
        let mut sum = Sum::default();
        for (coefficient, factors) in terms {
            let mut term = self.ring.term(coefficient)?;
            factors.iter().for_each(|&i| multiply_powers(&mut term.powers, &[(i as u16, 1)]));
            self.ring.add(&mut sum, &term)?;
        }
        self.ring.total(sum)
    }

    /// Σ u_l = 1 and Σ u_l u_(m-l) = u_m, where u_(-l) = u_l and u_l = 0 from l = n on.
    fn katsura(&mut self) -> Polynomials {
        let n = self.n;
        let indices = 1 - n as isize..n as isize;
        let linear = indices.clone().map(|l| (1, vec![l.unsigned_abs()]));
        let mut system = vec![self.sum(linear.chain([(-1, vec![])]))?];
        for m in 0..n - 1 {
            let pairs = indices.clone().map(|l| vec![l.unsigned_abs(), l.abs_diff(m as isize)]);
            let products = pairs.filter(|pair| pair[1] < n).map(|pair| (1, pair));
            system.push(self.sum(products.chain([(-1, vec![m])]))?);
        }
        Ok(system)
    }

    /// (x_k + Σ x_i x_(i+k)) x_n = k, and x_1 + … + x_(n-1) = -1.
    fn eco(&mut self) -> Polynomials {
        let last = self.n - 1;
        let mut system = Vec::new();
        for k in 1..=last {
            let products = (0..last - k).map(|i| (1, vec![i, i + k, last]));
            system.push(self.sum(products.chain([(1, vec![k - 1, last]), (-(k as i32), vec![])]))?);
        }
        system.push(self.sum((0..last).map(|i| (1, vec![i])).chain([(1, vec![])]))?);
        Ok(system)
    }

    /// K·diag(x) has the eigenvalues 4j² - 1, where K is tridiagonal with -1 beside the diagonal
    /// (2, …, 2, 1 + 1/n). The equations compare sums of principal minors.
    fn henrion(&mut self) -> Polynomials {
        let n = self.n;
        let mut symmetric = vec![Integer::new(); n + 1];
        symmetric[0] += 1;
        for (j, k) in (1..=n).flat_map(|j| (1..=j).rev().map(move |k| (j, k))) {
            let product = Integer::from(&symmetric[k - 1] * (4 * j * j - 1));
            symmetric[k] += product;
        }
        let block = |run: &[usize]| {
            let denominator = if run.ends_with(&[n - 1]) { n } else { 1 };
            Rational::from((run.len() + denominator, denominator))
        };
        let minor = |rows: Vec<usize>| {
            (rows.chunk_by(|a, b| a + 1 == *b).map(block).product::<Rational>(), rows)
        };
        let constant = |k: usize| (-Rational::from(&symmetric[k]), vec![]);
        (1..=n).rev().map(|k| self.sum(subsets(n, k).map(minor).chain([constant(k)]))).collect()
    }

    /// 10 x_i Σ_(j≠i) x_j² - 11 x_i + 10.
    fn noon(&mut self) -> Polynomials {
        let n = self.n;
        let cubes = |i| (0..n).filter(move |&j| j != i).map(move |j| (10, vec![i, j, j]));
        (0..n).map(|i| self.sum(cubes(i).chain([(-11, vec![i]), (10, vec![])]))).collect()
    }

    /// The sums of k cyclically consecutive variables' products vanish, and the product of all is
    /// 1.
    fn cyclic(&mut self) -> Polynomials {
        let n = self.n;
        let run = |start: usize, k: usize| (1, (start..start + k).map(|i| i % n).collect());
        let sums = (1..n).map(|k| (0..n).map(|start| run(start, k)).collect());
        sums.chain([vec![run(0, n), (-1, vec![])]]).map(|terms| self.sum(terms)).collect()
    }

    /// 2 Σ (-1)^(i+1) x_i^k = 1, for k from 2 to n + 1.
    fn reimer(&mut self) -> Polynomials {
        let n = self.n;
        let powers = |k| (0..n).map(move |i| ([2, -2][i % 2], vec![i; k]));
        (2..=n + 1).map(|k| self.sum(powers(k).chain([(-1, vec![])]))).collect()
    }
}

/// The subsets of `0..n` with `k` ≤ n elements, each ascending, in lexicographic order.
pub(crate) fn subsets(n: usize, k: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some((0..k).collect()), move |set: &Vec<usize>| {
        let moved = (0..k).rfind(|&i| set[i] < n - k + i)?;
        Some(set[..moved].iter().copied().chain(set[moved] + 1..).take(k).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_members_match_their_definitions() {
        for (name, equations) in [
            ("katsura-3", "x1+2*x2+2*x3=1, x1^2+2*x2^2+2*x3^2=x1, 2*x1*x2+2*x2*x3=x2"),
            ("eco-3", "(x1+x1*x2)*x3=1, x2*x3=2, x1+x2=-1"),
            ("cyclic-3", "x1+x2+x3, x1*x2+x2*x3+x3*x1, x1*x2*x3=1"),
            ("noon-2", "10*x1*x2^2-11*x1+10, 10*x2*x1^2-11*x2+10"),
            ("reimer-2", "2*(x1^2-x2^2)=1, 2*(x1^3-x2^3)=1"),
            ("henrion-2", "(2*x1)*(3/2*x2)-x1*x2=3*15, 2*x1+3/2*x2=3+15"),
        ] {
            let system = example(name).unwrap();
            let text = format!("{}\n0\n{equations}", system.variables.join(","));
            assert_eq!(system, read(text.as_bytes()).unwrap(), "{name}");
        }
    }

    #[test]
    fn a_system_moves_to_the_prime_fields_where_it_has_a_meaning() {
        let henrion = |p| example("henrion-2").unwrap().in_characteristic(p);
        assert_eq!(henrion(7), Ok(read(b"x1,x2\n7\n2*x1*x2+4, 2*x1+5*x2+3").unwrap()));
        assert!(henrion(2).unwrap_err().contains("division"));
        assert!(henrion(9).unwrap_err().contains("prime"));
    }

    #[test]
    fn other_names_are_refused() {
        for name in ["", "katsura", "katsura-1", "eco-101", "eco-3-3-3", "cp-3", "cp-3-4-5", "x-3"]
        {
            assert_eq!(example(name), Err(ExampleError::Unknown(name.into())));
        }
        assert_eq!(example("sos-2-3-4"), Err(ExampleError::Unknown("sos-2-3-4".into())));
        for name in ["cp-99-99-2", "sos-8-9-2"] {
            assert_eq!(example(name), Err(ExampleError::TooLarge(name.into())));
        }
    }
}
