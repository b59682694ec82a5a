//! The residues, stored by prime.

use crate::arithmetic::Modulus;

enum Residues {
    Narrow(Vec<u32>),
    Wide(Vec<u64>),
}

/// The residues modulo one prime.
pub(super) struct PrimePower {
    pub modulus: Modulus,
    /// In a trusted row: the product of the other trusted primes, modulo this one.
    pub cofactor: u64,
    residues: Residues,
}

impl PrimePower {
    pub fn prime(&self) -> u64 {
        self.modulus.get()
    }

    #[inline]
    pub fn residue(&self, index: usize) -> u64 {
        match &self.residues {
            Residues::Narrow(residues) => residues[index].into(),
            Residues::Wide(residues) => residues[index],
        }
    }
}

/// The trusted rows in their order of arrival, then those found wrong.
#[derive(Default)]
pub(super) struct ResidueTable {
    rows: Vec<PrimePower>,
    trusted: usize,
}

impl ResidueTable {
    pub fn all(&self) -> &[PrimePower] {
        &self.rows
    }

    pub fn trusted(&self) -> &[PrimePower] {
        &self.rows[..self.trusted]
    }

    pub fn wrong_primes(&self) -> Vec<u64> {
        self.rows[self.trusted..].iter().map(PrimePower::prime).collect()
    }

    pub fn push(&mut self, prime: u64, residues: Vec<u64>) {
        if self.rows.iter().any(|row| row.prime() == prime) {
            return;
        }
        let residues = match u32::try_from(prime) {
            Ok(_) => Residues::Narrow(residues.iter().map(|&residue| residue as u32).collect()),
            Err(_) => Residues::Wide(residues),
        };
        self.rows.insert(
            self.trusted,
            PrimePower { modulus: Modulus::new(prime), cofactor: 1, residues },
        );
        self.trust_next();
    }

    pub fn trust_all(&mut self) {
        while self.trusted < self.rows.len() {
            self.trust_next();
        }
    }

    pub fn distrust(&mut self, primes: &[u64]) {
        for &prime in primes {
            let Some(place) = self.trusted().iter().position(|row| row.prime() == prime) else {
                continue;
            };
            self.rows[place..].rotate_left(1);
            self.trusted -= 1;
            for PrimePower { modulus, cofactor, .. } in &mut self.rows[..self.trusted] {
                *cofactor = modulus.mul(*cofactor, modulus.inv(prime % modulus.get()));
            }
        }
    }

    pub fn remove(&mut self, primes: &[u64]) {
        self.distrust(primes);
        self.rows.retain(|row| !primes.contains(&row.prime()));
    }

    fn trust_next(&mut self) {
        let (trusted, rest) = self.rows.split_at_mut(self.trusted);
        let next = &mut rest[0];
        next.cofactor = 1;
        // `mul` needs only one of its factors reduced.
        for row in trusted {
            row.cofactor = row.modulus.mul(row.cofactor, next.prime());
            next.cofactor = next.modulus.mul(next.cofactor, row.prime());
        }
        self.trusted += 1;
    }
}
