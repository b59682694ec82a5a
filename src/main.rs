//! The executable. Its code is in this package's library, under the feature `cli`.

#[global_allocator]
static ALLOCATOR: polyfleet::Allocator = polyfleet::Allocator;

fn main() -> std::process::ExitCode {
    // SAFETY: nothing has run yet.
    unsafe { polyfleet_core::kernel::share_allocator_with_gmp() };
    polyfleet::command_line(std::env::args_os().collect(), None).into()
}
