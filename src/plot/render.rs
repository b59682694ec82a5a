//! Turns panels into SVG, side by side.

use super::panel::{MOST_SERIES, Panel};
use super::window::{Axis, Point};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::error::Error;

/// The size of a panel in pixels, which leaves a square for its window.
const WIDTH: i32 = 600;
const HEIGHT: i32 = 640;

/// The backend rounds to whole units, so curves are smooth only if a pixel has several.
const PIXEL: i32 = 8;

/// Okabe and Ito's colours, which people with any common colour blindness can tell apart.
const COLOURS: [RGBColor; MOST_SERIES] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// The width of the left margin, in pixels.
const LEFT: i32 = 70;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Outcome<T> = Result<T, Box<dyn Error>>;

pub fn svg(panels: &[Panel]) -> Outcome<String> {
    let (mut text, width) = (String::new(), WIDTH * panels.len() as i32);
    {
        let size = ((width * PIXEL) as u32, (HEIGHT * PIXEL) as u32);
        let root = SVGBackend::with_string(&mut text, size).into_drawing_area();
        root.fill(&WHITE)?;
        for (area, panel) in root.split_evenly((1, panels.len())).iter().zip(panels) {
            heading(area, panel)?;
            chart(area, panel)?;
        }
        root.present()?;
    }
    // The view box keeps the units, and the picture gets its size in pixels.
    let size = |unit| format!(r#"width="{}" height="{}""#, width * unit, HEIGHT * unit);
    Ok(text.replacen(&size(PIXEL), &size(1), 1))
}

fn font(size: i32) -> (&'static str, i32) {
    ("sans-serif", size * PIXEL)
}

fn at(x: i32, y: i32) -> (i32, i32) {
    (x * PIXEL, y * PIXEL)
}

/// The title, the remarks and the legend, all above the window, where they hide no point.
fn heading(area: &Area, Panel { title, remarks, series, .. }: &Panel) -> Outcome<()> {
    area.draw(&Text::new(title.as_str(), at(LEFT, 10), font(24)))?;
    area.draw(&Text::new(remarks.join(" "), at(LEFT, 36), font(14)))?;
    let step = (WIDTH - LEFT) / series.len().max(4) as i32;
    for ((series, colour), place) in series.iter().zip(COLOURS).zip(0..) {
        let x = LEFT + place * step;
        area.draw(&Circle::new(at(x + 4, 61), 4 * PIXEL, colour.filled()))?;
        area.draw(&Text::new(series.name.as_str(), at(x + 12, 56), font(15)))?;
    }
    Ok(())
}

fn chart(area: &Area, panel: &Panel) -> Outcome<()> {
    let Panel { axes: [x_name, y_name], window, series, marks, .. } = panel;
    let (x, y) = (Axis::of(&window.x), Axis::of(&window.y));
    let place = |point: &Point| (x.reading(point.0), y.reading(point.1));
    let mut chart = ChartBuilder::on(area)
        .margin_top(75 * PIXEL)
        .margin_left(8 * PIXEL)
        .margin_right(15 * PIXEL)
        .x_label_area_size(50 * PIXEL)
        .y_label_area_size((LEFT - 8) * PIXEL)
        .build_cartesian_2d(x.readings(&window.x), y.readings(&window.y))?;
    let tick = |&reading: &f64| ((reading * 1e9).round() / 1e9 + 0.0).to_string();
    let y_tick = |y: &f64| Some(tick(y)).filter(|it| y_name.is_some() || it == "0");
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08).stroke_width(PIXEL as u32))
        .axis_style(BLACK.stroke_width(PIXEL as u32))
        .set_all_tick_mark_size(4 * PIXEL)
        .x_labels(9)
        .y_labels(9)
        .x_label_formatter(&tick)
        .y_label_formatter(&|y| y_tick(y).unwrap_or_default())
        .x_desc(x_name.as_deref().map(|name| x.title(name)).unwrap_or_default())
        .y_desc(y_name.as_deref().map(|name| y.title(name)).unwrap_or_default())
        .label_style(font(15))
        .axis_desc_style(font(20))
        .draw()?;
    for (series, colour) in series.iter().zip(COLOURS) {
        chart.draw_series(series.arcs.iter().map(|arc| {
            let colour = colour.mix(if arc.is_admitted { 1.0 } else { 0.25 });
            let points: Vec<Point> = arc.points.iter().map(place).collect();
            PathElement::new(points, colour.stroke_width(2 * PIXEL as u32))
        }))?;
        let dot = |point| Circle::new(place(point), 4 * PIXEL, colour.mix(0.7).filled());
        chart.draw_series(series.dots.iter().map(dot))?;
    }
    chart.draw_series(marks.iter().map(|(point, label)| {
        EmptyElement::at(place(point))
            + Circle::new((0, 0), 5 * PIXEL, BLACK.filled())
            + Text::new(label.clone(), at(8, -16), font(17))
    }))?;
    Ok(())
}
