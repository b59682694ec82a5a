//! From a lease to its work, and from results to the messages that they travel in.

use crate::Error;
use polyfleet_core::arithmetic::is_prime;
use polyfleet_core::job::Batch;
use polyfleet_core::newton::Program;
use polyfleet_core::work::{Instalment, LiftWork, Work};
use polyfleet_proto::v1::from_worker::Message;
use polyfleet_proto::v1::{Lease, Lift, LiftDigest, LiftEnd, Piece};
use polyfleet_proto::{CHUNK_BYTES, residues};

/// The error for something that no coordinator should send.
pub fn invalid(what: impl std::fmt::Display) -> Error {
    Error::Failed(format!("the coordinator sent {what}"))
}

/// Checks that a lease is the `batch` that this worker asked for, or a lift that `program` can do.
pub fn work_of(
    lease: &Lease,
    attachment: &[u8],
    batch: Batch,
    program: Option<&Program>,
) -> Result<Work, Error> {
    let Some(Lift { known, until }) = lease.lift else {
        let asked = |&prime: &u64| is_prime(prime) && prime.ilog2() + 1 == batch.prime_bits;
        let fits =
            (1..=batch.primes).contains(&lease.primes.len()) && lease.primes.iter().all(asked);
        let work = fits.then(|| Work::Replay(lease.primes.clone()));
        return work.ok_or_else(|| invalid("a lease that is not the batch asked for"));
    };
    let (mut first, known, until) = (Vec::new(), known as usize, until as usize);
    match (&lease.primes[..], program) {
        (&[prime], Some(program))
            if program.suits(prime)
                && known <= until
                && residues::unpack(prime, attachment, &mut first).is_ok()
                && first.len() == known.min(1) * program.residue_count() =>
        {
            Ok(Work::Lift(LiftWork { prime, known, until, first: first.into() }))
        }
        _ => Err(invalid("a lift that does not suit its program")),
    }
}

/// The messages are made one at a time, so that long residues are not held twice.
pub fn messages(lease: u64, instalment: &Instalment) -> Box<dyn Iterator<Item = Message> + '_> {
    match instalment {
        Instalment::Images(images) => Box::new(
            images
                .iter()
                .flat_map(move |(prime, image)| pieces(lease, *prime, 0, image.as_deref())),
        ),
        Instalment::Digit { prime, position, residues } => {
            Box::new(pieces(lease, *prime, *position as u32, Some(residues)))
        }
        Instalment::Digest { digest, .. } => {
            Box::new([Message::Digest(LiftDigest { lease, sha256: digest.into() })].into_iter())
        }
        Instalment::End { .. } => Box::new([Message::End(LiftEnd { lease })].into_iter()),
    }
}

/// One digit of one prime, in at least one piece.
fn pieces(
    lease: u64,
    prime: u64,
    position: u32,
    digit: Option<&[u64]>,
) -> impl Iterator<Item = Message> {
    let values = digit.unwrap_or_default();
    let chunks = values.chunks(CHUNK_BYTES / residues::width(prime));
    chunks.chain(values.is_empty().then_some(values)).map(move |chunk| {
        let residues = residues::pack(prime, chunk);
        Message::Piece(Piece { lease, prime, position, unfit: digit.is_none(), residues })
    })
}
