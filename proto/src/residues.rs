//! Residues as bytes: little-endian, each in as many bytes as its prime needs.

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the bytes are not residues modulo {0}")]
pub struct InvalidResidues(u64);

/// The bytes that one residue takes, `1..=8`.
pub fn width(prime: u64) -> usize {
    prime.max(1).ilog2() as usize / 8 + 1
}

pub fn pack(prime: u64, residues: &[u64]) -> Vec<u8> {
    let width = width(prime);
    // Whole words overlap their successors, which spares a copy of variable length for each.
    let mut bytes = vec![0; residues.len() * width + 8];
    for (index, residue) in residues.iter().enumerate() {
        bytes[index * width..][..8].copy_from_slice(&residue.to_le_bytes());
    }
    bytes.truncate(residues.len() * width);
    bytes
}

/// Appends to `residues`, checking that each is below `prime`.
pub fn unpack(prime: u64, bytes: &[u8], residues: &mut Vec<u64>) -> Result<(), InvalidResidues> {
    let words = bytes.chunks_exact(width(prime));
    if !words.remainder().is_empty() {
        return Err(InvalidResidues(prime));
    }
    residues.reserve(words.len());
    for word in words {
        let residue = word.iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte));
        if residue >= prime {
            return Err(InvalidResidues(prime));
        }
        residues.push(residue);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn round_trips_at_every_width() {
        for (prime, bytes) in [(2, 1), (251, 1), (257, 2), (536_870_909, 4), ((1 << 63) - 25, 8)] {
            let residues = [prime - 1, 0, 1, prime / 2];
            let packed = pack(prime, &residues);
            assert_eq!(packed.len(), 4 * bytes);
            let mut unpacked = Vec::new();
            unpack(prime, &packed, &mut unpacked).unwrap();
            assert_eq!(unpacked, residues);
        }
    }

    #[test]
    fn refuses_unreduced_and_partial_words() {
        assert!(unpack(257, &[1, 1], &mut Vec::new()).is_err());
        assert!(unpack(257, &[1, 0, 1], &mut Vec::new()).is_err());
        assert!(unpack(0, &[0], &mut Vec::new()).is_err());
    }
}
