//! `polyfleet msolve`: the same jobs, under msolve's flags.

use super::job::JobFlags;
use super::solve;
use crate::format::{Format, basis};
use crate::input;
use crate::output::Destination;
use crate::run::{self, RunError, RunFlags};
use polyfleet_core::solve::leading_monomials;
use std::path::{Path, PathBuf};

/// Clients want one token that starts with the version of msolve that we follow.
const VERSION: &str = concat!("0.10.1+polyfleet.", env!("CARGO_PKG_VERSION"), "\n");

/// SageMath recognizes msolve by the empty line and the words after it.
const HELP: &str = "
msolve library for polynomial system solving: this is polyfleet's compatible mode

Usage: polyfleet msolve -f FILE [-o FILE] [-t THREADS] [-P 0|1|2] [-p BITS] [-g 0|1]

  -f, --file FILE            The system; - for standard input
  -o, --output-file FILE     Where the answer goes [default: standard output]
  -t, --threads THREADS      Threads on this machine [default: 1]
  -P, --parametrization PAR  0 prints the real solutions, 2 the parametrization, and 1 both
                             [default: 0]. Over a prime field, always the parametrization
  -p, --precision BITS       The precision of the real solutions [default: 128]
  -g, --groebner-basis GB    1 prints the leading ideal for grevlex, in place of solutions
      --random-seed SEED     The seed of every random choice [default: a hash of the input]
  -h, --help                 Print this help
  -V, --version              Print the version

The tuning flags -l -d -m -s -u -r -L -q -i are accepted and have no effect.
The flags -v -e -S -C -n -c -F -I are not supported.
";

#[derive(clap::Args)]
#[command(disable_help_flag = true, args_override_self = true, allow_negative_numbers = true)]
#[command(override_help = HELP)]
pub struct Arguments {
    #[arg(short, long)]
    file: Option<PathBuf>,
    #[arg(short, long, value_name = "FILE")]
    output_file: Option<PathBuf>,
    #[arg(short, long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=4096))]
    threads: u16,
    #[arg(short = 'P', long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=2))]
    parametrization: u8,
    #[arg(short, long, value_name = "BITS", value_parser = solve::precision())]
    precision: Option<u32>,
    #[arg(short, long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=2))]
    groebner_basis: u8,
    #[arg(long, value_name = "SEED")]
    random_seed: Option<i64>,
    #[arg(short, long)]
    help: bool,
    #[arg(short = 'V', long)]
    version: bool,
    #[command(flatten)]
    _tuning: Tuning,
    #[command(flatten)]
    unsupported: Unsupported,
}

/// These choose among msolve's algorithms, and change no solution.
#[derive(clap::Args)]
struct Tuning {
    #[arg(short = 'l', long = "linear-algebra", value_name = "LIN")]
    _linear_algebra: Option<i64>,
    #[arg(short = 'd', value_name = "GEN")]
    _normal_forms: Option<i64>,
    #[arg(short = 'm', value_name = "MPR")]
    _pairs: Option<i64>,
    #[arg(short = 's', value_name = "HTS")]
    _table_size: Option<i64>,
    #[arg(short = 'u', value_name = "UHT")]
    _table_updates: Option<i64>,
    #[arg(short = 'r', long = "reduce-gb", value_name = "RED")]
    _reduce: Option<i64>,
    #[arg(short = 'L', long = "lifting-mulmat", value_name = "LIF")]
    _lift_matrices: Option<i64>,
    #[arg(short = 'q', value_name = "Q")]
    _signatures: Option<i64>,
    #[arg(short = 'i', value_name = "GB")]
    _is_basis: Option<Option<i64>>,
}

#[derive(clap::Args)]
struct Unsupported {
    #[arg(short, long)]
    verbose: Option<String>,
    #[arg(short, long)]
    elimination: Option<String>,
    #[arg(short = 'S')]
    saturate: bool,
    #[arg(short = 'C')]
    colon: bool,
    #[arg(short, long)]
    normal_form: Option<String>,
    #[arg(short = 'c')]
    genericity: Option<String>,
    #[arg(short = 'F')]
    binary_file: Option<String>,
    #[arg(short = 'I', long)]
    isolate: Option<String>,
}

impl Unsupported {
    fn first(&self) -> Option<&'static str> {
        let flags = [
            (self.elimination.is_some(), "-e (--elimination)"),
            (self.saturate, "-S (saturation)"),
            (self.colon, "-C (colon ideal)"),
            (self.normal_form.is_some(), "-n (--normal-form)"),
            (self.genericity.is_some(), "-c (genericity handling)"),
            (self.verbose.is_some(), "-v (--verbose)"),
            (self.binary_file.is_some(), "-F (binary parametrization)"),
            (self.isolate.is_some(), "-I (--isolate)"),
        ];
        flags.into_iter().find_map(|(given, name)| given.then_some(name))
    }
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    if arguments.help || arguments.version {
        let text = if arguments.help { HELP } else { VERSION };
        return Destination::Stdout.write(|out| out.write_all(text.as_bytes()));
    }
    if let Some(flag) =
        arguments.unsupported.first().or((arguments.groebner_basis == 2).then_some("-g 2"))
    {
        return Err(RunError::Usage(format!("polyfleet does not support msolve's flag {flag}")));
    }
    let no_file = || RunError::Usage("no input file: give one with -f, or see -h".into());
    let file = arguments.file.ok_or_else(no_file)?;
    let job = JobFlags {
        output: arguments.output_file,
        format: Some(if arguments.parametrization == 0 {
            Format::MsolveBoxes
        } else {
            Format::Msolve
        }),
        run: RunFlags { threads: Some(arguments.threads.max(1).into()), ..Default::default() },
        // msolve's default is -1.
        seed: arguments.random_seed.and_then(|seed| seed.try_into().ok()),
        first_prime: None,
    };
    if arguments.groebner_basis == 1 {
        return print_leading_ideal(&file, &job);
    }
    solve::run(solve::Arguments {
        file,
        change_of_order: None,
        wanted: solve::WantedFlags {
            no_roots: arguments.parametrization == 2,
            precision: arguments.precision,
            ..Default::default()
        },
        job,
    })
}

fn print_leading_ideal(file: &Path, flags: &JobFlags) -> Result<(), RunError> {
    let system = input::read_system(file)?;
    let destination = flags.destination(Some(file))?;
    run::start_global_pool(flags.run.threads)?;
    let seed = flags.seed.unwrap_or_else(|| run::default_seed(&system));
    let leads = leading_monomials(&system, seed)?;
    destination.write(|out| basis::write_leading(out, &system, &leads))
}
