//! Puts a lease's residues together from pieces, trusting none of them.

use crate::round::Image;
use polyfleet_proto::residues::{self, InvalidResidues};
use polyfleet_proto::v1::Piece;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidPiece {
    #[error("{0} is not the next prime of its lease")]
    OutOfTurn(u64),
    #[error("the number of residues modulo {0} is wrong")]
    Count(u64),
    #[error(transparent)]
    Residues(#[from] InvalidResidues),
}

pub struct Assembly {
    primes: Vec<u64>,
    residue_count: usize,
    images: Vec<Image>,
    /// The residues so far of the prime after `images`.
    partial: Vec<u64>,
}

impl Assembly {
    pub fn new(primes: Vec<u64>, residue_count: usize) -> Self {
        Self { primes, residue_count, images: Vec::new(), partial: Vec::new() }
    }

    /// The lease's images, if this piece was the last.
    pub fn add(&mut self, piece: &Piece) -> Result<Option<Vec<Image>>, InvalidPiece> {
        let prime = piece.prime;
        if self.primes.get(self.images.len()) != Some(&prime) {
            return Err(InvalidPiece::OutOfTurn(prime));
        }
        let expected = if piece.unfit { 0 } else { self.residue_count };
        // The lifter keeps this vector, so it must have no spare capacity.
        self.partial.reserve_exact(expected.saturating_sub(self.partial.len()));
        residues::unpack(prime, &piece.residues, &mut self.partial)?;
        if self.partial.len() == expected {
            let values = std::mem::take(&mut self.partial);
            self.images.push((prime, (!piece.unfit).then_some(values)));
        } else if self.partial.len() > expected || piece.residues.is_empty() {
            return Err(InvalidPiece::Count(prime));
        }
        Ok((self.images.len() == self.primes.len()).then(|| std::mem::take(&mut self.images)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn piece(prime: u64, unfit: bool, residues: &[u8]) -> Piece {
        Piece { lease: 1, prime, unfit, residues: residues.into() }
    }

    #[test]
    fn joins_pieces_in_order() {
        let mut assembly = Assembly::new(vec![7, 5], 3);
        assert_eq!(assembly.add(&piece(7, false, &[6, 0])), Ok(None));
        assert_eq!(assembly.add(&piece(7, false, &[2])), Ok(None));
        let images = vec![(7, Some(vec![6, 0, 2])), (5, None)];
        assert_eq!(assembly.add(&piece(5, true, &[])), Ok(Some(images)));
    }

    #[test]
    fn refuses_what_was_not_asked_for() {
        for wrong in [
            piece(5, false, &[1]),
            piece(7, false, &[7]),
            piece(7, false, &[1, 1, 1]),
            piece(7, false, &[]),
            piece(7, true, &[]),
        ] {
            let mut assembly = Assembly::new(vec![7, 5], 3);
            assembly.add(&piece(7, false, &[1])).unwrap();
            assert!(assembly.add(&wrong).is_err(), "{wrong:?}");
        }
    }
}
