//! What the API and the command line both need to set up a job: its kind, polynomials and seed.

use polyfleet_coordinator::Error as RunError;
use polyfleet_core::cancel;
use polyfleet_core::guess::Table;
use polyfleet_core::ideal::{Exclusion, Operation};
use polyfleet_core::system::{self, Polynomial, Problem, ProblemError, Settings, System};
use sha2::{Digest, Sha256};

/// The name of a `SolveJob` in run directories, on the network and in JSON.
pub const SOLVE: &str = "solve";

/// The name of a `GroebnerJob` in run directories, on the network and in JSON.
pub const GROEBNER: &str = "groebner";

/// The name of a `GuessJob` in run directories, on the network and in JSON.
pub const GUESS: &str = "guess";

/// Reads a problem. An error names the `source` of the text, or the setting after its `prefix`.
pub fn read_problem(
    text: &[u8],
    settings: &Settings,
    source: &str,
    prefix: &str,
) -> Result<Problem, RunError> {
    system::read_problem(text, settings).map_err(|error| match error {
        ProblemError::Text(_) => RunError::Usage(format!("{source}{error}")),
        ProblemError::Setting(..) => RunError::Usage(format!("{prefix}{error}")),
    })
}

/// Refuses a problem that has no ideal in its own unknowns.
pub fn require_ideal(problem: &Problem) -> Result<(), RunError> {
    let cause = match (problem.meaning.added.first(), problem.meaning.conditions.is_empty()) {
        (None, true) => return Ok(()),
        (None, false) => "has inequalities: drop them".into(),
        (Some(added), _) => {
            format!("has {}: write an unknown with its equation for it", added.definition)
        }
    };
    Err(RunError::Usage(format!("a Gröbner basis needs polynomials, and this system {cause}")))
}

/// Reads a polynomial in the ring of `system`. An error names the `option` that gave the text.
pub fn read_polynomial(option: &str, text: &str, system: &System) -> Result<Polynomial, RunError> {
    system::read_polynomial(text, system)
        .map_err(|error| RunError::Usage(format!("{option}, {error}")))
}

/// Reads the polynomial of a saturation or a colon, and checks that `operation` can take it.
pub fn read_exclusion(
    option: &str,
    operation: Operation,
    text: &str,
    system: &System,
) -> Result<Exclusion, RunError> {
    let exclusion = Exclusion { operation, polynomial: read_polynomial(option, text, system)? };
    exclusion.check(system).map_err(|cause| RunError::Usage(format!("{option}: {cause}")))?;
    Ok(exclusion)
}

/// The default seed for a system. It is a hash of the input, so that runs repeat, and yet no input
/// can be built around the primes that its own run will take.
pub fn system_seed(system: &System, exclusions: &[Exclusion], reduce: &[Polynomial]) -> u64 {
    let mut hash = Sha256::new_with_prefix(system.to_string());
    for f in exclusions.iter().map(|exclusion| &exclusion.polynomial).chain(reduce) {
        hash.update(format!("{}\n", f.display(&system.variables)));
    }
    seed_of(hash)
}

/// The default seed for a table, which is a hash for the same reasons as [`system_seed`].
pub fn table_seed(table: &Table) -> u64 {
    let mut hash = Sha256::new();
    for (index, value) in &table.terms {
        cancel::poll();
        hash.update(format!("{:?} {value:x}\n", &index.0[..table.indices]));
    }
    seed_of(hash)
}

fn seed_of(hash: Sha256) -> u64 {
    let hash = hash.finalize();
    u64::from_le_bytes(std::array::from_fn(|i| hash[i]))
}

/// The requested number of threads, or else one for each core that this process may use.
pub fn thread_count(requested: Option<usize>) -> usize {
    let visible = || std::thread::available_parallelism().map_or(1, usize::from);
    requested.unwrap_or_else(|| visible().min(slurm_cores().unwrap_or(usize::MAX)))
}

/// The cores that Slurm has allocated to this process. Not every site confines a job to them.
fn slurm_cores() -> Option<usize> {
    let count = |name| std::env::var(name).ok()?.parse().ok().filter(|&cores| cores > 0);
    count("SLURM_CPUS_PER_TASK").or_else(|| count("SLURM_CPUS_ON_NODE"))
}

/// The error for a pool of this many threads that could not be built.
pub fn cannot_start(threads: usize) -> impl Fn(rayon::ThreadPoolBuildError) -> RunError {
    move |error| RunError::Failed(format!("cannot start {threads} threads: {error}"))
}
