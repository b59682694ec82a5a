//! The executable. Its code is in the library, which shares it with the API.

fn main() -> std::process::ExitCode {
    polyfleet::command_line()
}
