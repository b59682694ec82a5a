//! `polyfleet msolve`: the same jobs, under msolve's flags.
//!
//! The flags in `flags.rs` go in, and [`run`] turns them into a job of `solve` or `groebner`, whose
//! answer comes out in msolve's format.

mod flags;

pub use flags::{Arguments, HELP};

use super::{groebner, solve};
use crate::input;
use crate::output::Destination;
use crate::run::RunFlags;
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::bases::{GroebnerJob, Order};
use polyfleet_core::ideal::{Exclusion, Operation, Saturation};
use polyfleet_core::solve::{Answer, Method, Parameter, SolveJob};
use polyfleet_core::system::{Polynomial, System};
use polyfleet_library::format::{Format, msolve};
use polyfleet_library::jobs;
use polyfleet_library::report::{DEFAULT_PRECISION, SolveReport, Wanted};
use polyfleet_library::requests::SolveRequest;

/// Clients want one token that starts with the version of msolve that we follow.
const VERSION: &str = concat!("0.10.1+polyfleet.", env!("CARGO_PKG_VERSION"), "\n");

/// A file's polynomials, in the roles that `-S`, `-C` and `-n` give the last ones.
struct Input {
    system: System,
    exclusions: Vec<Exclusion>,
    reduce: Vec<Polynomial>,
    seed: u64,
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    if arguments.help || arguments.version {
        let text = if arguments.help { HELP } else { VERSION };
        return Destination::Stdout.write(|out| out.write_all(text.as_bytes()));
    }
    arguments.check()?;
    let no_file = || RunError::Usage("no input file: give one with -f, or see -h".into());
    let file = arguments.file.as_deref().ok_or_else(no_file)?;
    let input = Input::split(input::read_system(file)?, &arguments)?;
    let destination = Destination::prepare(arguments.output_file.as_deref(), Some(file), None)?;
    let flags = RunFlags { threads: Some(arguments.threads.max(1).into()), ..Default::default() };
    if arguments.groebner_basis > 0 || arguments.elimination > 0 || arguments.normal_form > 0 {
        return groebner::compute(
            input.basis_job(&arguments)?,
            Format::Msolve,
            &flags,
            destination,
        );
    }
    let wanted = Wanted {
        roots: arguments.parametrization != 2,
        precision: arguments.precision.unwrap_or(DEFAULT_PRECISION),
        ..Wanted::default()
    };
    let request = SolveRequest { wanted, format: Format::Msolve, ..SolveRequest::default() };
    let report = solve::report(input.solve_job(), &request, &flags)?;
    let presentation = presentation(&report, &arguments)?;
    destination.write(|out| msolve::write(out, &report, presentation))
}

impl Input {
    fn split(mut system: System, arguments: &Arguments) -> Result<Self, RunError> {
        let (count, reduced) = (system.polynomials.len(), arguments.normal_form);
        let operation = match (arguments.saturate, arguments.colon) {
            (true, _) => Some(Operation::Saturation(Saturation::Automatic)),
            (false, true) => Some(Operation::Colon),
            (false, false) => None,
        };
        let available = count.saturating_sub(operation.is_some().into());
        if reduced > available {
            return Err(RunError::Usage(format!(
                "-n {reduced} is too large: the input leaves it {available} of its polynomials"
            )));
        }
        let reduce = system.polynomials.split_off(count - reduced);
        let exclusion =
            |operation| Some(Exclusion { operation, polynomial: system.polynomials.pop()? });
        let exclusions = Vec::from_iter(operation.and_then(exclusion));
        // A negative seed, such as msolve's default of -1, leaves the choice to the solver.
        let seed = arguments.random_seed.and_then(|seed| seed.try_into().ok());
        let seed = seed.unwrap_or_else(|| jobs::system_seed(&system, &exclusions, &reduce));
        Ok(Self { system, exclusions, reduce, seed })
    }

    fn basis_job(self, arguments: &Arguments) -> Result<GroebnerJob, RunError> {
        let Self { system, exclusions, reduce, seed } = self;
        let (block, variables) = (arguments.elimination, system.variables.len());
        if block >= variables {
            return Err(RunError::Usage(format!(
                "-e {block} leaves no variable: the system has {variables}"
            )));
        }
        // Over Q msolve prints only the eliminated ideal, but a normal form needs the whole basis.
        let (eliminate, order) = if block == 0 || system.characteristic == 0 && reduce.is_empty() {
            (block, Order::Grevlex)
        } else {
            (0, Order::Blocks(vec![block as u32, (variables - block) as u32]))
        };
        let tails = arguments.groebner_basis != 1 && reduce.is_empty();
        let first_prime = None;
        let job =
            GroebnerJob { system, exclusions, eliminate, order, tails, reduce, seed, first_prime };
        job.check().map_err(RunError::Usage)?;
        Ok(job)
    }

    fn solve_job(self) -> SolveJob {
        let Self { system, exclusions, seed, .. } = self;
        SolveJob { system, exclusions, seed, first_prime: None, method: Method::default() }
    }
}

/// Chooses what is printed. A variable is added only if none can be moved to the end. `-c 1` forbids
/// adding one, and `-c 0` also forbids moving one.
fn presentation(
    report: &SolveReport,
    arguments: &Arguments,
) -> Result<msolve::Presentation, RunError> {
    let parametrized = arguments.parametrization != 0 || report.real.is_none();
    let mut presentation = msolve::Presentation { parametrized, moved_last: None };
    if let Answer::Finite(points) = &report.answer
        && let parameter @ Parameter::Form(_) = &points.parametrization.parameter
        && parametrized
    {
        presentation.moved_last =
            msolve::inner_variable(parameter).filter(|_| arguments.genericity > 0);
        if presentation.moved_last.is_none() && arguments.genericity < 2 {
            let which = if arguments.genericity == 0 { "the last" } else { "a" };
            return Err(RunError::Failed(format!(
                "-c {} allows only {which} variable as the parameter, and the solutions were \
                 separated by another linear form; use -c 2",
                arguments.genericity
            )));
        }
    }
    Ok(presentation)
}
