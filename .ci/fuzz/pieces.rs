//! A worker's pieces are refused, or give exactly the residues that its lease asks for.

#![no_main]

#[allow(dead_code)]
#[path = "../../coordinator/src/server/assembly.rs"]
mod assembly;

use polyfleet_core::work::{Instalment, Work};
use polyfleet_proto::Message;
use polyfleet_proto::v1::Piece;

const PRIMES: [u64; 3] = [7, 65521, (1 << 50) - 27];
const RESIDUES: usize = 3;

libfuzzer_sys::fuzz_target!(|pieces: Vec<(u8, bool, Vec<u8>)>| {
    let mut assembly = assembly::Assembly::new(&Work::Replay(PRIMES.into()), [RESIDUES; 2]);
    for (which, unfit, residues) in pieces {
        let piece = match PRIMES.get(usize::from(which % 4)) {
            Some(&prime) => Piece { prime, unfit, residues, ..Piece::default() },
            None => Piece::decode(&residues[..]).unwrap_or_default(),
        };
        let images = match assembly.add(&piece) {
            Ok(None) => continue,
            Ok(Some(Instalment::Images(images))) => images,
            Ok(Some(other)) => panic!("a replay gave {other:?}"),
            Err(_) => return,
        };
        assert!(images.iter().map(|image| image.0).eq(PRIMES));
        for (prime, values) in images {
            assert!(
                values.is_none_or(|all| all.len() == RESIDUES && all.iter().all(|&x| x < prime))
            );
        }
        return;
    }
});
