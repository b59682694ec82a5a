//! A job whose answer is its input, and whose plans fail on demand.

use polyfleet_coordinator::{Error, Finished, Options};
use polyfleet_core::arithmetic::Modulus;
use polyfleet_core::job::{InvalidPlan, JobError, Learned, ModularJob, ModularPlan};
use polyfleet_core::lift::Fraction;
use polyfleet_proto::v1::PrimeRecord;
use polyfleet_proto::{Message, frame};
use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::sync::atomic::AtomicBool;

thread_local! {
    pub static LEARNINGS: Cell<usize> = const { Cell::new(0) };
    pub static APPLIED_PRIMES: Cell<usize> = const { Cell::new(0) };
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Toy {
    pub values: Vec<Rational>,
    /// Zeros that follow the values; each also adds 8 bytes to the plan.
    pub zeros: usize,
    /// The first plans fit no prime.
    pub unfit_plans: u32,
    /// The first plans give other values.
    pub wrong_plans: u32,
    /// There is no plan, but an answer at once.
    pub immediate: bool,
}

impl Toy {
    /// Its values need over 1,000 bits of modulus.
    pub fn new() -> Self {
        let power = |base, exponent| Integer::from(Integer::u_pow_u(base, exponent));
        let values = (0..3).map(|k| Rational::from((power(3, 700) + k, -power(5, 200)))).collect();
        Self { values, ..Self::default() }
    }

    pub fn run(&self, options: &Options) -> Result<Finished<Vec<Rational>>, Error> {
        polyfleet_coordinator::run("toy", self, b"request".into(), options)
    }
}

#[derive(Serialize, Deserialize)]
pub struct ToyPlan {
    values: Vec<Rational>,
    zeros: usize,
    unfit: bool,
}

impl ModularJob for Toy {
    type Plan = ToyPlan;
    type Answer = Vec<Rational>;

    fn seed(&self) -> u64 {
        7
    }

    fn learn(&self, attempt: u32) -> Result<Learned<Self>, JobError> {
        LEARNINGS.set(LEARNINGS.get() + 1);
        let mut values = self.values.clone();
        if self.immediate {
            return Ok(Learned::Answer(values));
        }
        let first = values.first_mut().ok_or(JobError::Refused("no values".into()))?;
        *first += u32::from(attempt < self.wrong_plans);
        Ok(Learned::Plan(ToyPlan { values, zeros: self.zeros, unfit: attempt < self.unfit_plans }))
    }

    fn conclude(&self, _: &ToyPlan, lifted: &[Fraction], _: u32) -> Option<Vec<Rational>> {
        let lifted: Vec<Rational> = lifted.iter().map(Fraction::to_rational).collect();
        let (values, zeros) = lifted.split_at(self.values.len());
        let right =
            values == self.values && zeros.iter().filter(|x| **x == 0).count() == self.zeros;
        right.then(|| values.into())
    }
}

impl ModularPlan for ToyPlan {
    fn residue_count(&self) -> usize {
        self.values.len() + self.zeros
    }

    fn apply(&self, primes: &[u64], _: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        APPLIED_PRIMES.set(APPLIED_PRIMES.get() + primes.len());
        let image = |&prime: &u64| {
            let residue = |value: &Rational| {
                let inverse = value.denom().clone().invert(&prime.into()).ok()?.to_u64()?;
                let numerator = value.numer().clone().modulo(&prime.into()).to_u64()?;
                Some(Modulus::new(prime).mul(numerator, inverse))
            };
            let mut residues: Vec<u64> = self.values.iter().map(residue).collect::<Option<_>>()?;
            residues.resize(self.residue_count(), 0);
            (!self.unfit).then_some(residues)
        };
        primes.iter().map(image).collect()
    }

    fn to_bytes(&self) -> Vec<u8> {
        [postcard::to_stdvec(self).unwrap(), vec![0; 8 * self.zeros]].concat()
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        postcard::from_bytes(bytes).map_err(|error| InvalidPlan(error.to_string()))
    }
}

pub fn threads(local_threads: usize) -> Options {
    Options { local_threads, ..Options::default() }
}

pub fn checkpointed(directory: &Path) -> Options {
    Options { run_dir: Some(directory.into()), ..threads(1) }
}

pub fn listening(directory: &Path) -> Options {
    let listen = Some("127.0.0.1:0".parse().unwrap());
    Options { local_threads: 0, listen, ..checkpointed(directory) }
}

/// The whole records of every journal file.
pub fn journal(directory: &Path) -> Vec<PrimeRecord> {
    let mut records = Vec::new();
    for entry in directory.join("journal").read_dir().unwrap() {
        let mut input = BufReader::new(File::open(entry.unwrap().path()).unwrap());
        frame::read_heading(&mut input, "journal").unwrap();
        while let Ok(Some(payload)) = frame::read(&mut input) {
            records.push(PrimeRecord::decode(&payload[..]).unwrap());
        }
    }
    records
}

pub fn assert_distinct_primes(records: &[PrimeRecord]) {
    let primes: std::collections::HashSet<u64> = records.iter().map(|r| r.prime).collect();
    assert_eq!(primes.len(), records.len());
}
