//! What the panels show.

use super::curves::{self, Arc};
use super::evaluation::Evaluator;
use super::window::{Point, Window, is_near};
use polyfleet_core::system::Source;
use polyfleet_library::format::counted;
use polyfleet_library::report::{Solution, SolveReport};
use std::f64::consts::PI;

/// So many curves, or unknowns in the complex plane, can be told apart by their colours.
pub const MOST_SERIES: usize = 6;

/// Up to this many real solutions carry their numbers from the table.
const MOST_NUMBERED: usize = 30;

/// How much wider than its points a window is, with curves and without.
const MARGIN_FOR_CURVES: f64 = 2.0;
const MARGIN: f64 = 1.2;

/// The height of the window of a graph, in units of the median size of its values.
const GRAPH_HEIGHT: f64 = 3.0;

pub struct Panel {
    pub title: String,
    /// What a viewer must know in order not to be misled, such as what is missing.
    pub remarks: Vec<String>,
    /// The names of the axes. An axis without one has no scale either.
    pub axes: [Option<String>; 2],
    pub window: Window,
    pub series: Vec<Series>,
    /// The real solutions, each with its label.
    pub marks: Vec<(Point, String)>,
}

/// What has one colour and one entry in the legend.
pub struct Series {
    pub name: String,
    pub arcs: Vec<Arc>,
    pub dots: Vec<Point>,
}

/// The real solutions in the plane of the first two unknowns, or on the axis of the only one.
pub fn real(report: &SolveReport) -> Panel {
    let (names, solutions) = (report.meaning.names(), report.real.as_deref());
    let place = |solution: &Solution| {
        let sides = solution.real_parts();
        (sides[0].to_f64(), sides.get(1).map_or(0.0, |side| side.to_f64()))
    };
    let all = solutions.unwrap_or_default();
    let label = |number: usize| (all.len() <= MOST_NUMBERED).then(|| number.to_string());
    let marks =
        all.iter().zip(1..).map(|(it, number)| (place(it), label(number).unwrap_or_default()));
    let marks: Vec<_> = marks.filter(|mark| is_near(mark.0)).collect();
    let points: Vec<Point> = marks.iter().map(|mark| mark.0).collect();
    let mut panel = Panel {
        title: match solutions {
            Some(all) => counted(all.len(), "real solution"),
            None => "Infinitely many complex solutions".into(),
        },
        remarks: Vec::from_iter(too_far(all.len() - marks.len())),
        axes: [names.first().cloned(), names.get(1).cloned()],
        window: Window::around(&points, if names.len() == 2 { MARGIN_FOR_CURVES } else { MARGIN }),
        series: Vec::new(),
        marks,
    };
    let axes = [&mut panel.window.x, &mut panel.window.y];
    for (axis, unknown) in axes.into_iter().zip(&report.meaning.unknowns) {
        if let Source::Angle { .. } = unknown.source {
            *axis = -1.05 * PI..1.05 * PI;
        }
    }
    match names.len() {
        1 | 2 => panel.add_curves(report),
        count => panel.remarks.push(format!("Projected on the first two of {count} unknowns.")),
    }
    panel
}

/// The values of the first unknowns in the complex plane, if the report has them.
pub fn complex(report: &SolveReport) -> Option<Panel> {
    let (names, solutions) = (report.meaning.names(), report.complex.as_deref()?);
    let series = |(index, name): (usize, &String)| {
        let place = |it: &Solution| {
            Some((it.real_parts()[index].to_f64(), it.imaginary_parts()?[index].to_f64()))
        };
        let dots = solutions.iter().filter_map(place).filter(|&point| is_near(point)).collect();
        Series { name: name.clone(), arcs: Vec::new(), dots }
    };
    let series: Vec<Series> = names.iter().enumerate().take(MOST_SERIES).map(series).collect();
    let points: Vec<Point> = series.iter().flat_map(|it| it.dots.iter().copied()).collect();
    let mut remarks = Vec::from_iter(too_far(series.len() * solutions.len() - points.len()));
    if names.len() > MOST_SERIES {
        remarks.push(format!("The first {MOST_SERIES} of {} unknowns.", names.len()));
    }
    Some(Panel {
        title: counted(solutions.len(), "complex solution"),
        remarks,
        axes: ["real part", "imaginary part"].map(|name| Some(name.into())),
        window: Window::around(&points, MARGIN),
        series,
        marks: Vec::new(),
    })
}

fn too_far(count: usize) -> Option<String> {
    (count > 0).then(|| format!("Too far out to be drawn: {}.", counted(count, "point")))
}

impl Panel {
    /// Adds the curve of each equation in two unknowns, or its graph in one.
    fn add_curves(&mut self, report: &SolveReport) {
        let is_graph = self.axes[1].is_none();
        if is_graph {
            self.window.y = -GRAPH_HEIGHT..GRAPH_HEIGHT;
        }
        let Some(problem) = Evaluator::new(&report.system, &report.meaning) else {
            return self.remarks.push("Complex equations have no curves.".into());
        };
        for (f, number) in problem.equations.iter().zip(1..=MOST_SERIES) {
            problem.renew_budget();
            let arcs = match is_graph {
                true => curves::graph(&problem, f, &self.window.x, GRAPH_HEIGHT),
                false => curves::trace(&problem, f, &self.window),
            };
            let Ok(arcs) = arcs else { continue };
            self.series.push(Series { name: format!("equation {number}"), arcs, dots: Vec::new() });
        }
        let (drawn, count) = (self.series.len(), problem.equations.len());
        if drawn < count {
            self.remarks.push(format!("Drawn: {drawn} of {}.", counted(count, "equation")));
        }
        if self.series.iter().flat_map(|series| &series.arcs).any(|arc| !arc.is_admitted) {
            self.remarks.push("Pale where a condition fails.".into());
        }
    }
}
