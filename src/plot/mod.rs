//! Draws the solutions as an SVG picture, for `--plot`.
//!
//! A report goes into [`draw`]. `panel.rs` says what each panel shows, with the ranges of
//! `window.rs` and the curves that `curves.rs` traces, and `render.rs` turns the panels into SVG.

mod curves;
mod evaluation;
mod panel;
mod render;
mod window;

use polyfleet_coordinator::Error as RunError;
use polyfleet_library::report::SolveReport;

/// The real solutions, and beside them the complex ones if the report has those.
pub fn draw(report: &SolveReport) -> Result<String, RunError> {
    let panels = Vec::from_iter([panel::real(report)].into_iter().chain(panel::complex(report)));
    render::svg(&panels).map_err(|error| RunError::Failed(format!("cannot draw the plot: {error}")))
}
