//! The executable. Its code is in this package's library, under the feature `cli`.

fn main() -> std::process::ExitCode {
    polyfleet::command_line()
}
