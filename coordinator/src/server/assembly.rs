//! Puts a lease's instalments together from a worker's messages, trusting none of them.

use polyfleet_core::work::{Instalment, PrimeImage, Work};
use polyfleet_proto::residues::{self, InvalidResidues};
use polyfleet_proto::v1::Piece;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidResult {
    #[error("a result modulo {0} is not the next of its lease")]
    OutOfTurn(u64),
    #[error("the number of residues modulo {0} is wrong")]
    Count(u64),
    #[error(transparent)]
    Residues(#[from] InvalidResidues),
}

pub struct Assembly {
    primes: Vec<u64>,
    /// The residues of an image, and those of a later digit.
    counts: [usize; 2],
    images: Vec<PrimeImage>,
    /// The residues so far of the next image or digit.
    partial: Vec<u64>,
    /// The positions of the digits that may still come. A replay has only the position 0.
    positions: std::ops::Range<usize>,
    is_lift: bool,
    awaits_digest: bool,
    is_complete: bool,
}

impl Assembly {
    pub fn new(work: &Work, counts: [usize; 2]) -> Self {
        let (primes, positions, is_lift) = match work {
            Work::Replay(primes) => (primes.clone(), 0..1, false),
            Work::Lift(lift) => (vec![lift.prime], lift.known..lift.until, true),
        };
        let (images, partial, awaits_digest) = (Vec::new(), Vec::new(), positions.start > 0);
        Self {
            primes,
            counts,
            images,
            partial,
            positions,
            is_lift,
            awaits_digest,
            is_complete: false,
        }
    }

    /// Whether the lease's last instalment has been given.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Gives the images or the digit that this piece completes.
    pub fn add(&mut self, piece: &Piece) -> Result<Option<Instalment>, InvalidResult> {
        let (prime, position) = (piece.prime, piece.position as usize);
        if self.primes.get(self.images.len()) != Some(&prime)
            || self.positions.clone().next() != Some(position)
            || self.awaits_digest
            || piece.unfit && position > 0
        {
            return Err(InvalidResult::OutOfTurn(prime));
        }
        let expected = if piece.unfit { 0 } else { self.counts[position.min(1)] };
        // The reconstruction may keep this vector, so it must have no spare capacity.
        self.partial.reserve_exact(expected.saturating_sub(self.partial.len()));
        residues::unpack(prime, &piece.residues, &mut self.partial)?;
        if self.partial.len() != expected {
            let goes_on = self.partial.len() < expected && !piece.residues.is_empty();
            return if goes_on { Ok(None) } else { Err(InvalidResult::Count(prime)) };
        }
        let residues = std::mem::take(&mut self.partial);
        if position > 0 {
            self.positions.next();
            return Ok(Some(Instalment::Digit { prime, position, residues }));
        }
        self.images.push((prime, (!piece.unfit).then_some(residues)));
        if self.images.len() < self.primes.len() {
            return Ok(None);
        }
        self.positions.start = if piece.unfit { self.positions.end } else { 1 };
        self.is_complete = !self.is_lift;
        Ok(Some(Instalment::Images(std::mem::take(&mut self.images))))
    }

    pub fn add_digest(&mut self, bytes: &[u8]) -> Result<Instalment, InvalidResult> {
        let (prime, digits) = (self.primes[0], self.positions.start);
        let digest = bytes.try_into().ok().filter(|_| std::mem::take(&mut self.awaits_digest));
        digest
            .map(|digest| Instalment::Digest { prime, digits, digest })
            .ok_or(InvalidResult::OutOfTurn(prime))
    }

    pub fn end(&mut self) -> Result<Instalment, InvalidResult> {
        let prime = self.primes[0];
        self.is_complete = self.is_lift;
        self.is_lift.then_some(Instalment::End { prime }).ok_or(InvalidResult::OutOfTurn(prime))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use polyfleet_core::work::LiftWork;

    fn piece(prime: u64, unfit: bool, residues: &[u8]) -> Piece {
        Piece { lease: 1, prime, unfit, residues: residues.into(), position: 0 }
    }

    fn digit(position: u32, residues: &[u8]) -> Piece {
        Piece { position, ..piece(7, false, residues) }
    }

    fn replay() -> Assembly {
        Assembly::new(&Work::Replay(vec![7, 5]), [3, 2])
    }

    fn lift(known: usize) -> Assembly {
        Assembly::new(&Work::Lift(LiftWork { known, ..LiftWork::new(7, 3) }), [3, 2])
    }

    #[test]
    fn joins_pieces_in_order() {
        let mut assembly = replay();
        assert_eq!(assembly.add(&piece(7, false, &[6, 0])), Ok(None));
        assert_eq!(assembly.add(&piece(7, false, &[2])), Ok(None));
        let images = Instalment::Images(vec![(7, Some(vec![6, 0, 2])), (5, None)]);
        assert_eq!(assembly.add(&piece(5, true, &[])), Ok(Some(images)));
        assert!(assembly.is_complete());
    }

    #[test]
    fn refuses_what_was_not_asked_for() {
        for wrong in [
            piece(5, false, &[1]),
            piece(7, false, &[7]),
            piece(7, false, &[1, 1, 1]),
            piece(7, false, &[]),
            piece(7, true, &[]),
            digit(1, &[1]),
        ] {
            let mut assembly = replay();
            assembly.add(&piece(7, false, &[1])).unwrap();
            assert!(assembly.add(&wrong).is_err(), "{wrong:?}");
        }
        assert!(replay().end().is_err() && replay().add_digest(&[0; 32]).is_err());
    }

    #[test]
    fn a_lift_gives_its_digits_in_turn_and_no_more() {
        let mut new = lift(0);
        assert!(new.add(&digit(1, &[1, 1])).is_err() && new.add_digest(&[0; 32]).is_err());
        assert!(matches!(new.add(&digit(0, &[1, 2, 3])), Ok(Some(Instalment::Images(_)))));
        let expected = Instalment::Digit { prime: 7, position: 1, residues: vec![4, 5] };
        assert_eq!(new.add(&digit(1, &[4, 5])), Ok(Some(expected)));
        assert!(!new.is_complete() && new.end().is_ok() && new.is_complete());

        let mut resumed = lift(2);
        assert!(resumed.add(&digit(2, &[1, 1])).is_err() && resumed.add_digest(&[0; 31]).is_err());
        let expected = Instalment::Digest { prime: 7, digits: 2, digest: [9; 32] };
        assert_eq!(resumed.add_digest(&[9; 32]), Ok(expected));
        assert!(
            resumed.add(&digit(2, &[1, 1])).is_ok() && resumed.add(&digit(3, &[1, 1])).is_err()
        );

        let mut unfit = lift(0);
        assert!(unfit.add(&piece(7, true, &[])).is_ok() && unfit.add(&digit(1, &[1, 1])).is_err());
    }
}
