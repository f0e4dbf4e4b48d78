//! Pictures of tracks.

use std::collections::VecDeque;

use pgmflow::{FrameView, Plane};

use crate::Point;
use crate::image::Levels;
use crate::pose::distance;

/// Draws each visible point over its frame, with a tail that fades.
#[derive(Debug)]
pub struct Trails {
    length: usize,
    /// The latest frame's points first.
    history: VecDeque<Vec<Point>>,
    levels: Option<Levels>,
}

impl Trails {
    /// Tails reach `length` frames back.
    pub fn new(length: usize) -> Self {
        Self { length, history: VecDeque::new(), levels: None }
    }

    /// The next frame in RGB, with the trails that lead to `points`.
    pub fn draw(&mut self, frame: FrameView<'_>, points: &[Point]) -> Plane<u8> {
        self.history.truncate(self.length);
        self.history.push_front(points.to_vec());
        let mut canvas = self.levels.get_or_insert_with(|| Levels::of(frame)).apply(frame);
        let radius = (canvas.width().max(canvas.height()) as f32 / 900.0).max(0.7);
        for (index, point) in points.iter().enumerate().filter(|(_, point)| point.is_visible()) {
            let color = hue(index);
            let past =
                self.history.iter().map_while(|points| points.get(index).filter(|point| point.is_visible()));
            for (age, (to, from)) in past.clone().zip(past.skip(1)).enumerate() {
                let opacity = 1.0 - 0.8 * age as f32 / self.length as f32;
                stroke(&mut canvas, [from.position(), to.position()], radius, color, opacity);
            }
            stroke(&mut canvas, [point.position(); 2], 2.5 * radius + 1.0, [0.0; 3], 0.7);
            stroke(&mut canvas, [point.position(); 2], 2.5 * radius, color, 1.0);
        }
        let bytes = canvas.as_slice().iter().map(|value| (value + 0.5) as u8).collect();
        Plane::from_vec(bytes, canvas.width(), canvas.height(), 3).expect("as many values as the canvas")
    }
}

/// Steps of the golden angle keep neighbours apart.
fn hue(index: usize) -> [f32; 3] {
    let angle = (index as f64 * 0.618_034).fract() as f32 * 6.0;
    [0.0, 4.0, 2.0].map(|phase: f32| 255.0 * (((angle + phase) % 6.0 - 3.0).abs() - 1.0).clamp(0.15, 1.0))
}

/// A smooth line with round ends.
fn stroke(canvas: &mut Plane<f32>, [from, to]: [[f32; 2]; 2], radius: f32, color: [f32; 3], opacity: f32) {
    let span = |axis: usize, length: usize| {
        let (low, high) = (from[axis].min(to[axis]) - radius, from[axis].max(to[axis]) + radius);
        low as usize..((high + 2.0) as usize).min(length)
    };
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    let columns = span(0, canvas.width());
    for y in span(1, canvas.height()) {
        for x in columns.clone() {
            let along =
                ((x as f32 - from[0]) * dx + (y as f32 - from[1]) * dy) / (dx * dx + dy * dy).max(1e-6);
            let along = along.clamp(0.0, 1.0);
            let apart = distance([x as f32, y as f32], [from[0] + along * dx, from[1] + along * dy]);
            let cover = opacity * (radius + 0.5 - apart).clamp(0.0, 1.0);
            for (old, new) in canvas.row_mut(y)[3 * x..].iter_mut().zip(color) {
                *old += cover * (new - *old);
            }
        }
    }
}
