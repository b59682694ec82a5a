//! An estimate as text and as JSON.

use super::document::Count;
use super::words::{counted, duration};
use crate::report::Allocation;
use polyfleet_core::estimate::{Estimate, Family, Prediction};
use polyfleet_core::footprint::Size;
use rug::Integer;
use serde_json::json;
use std::io::{self, Write};

const VERSION: u32 = 1;

/// All that `polyfleet estimate` says.
pub struct EstimateReport {
    pub prediction: Option<Prediction>,
    pub estimate: Estimate,
    pub allocation: Allocation,
    /// The command that submits the solve, for a shell.
    pub submit: String,
}

/// The line that can be shown before anything is computed.
pub fn prediction_line(
    Prediction { family, dimension, degree, dense_rows }: &Prediction,
) -> String {
    let family = match family {
        Family::Generic => "generic",
        Family::Determinantal => "determinantal",
    };
    let claim = match dense_rows {
        Some(t) => format!("D = {degree}, t = {t} (density {})", density(t, degree)),
        None => format!("dimension {dimension}, degree {degree}"),
    };
    format!("Prediction from the Hilbert series of a {family} system: {claim}")
}

fn density(dense_rows: &Integer, degree: &Integer) -> String {
    format!("{:.2}%", 100.0 * rug::Rational::from((dense_rows, degree)).to_f64())
}

impl EstimateReport {
    /// Writes all that follows the [`prediction_line`].
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let (estimate, allocation) = (&self.estimate, &self.allocation);
        if self.prediction.is_some() {
            writeln!(out, "{}\n", self.verdict())?;
        }
        let remark = match estimate.dimension {
            -1 => " (no solution)",
            0 => "",
            _ => " (infinitely many solutions)",
        };
        writeln!(out, "dimension   {}{remark}", estimate.dimension)?;
        writeln!(out, "degree      {}", estimate.degree)?;
        if let Some(t) = estimate.dense_rows {
            writeln!(out, "dense rows  {t} (density {})", density(&t.into(), &estimate.degree))?;
        }
        match estimate.bits {
            0 => writeln!(out, "bits        0 (nothing is lifted)")?,
            bits => writeln!(out, "bits        about {bits}")?,
        }
        writeln!(out, "time        about {} on one core", duration(estimate.core_seconds()))?;
        if let Some(shared) = estimate.shared {
            let [learning, shared, finishing] =
                [estimate.learning_seconds, shared.seconds, estimate.finishing_seconds]
                    .map(duration);
            writeln!(
                out,
                "            {learning} to learn, {shared} to apply, {finishing} to finish"
            )?;
        }
        writeln!(out, "memory      about {} on one core", Size(estimate.memory_bytes))?;
        let (cores, time) = (counted(allocation.cores, "core"), duration(allocation.seconds));
        let helpers = match allocation.workers {
            0 => format!("Workers are of no use. On {cores}"),
            workers => {
                format!("With a coordinator and {}, each on {cores},", counted(workers, "worker"))
            }
        };
        writeln!(out, "\n{helpers} it takes about {time}:\n\n{}", self.submit)
    }

    fn verdict(&self) -> &'static str {
        let Estimate { dimension, degree, dense_rows, .. } = &self.estimate;
        let holds = self.prediction.as_ref().is_some_and(|predicted| {
            (predicted.dimension as i64, &predicted.degree) == (*dimension, degree)
                && predicted.dense_rows == dense_rows.map(Integer::from)
        });
        match holds {
            true => "The computation modulo a prime agrees.",
            false => "The computation modulo a prime differs, so this system is not generic.",
        }
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { prediction, estimate, allocation, submit } = self;
        let prediction = prediction.clone().map(|prediction| {
            json!({
                "family": prediction.family,
                "dimension": prediction.dimension,
                "degree": Count(prediction.degree),
                "dense_rows": prediction.dense_rows.map(Count),
            })
        });
        let document = json!({
            "document": "estimate",
            "version": VERSION,
            "prediction": prediction,
            "dimension": estimate.dimension,
            "degree": Count(estimate.degree.clone()),
            "dense_rows": estimate.dense_rows,
            "bits": estimate.bits,
            "core_seconds": estimate.core_seconds(),
            "memory_bytes": estimate.memory_bytes,
            "seconds": {
                "learn": estimate.learning_seconds,
                "apply": estimate.shared.map_or(0.0, |work| work.seconds),
                "finish": estimate.finishing_seconds,
            },
            "allocation": {
                "workers": allocation.workers,
                "cores": allocation.cores,
                "memory_bytes": allocation.memory_bytes,
                "seconds": allocation.seconds,
                "time_limit_seconds": 60 * allocation.minutes,
            },
            "submit": submit,
        });
        serde_json::to_writer_pretty(&mut *out, &document)?;
        writeln!(out)
    }
}
