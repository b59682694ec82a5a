//! msolve's flags.

use crate::commands::solve;
use polyfleet_coordinator::Error as RunError;
use std::path::PathBuf;

/// The text of `-h`. SageMath recognizes msolve by the empty line and the words after it.
pub const HELP: &str = "
msolve library for polynomial system solving: this is polyfleet's compatible mode

Usage: polyfleet msolve -f FILE [-o FILE] [OPTIONS]

  -f, --file FILE            The system; - for standard input
  -o, --output-file FILE     Where the answer goes [default: standard output]
  -t, --threads THREADS      Threads on this machine [default: 1]
  -v, --verbose VERB         1 logs the phases on standard error, and 2 their steps [default: 0]
  -P, --parametrization PAR  0 prints the real solutions, 2 the parametrization, and 1 both
                             [default: 0]. Over a prime field, always the parametrization
  -p, --precision BITS       The precision of the real solutions [default: 128]
  -c GEN                     The parameter may be: 0 the last variable, 1 any variable, 2 also
                             an added one [default: 2]
  -g, --groebner-basis GB    In place of solutions, 1 prints the leading ideal for grevlex, and 2
                             the reduced basis
  -e, --elimination K        Print a basis that eliminates the first K variables
  -S                         Saturate the other polynomials by the last one
  -C                         Take the colon ideal of the other polynomials by the last one
  -n, --normal-form K        Print the normal forms of the last K polynomials modulo the others
      --random-seed SEED     The seed that picks the primes and drives F4's random tests
                             [default: a hash of the input]
  -h, --help                 Print this help
  -V, --version              Print the version

The tuning flags -l -d -m -s -u -r -L -q -i are accepted and have no effect.
The flags -F and -I are not supported.
";

#[derive(clap::Args)]
#[command(disable_help_flag = true, args_override_self = true, allow_negative_numbers = true)]
#[command(override_help = HELP)]
pub struct Arguments {
    #[arg(short, long)]
    pub file: Option<PathBuf>,
    #[arg(short, long, value_name = "FILE")]
    pub output_file: Option<PathBuf>,
    #[arg(short, long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=4096))]
    pub threads: u16,
    #[arg(short, long, value_name = "VERB", default_value_t = 0)]
    pub verbose: u8,
    #[arg(short = 'P', long, default_value_t = 0, value_parser = up_to_two())]
    pub parametrization: u8,
    #[arg(short, long, value_name = "BITS", value_parser = solve::precision())]
    pub precision: Option<u32>,
    #[arg(short = 'c', value_name = "GEN", default_value_t = 2, value_parser = up_to_two())]
    pub genericity: u8,
    #[arg(short, long, default_value_t = 0, value_parser = up_to_two())]
    pub groebner_basis: u8,
    #[arg(short, long, value_name = "K", default_value_t = 0)]
    pub elimination: usize,
    #[arg(short = 'S')]
    pub saturate: bool,
    #[arg(short = 'C')]
    pub colon: bool,
    #[arg(short, long, value_name = "K", default_value_t = 0)]
    pub normal_form: usize,
    #[arg(long, value_name = "SEED")]
    pub random_seed: Option<i64>,
    #[arg(short, long)]
    pub help: bool,
    #[arg(short = 'V', long)]
    pub version: bool,
    #[command(flatten)]
    _tuning: Tuning,
    #[arg(short = 'F')]
    binary_file: Option<String>,
    #[arg(short = 'I', long)]
    isolate: Option<String>,
}

fn up_to_two() -> clap::builder::RangedI64ValueParser<u8> {
    (..=2).into()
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

impl Arguments {
    /// Refuses, by name, what is not supported.
    pub fn check(&self) -> Result<(), RunError> {
        let unsupported = [
            (self.binary_file.is_some(), "flag -F (binary parametrization)"),
            (self.isolate.is_some(), "flag -I (--isolate)"),
            (
                self.saturate && self.colon,
                "flags -S and -C together: each takes the last polynomial",
            ),
        ];
        match unsupported.into_iter().find(|(given, _)| *given) {
            Some((_, what)) => {
                Err(RunError::Usage(format!("polyfleet does not support msolve's {what}")))
            }
            None => Ok(()),
        }
    }
}
