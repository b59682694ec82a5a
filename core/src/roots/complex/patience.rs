//! The bounds on the rounds of the Aberth iteration, which is not proved to converge.

use rug::Integer;

/// Each bound allows at least this many rounds, where well separated roots take about ten.
const LEAST_ROUNDS: u64 = 256;

/// The iteration was given up before it had a disc for each root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the complex roots were not isolated in {rounds} rounds of Aberth's iteration; the \
     parametrization and the real solutions do not need them"
)]
pub struct NoConvergence {
    pub rounds: u64,
}

/// Ends an iteration that has stalled, or has run longer than any cluster explains.
pub struct Patience {
    rounds: u64,
    most_rounds: u64,
    /// The last round in which a node came nearer to another than ever, or fewer nodes moved.
    last_progress: u64,
    most_idle_rounds: u64,
    fewest_moving: usize,
    /// The least reach that each node has had while it moved.
    least_reaches: Vec<i64>,
}

impl Patience {
    /// The roots of w, of degree D with coefficients of τ bits, are at least about
    /// 2^-D(τ + log D) apart (Mahler). So that many rounds need to gain only a bit each.
    pub fn new(w: &[Integer]) -> Self {
        let degree = w.len() as u64 - 1;
        let bits = w.iter().map(Integer::significant_bits).max().unwrap_or(0) + w.len().ilog2();
        Self::with_bounds(
            w.len() - 1,
            LEAST_ROUNDS + degree * u64::from(bits),
            LEAST_ROUNDS + degree,
        )
    }

    pub fn with_bounds(nodes: usize, most_rounds: u64, most_idle_rounds: u64) -> Self {
        Self {
            rounds: 0,
            most_rounds,
            last_progress: 0,
            most_idle_rounds,
            fewest_moving: nodes,
            least_reaches: vec![i64::MAX; nodes],
        }
    }

    /// Allows one more round for the `moving` nodes, given with their reaches, or else fails.
    pub fn spend_round(
        &mut self,
        moving: impl ExactSizeIterator<Item = (usize, i64)>,
    ) -> Result<(), NoConvergence> {
        if moving.len() < self.fewest_moving {
            (self.fewest_moving, self.last_progress) = (moving.len(), self.rounds);
        }
        for (node, reach) in moving {
            if reach < self.least_reaches[node] {
                (self.least_reaches[node], self.last_progress) = (reach, self.rounds);
            }
        }
        if self.rounds >= self.most_rounds.min(self.last_progress + self.most_idle_rounds) {
            return Err(NoConvergence { rounds: self.rounds });
        }
        self.rounds += 1;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::isolation::isolate;
    use super::*;

    #[test]
    fn a_stall_and_an_endless_descent_both_end() {
        let rounds = |reach: fn(i64) -> i64| {
            let mut patience = Patience::with_bounds(2, 100, 10);
            (0..).find_map(|round| patience.spend_round([(0, reach(round))].into_iter()).err())
        };
        assert_eq!(rounds(|round| round % 2), Some(NoConvergence { rounds: 10 }));
        assert_eq!(rounds(|round| -round), Some(NoConvergence { rounds: 100 }));
    }

    #[test]
    fn a_deep_cluster_is_isolated_unless_the_rounds_run_out() {
        // Mignotte's t^12 + 2·(a·t - 1)² has two roots that are about a^-7 apart.
        let a: Integer = Integer::from(1) << 400;
        let mut w = vec![Integer::new(); 13];
        (w[0], w[1], w[2], w[12]) = (2.into(), a.clone() * -4, a.square() * 2, 1.into());
        let discs = |patience| isolate(&w, patience, &Default::default()).map(|discs| discs.len());
        assert_eq!(discs(Patience::new(&w)), Ok(12));
        assert_eq!(discs(Patience::with_bounds(12, 3, 10)), Err(NoConvergence { rounds: 3 }));
    }
}
