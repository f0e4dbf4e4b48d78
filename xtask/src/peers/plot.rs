//! Error against time, as SVG.

use anyhow::Result;
use plotters::prelude::*;

pub struct Point<'a> {
    pub name: &'a str,
    pub is_ours: bool,
    pub milliseconds: f64,
    pub error: f64,
}

const SIZE: (u32, u32) = (760, 420);
const OURS: RGBColor = RGBColor(200, 62, 28);
const PEER: RGBColor = RGBColor(70, 92, 120);
const GRID: RGBColor = RGBColor(228, 230, 234);
const FONT: (&str, u32) = ("sans-serif", 16);

/// Left, top, right and bottom, in pixels of the picture.
type Area = [i32; 4];

pub fn svg(points: &[Point], threads: usize) -> Result<String> {
    let span = |value: fn(&Point) -> f64| {
        points.iter().map(value).fold([f64::MAX, 0.0], |[low, high], value| [low.min(value), high.max(value)])
    };
    let ([quickest, slowest], [_, worst]) = (span(|point| point.milliseconds), span(|point| point.error));
    let times = quickest / 1.8..slowest * 2.5;
    let ticks = (-2..6).flat_map(|power| [1.0, 3.0].map(|digit| digit * 10_f64.powi(power)));
    let ticks = ticks.filter(|tick| times.contains(tick)).collect();

    let mut text = String::new();
    {
        let root = SVGBackend::with_string(&mut text, SIZE).into_drawing_area();
        root.fill(&WHITE)?;
        let mut builder = ChartBuilder::on(&root);
        let builder = builder.margin(16).x_label_area_size(44).y_label_area_size(56);
        let mut chart =
            builder.build_cartesian_2d(times.log_scale().with_key_points(ticks), 0.0..worst * 1.12)?;
        chart
            .configure_mesh()
            .x_desc(format!("milliseconds a pair on {threads} thread{}", if threads == 1 { "" } else { "s" }))
            .y_desc("error (DIS medium is 1)")
            .x_label_formatter(&|tick| format!("{}", *tick as f32))
            .y_labels(8)
            .label_style(FONT)
            .bold_line_style(GRID)
            .max_light_lines(0)
            .draw()?;

        let places: Vec<_> =
            points.iter().map(|point| chart.backend_coord(&(point.milliseconds, point.error))).collect();
        let mut taken: Vec<Area> = places.iter().map(|&(x, y)| [x - 6, y - 6, x + 6, y + 6]).collect();
        for (point, &place) in points.iter().zip(&places) {
            let colour = if point.is_ours { OURS } else { PEER };
            let label = free_area(place, point.name, &taken);
            taken.push(label);
            root.draw(&Circle::new(place, if point.is_ours { 6 } else { 5 }, colour.filled()))?;
            root.draw(&Text::new(point.name, (label[0], label[1] + 2), FONT.into_font().color(&colour)))?;
        }
        root.present()?;
    }
    Ok(text)
}

/// The first place around a point where its label is inside the picture and covers nothing.
fn free_area((x, y): (i32, i32), name: &str, taken: &[Area]) -> Area {
    let (width, height) = (7 * name.len() as i32, 15);
    let corners = [(10, -7), (-width / 2, 9), (-width / 2, -24), (-10 - width, -7), (8, 8), (8, -22)];
    let areas = corners.map(|(dx, dy)| [x + dx, y + dy, x + dx + width, y + dy + height]);
    let overlap = |a: &Area, b: &Area| a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
    let is_free = |area: &Area| area[2] < SIZE.0 as i32 && !taken.iter().any(|other| overlap(area, other));
    areas.into_iter().find(is_free).unwrap_or(areas[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_makes_way_for_its_neighbour() {
        assert_eq!(free_area((100, 100), "name", &[]), [110, 93, 138, 108]);
        assert_eq!(free_area((100, 100), "name", &[[120, 94, 132, 106]]), [86, 109, 114, 124]);
    }
}
