//! Traces where a function of two unknowns changes its sign, by marching squares.

use super::evaluation::{Evaluator, Function, TooCostly};
use super::window::{Point, Window};
use std::collections::BTreeMap;
use std::ops::Range;

/// The grid has this many cells along each axis, so that a cell is about two pixels wide.
const CELLS: usize = 256;

/// The indices of a node of the grid.
type Node = (usize, usize);

/// The two nodes of a side of a cell, the lower one first.
type Side = [Node; 2];

/// A piece of a curve that meets the conditions all along, or nowhere.
pub struct Arc {
    pub points: Vec<Point>,
    pub is_admitted: bool,
}

/// The zeros of `f` in `window`. Zeros without a change of sign, and ovals within a cell, are missed.
pub fn trace(problem: &Evaluator, f: &Function, window: &Window) -> Result<Vec<Arc>, TooCostly> {
    let place = |(i, j): Node| (coordinate(&window.x, i), coordinate(&window.y, j));
    let at = |(x, y): Point| problem.point(&[x, y])?.map(|it| problem.value(f, &it)).transpose();
    let column = |i| (0..=CELLS).map(|j| at(place((i, j)))).collect();
    let values: Vec<Vec<Option<f64>>> = (0..=CELLS).map(column).collect::<Result<_, _>>()?;
    let crossing = |side: Side| {
        let ([a, b], [from, to]) =
            (side.map(|(i, j)| values[i][j].unwrap_or_default()), side.map(place));
        let share = a / (a - b);
        (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
    };
    let mut arcs: Vec<Arc> = Vec::new();
    for chain in chains(links(&values)) {
        let start = arcs.len();
        for (from, to) in chain.windows(2).map(|pair| (crossing(pair[0]), crossing(pair[1]))) {
            let middle = problem.point(&[from.0.midpoint(to.0), from.1.midpoint(to.1)])?;
            let is_admitted = middle.map_or(Ok(false), |point| problem.admits(&point))?;
            match arcs[start..].last_mut().filter(|arc| arc.is_admitted == is_admitted) {
                Some(arc) => arc.points.push(to),
                None => arcs.push(Arc { points: vec![from, to], is_admitted }),
            }
        }
    }
    Ok(arcs)
}

/// The graph of `f` over `range`, for a function of one unknown. The height is stretched so that
/// the median of its size is 1, and an arc ends where it passes `most_height`.
pub fn graph(
    problem: &Evaluator,
    f: &Function,
    range: &Range<f64>,
    most_height: f64,
) -> Result<Vec<Arc>, TooCostly> {
    let sample = |x: f64| {
        let Some(point) = problem.point(&[x])? else { return Ok(None) };
        Ok(Some(((x, problem.value(f, &point)?), problem.admits(&point)?)))
    };
    let places = (0..=4 * CELLS).map(|i| coordinate(range, 0) + step(range) * i as f64 / 4.0);
    let samples: Vec<Option<(Point, bool)>> = places.map(sample).collect::<Result<_, _>>()?;
    let mut sizes: Vec<f64> = samples.iter().flatten().map(|it| it.0.1.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let unit = sizes.get(sizes.len() / 2).copied().filter(|&size| size > 0.0).unwrap_or(1.0);
    let height = |(x, y): Point| (x, (y / unit).clamp(-most_height, most_height));
    let mut arcs: Vec<Arc> = Vec::new();
    for pair in samples.windows(2) {
        let &[Some((from, is_admitted)), Some((to, _))] = pair else { continue };
        let (from, to) = (height(from), height(to));
        match arcs.last_mut() {
            _ if from.1 == to.1 && to.1.abs() == most_height => {}
            Some(arc) if arc.is_admitted == is_admitted && arc.points.last() == Some(&from) => {
                arc.points.push(to)
            }
            _ => arcs.push(Arc { points: vec![from, to], is_admitted }),
        }
    }
    Ok(arcs)
}

fn step(range: &Range<f64>) -> f64 {
    (range.end - range.start) / CELLS as f64
}

fn coordinate(range: &Range<f64>, index: usize) -> f64 {
    range.start + step(range) * index as f64
}

/// For each side that the curve crosses, the one or two sides that it goes on to.
fn links(values: &[Vec<Option<f64>>]) -> BTreeMap<Side, Vec<Side>> {
    let mut links: BTreeMap<Side, Vec<Side>> = BTreeMap::new();
    for (i, j) in (0..CELLS).flat_map(|i| (0..CELLS).map(move |j| (i, j))) {
        let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
        let [Some(a), Some(b), Some(c), Some(d)] = corners.map(|(i, j)| values[i][j]) else {
            continue;
        };
        let is_positive = [a, b, c, d].map(|value| value > 0.0);
        let crossed = (0..4).filter(|&k| is_positive[k] != is_positive[(k + 1) % 4]);
        let ends = crossed.map(|k| (corners[k], corners[(k + 1) % 4]));
        let mut sides: Vec<Side> = ends.map(|(p, q)| [p.min(q), p.max(q)]).collect();
        // At a saddle, the curves cut off the two corners whose sign is not that of the middle.
        if sides.len() == 4 && (a + b + c + d > 0.0) != is_positive[0] {
            sides.rotate_left(1);
        }
        for pair in sides.chunks_exact(2) {
            links.entry(pair[0]).or_default().push(pair[1]);
            links.entry(pair[1]).or_default().push(pair[0]);
        }
    }
    links
}

/// Joins the links into paths from end to end, and what is left into loops.
fn chains(mut links: BTreeMap<Side, Vec<Side>>) -> Vec<Vec<Side>> {
    let mut starts: Vec<Side> = links.keys().copied().collect();
    starts.sort_by_key(|side| links[side].len());
    let walk = |start: Side| {
        let (mut chain, mut side) = (vec![start], start);
        while let Some(next) = links.get_mut(&side).and_then(Vec::pop) {
            links.entry(next).or_default().retain(|&back| back != side);
            chain.push(next);
            side = next;
        }
        chain
    };
    starts.into_iter().map(walk).filter(|chain| chain.len() > 1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use polyfleet_core::system::{Settings, read_problem};

    fn arcs(text: &str, window: Window) -> Vec<Arc> {
        let problem = read_problem(text.as_bytes(), &Settings::default()).unwrap();
        let problem = Evaluator::new(&problem.system, &problem.meaning).unwrap();
        assert_eq!(problem.equations.len(), 1, "{text}");
        trace(&problem, &problem.equations[0], &window).ok().unwrap()
    }

    #[test]
    fn traced_points_lie_on_the_curve() {
        type Residual = fn(f64, f64) -> f64;
        let cases: [(&str, Residual); 5] = [
            ("x^2 + y^2 = 4", |x, y| x.hypot(y) - 2.0),
            ("10^400*(x^2 + y^2) = 4*10^400 + 1", |x, y| x.hypot(y) - 2.0),
            ("y = sqrt(sqrt(2) + x^2/(y^2 + 1))", |x, y| {
                (2f64.sqrt() + x * x / (y * y + 1.0)).sqrt() - y
            }),
            ("y = sin(2*x) + sqrt(3)", |x, y| (2.0 * x).sin() + 3f64.sqrt() - y),
            ("cos(x) + cos(x + y) = 1/2", |x, y| x.cos() + (x + y).cos() - 0.5),
        ];
        for (text, residual) in cases {
            let arcs = arcs(text, Window { x: -3.0..3.0, y: -3.0..3.0 });
            let points: Vec<Point> = arcs.into_iter().flat_map(|arc| arc.points).collect();
            assert!(points.len() > CELLS, "{text}");
            assert!(points.iter().all(|&(x, y)| residual(x, y).abs() < 1e-3), "{text}");
        }
    }

    #[test]
    fn a_circle_that_doubles_would_lose_is_one_loop() {
        let near = 1e9 - 2.0..1e9 + 2.0;
        let arcs = arcs("(x - 10^9)^2 + (y - 10^9)^2 = 1", Window { x: near.clone(), y: near });
        let [Arc { points, .. }] = &arcs[..] else { panic!("{} arcs", arcs.len()) };
        assert_eq!(points.first(), points.last());
        assert!(points.iter().all(|(x, y)| ((x - 1e9).hypot(y - 1e9) - 1.0).abs() < 1e-3));
    }

    #[test]
    fn arcs_end_where_a_condition_does() {
        let arcs = arcs("y = x^2, x > 1", Window { x: -3.0..3.0, y: -1.0..5.0 });
        assert_eq!(arcs.len(), 2);
        for Arc { points, is_admitted } in arcs {
            let is_on_its_side = |&(x, _): &Point| if is_admitted { x > 0.98 } else { x < 1.02 };
            assert!(points.iter().all(is_on_its_side));
        }
    }
}
