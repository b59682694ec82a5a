//! Random bytes are almost never a plan, a job or an answer, so the input edits a real one.

use polyfleet_core::solve::{Method, SolveJob};
use polyfleet_core::system::{example, read};

/// Small jobs, with each structure of quotient ring, each kind of parameter and each method.
pub fn jobs(characteristic: u64) -> Vec<SolveJob> {
    let systems = ["x^2*(x-1), x*y, y^2", "(y^2-2)^2*(y-1), x-y^3", "x^3-x, y^3-y"]
        .map(|polynomials| read(format!("x,y\n{characteristic}\n{polynomials}").as_bytes()));
    let systems = systems.into_iter().map(Result::unwrap).chain([example("katsura-4").unwrap()]);
    let job = |system| SolveJob {
        system,
        exclusions: Vec::new(),
        seed: 1,
        first_prime: None,
        method: Method::Hermite,
    };
    systems
        .map(job)
        .flat_map(|job| [SolveJob { method: Method::Krylov, ..job.clone() }, job])
        .collect()
}

/// Each four bytes of `edits` give a place, an operation and a value.
pub fn edited(original: &[u8], edits: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for &[low, high, operation, value] in edits.as_chunks().0 {
        let place = usize::from(u16::from_le_bytes([low, high])) % (bytes.len() + 1);
        match (operation % 8, bytes.get_mut(place)) {
            (0, _) | (_, None) => bytes.insert(place, value),
            (1, _) => drop(bytes.remove(place)),
            (2, Some(byte)) => *byte = value,
            (3 | 4, Some(byte)) => *byte = value % 8,
            (5, Some(byte)) => *byte ^= 1 << (value % 8),
            (6, Some(byte)) => *byte = byte.wrapping_add(1),
            (_, Some(byte)) => *byte = byte.wrapping_sub(1),
        }
    }
    bytes
}
