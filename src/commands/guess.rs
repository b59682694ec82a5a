//! `polyfleet guess`.

use super::job::JobFlags;
use crate::input;
use crate::run;
use polyfleet_coordinator::{Error as RunError, StoredJob};
use polyfleet_core::arithmetic::is_prime;
use polyfleet_core::bases::Order;
use polyfleet_core::guess::{
    Algorithm, GuessJob, MAX_INDICES, Question, Reading, read_table, read_vectors,
};
use polyfleet_core::newton::Lifting;
use polyfleet_library::format::Format;
use polyfleet_library::jobs;
use polyfleet_library::requests::{FormatRequest, remembered};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The table: a list of terms, rows of indices and a term, or a matrix; - for standard input
    pub file: PathBuf,

    /// bm, bms, scalar-fglm, adaptive, polynomial, randomized-bm, matrix-bms, linear-algebra,
    /// closing-scalar-fglm, adaptive-bms, adaptive-polynomial or multiblock-hankel [default: bm
    /// where it applies, or else scalar-fglm]
    #[arg(long, value_name = "NAME")]
    algorithm: Option<Algorithm>,

    /// grevlex, lex, weighted:W1,W2,... or block:N1,N2,..., on the shifts
    #[arg(long, default_value_t)]
    order: Order,

    /// Let coefficients be polynomials in the indices, of degree at most K; auto finds the smallest
    /// recurrence
    #[arg(long, value_name = "K|auto", default_value_t = 0, value_parser = degree)]
    degree: u32,

    /// Use only the terms and shifts that are sums of these, as in "1,1;2,0"; may be repeated
    #[arg(long, value_name = "VECTORS", allow_hyphen_values = true)]
    cone: Vec<String>,

    /// Keep each relation within a coset of the lattice of these, as in "0,3;1,0"; may be repeated
    #[arg(long, value_name = "VECTORS", allow_hyphen_values = true)]
    lattice: Vec<String>,

    /// Work modulo this prime; 0 for the rationals
    #[arg(long, value_name = "P", default_value_t = 0, value_parser = characteristic)]
    characteristic: u64,

    /// Add the relations that a Gröbner basis of the guessed ones shows
    #[arg(long)]
    hybrid: bool,

    /// How many terms must confirm a relation; 0 admits those that the terms force [default: 2, and
    /// more modulo a prime below 64]
    #[arg(long, value_name = "N")]
    confirmations: Option<u32>,

    /// How many indices start each row; 0 for a list of terms [default: as the file looks]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=MAX_INDICES as i64))]
    indices: Option<u8>,

    /// The column of the terms: its name in the header, or its number from 1
    #[arg(long, value_name = "NAME", conflicts_with = "matrix")]
    column: Option<String>,

    /// Read number j of row i as u(i,j); with --indices 1, each row starts with its i
    #[arg(long)]
    matrix: bool,

    #[command(flatten)]
    job: JobFlags,
}

impl Arguments {
    /// Builds the job from `text`, the content of the file, and refuses flags that do not suit each
    /// other or the table.
    pub fn job(&self, text: &[u8]) -> Result<GuessJob, RunError> {
        let question = Question {
            algorithm: self.algorithm,
            order: self.order.clone(),
            degree: self.degree,
            cone: generators("--cone", &self.cone)?,
            lattice: generators("--lattice", &self.lattice)?,
            hybrid: self.hybrid,
            confirmations: self.confirmations,
        };
        let reading = Reading {
            characteristic: self.characteristic,
            indices: self.indices.map(usize::from),
            column: self.column.as_deref(),
            matrix: self.matrix,
            cone: &question.cone,
        };
        let table = read_table(text, reading)
            .map_err(|error| RunError::Usage(format!("{}, {error}", input::name(&self.file))))?;
        let seed = self.job.seed.unwrap_or_else(|| jobs::table_seed(&table));
        let job = GuessJob { table, question, seed, first_prime: self.job.first_prime };
        job.check().map_err(RunError::Usage)?;
        Ok(job)
    }
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    let (job, flags) = (arguments.job(&input::read(&arguments.file)?)?, &arguments.job);
    compute(&job, flags.format.unwrap_or_default(), flags, Some(&arguments.file))
}

pub fn resume(stored: &StoredJob, flags: &JobFlags) -> Result<(), RunError> {
    let job: GuessJob = stored.job()?;
    flags.require_same(job.seed, job.first_prime)?;
    let FormatRequest { format } = remembered(stored)?;
    compute(&job, flags.format.unwrap_or(format), flags, None)
}

fn compute(
    job: &GuessJob,
    format: Format,
    flags: &JobFlags,
    input: Option<&Path>,
) -> Result<(), RunError> {
    let destination = flags.destination(input)?;
    let (finished, _) =
        run::execute(jobs::GUESS, job, &FormatRequest { format }, Lifting::Replay, &flags.run)?;
    destination.write(|out| format.write_recurrences(out, job, &finished))
}

fn generators(flag: &str, values: &[String]) -> Result<Vec<Vec<i32>>, RunError> {
    let vectors: Result<Vec<_>, _> = values.iter().map(|value| read_vectors(value)).collect();
    vectors.map(|all| all.concat()).map_err(|cause| RunError::Usage(format!("{flag}: {cause}")))
}

fn degree(text: &str) -> Result<u32, &'static str> {
    let number = || text.parse().ok().filter(|&degree| degree != Question::ANY_DEGREE);
    (text == "auto")
        .then_some(Question::ANY_DEGREE)
        .or_else(number)
        .ok_or("it must be auto or a whole number up to 1000")
}

fn characteristic(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&p| p == 0 || is_prime(p)).ok_or("it must be 0 or a prime below 2^63")
}
