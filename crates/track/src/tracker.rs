use std::sync::Arc;

use pgmflow::{Estimator, Frame};
use rayon::prelude::*;

use crate::Error;
use crate::follow::{Step, Track};
use crate::image::{Image, Levels};
use crate::keys::Keys;
use crate::leap::{Leap, Proposal};
use crate::pose::is_inside;

/// A point in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    position: [f32; 2],
    is_visible: bool,
}

impl Point {
    /// `[x, y]` in pixels. While the point is hidden this is a guess, and may lie outside the frame.
    pub fn position(&self) -> [f32; 2] {
        self.position
    }

    /// Whether the point was found in this frame.
    pub fn is_visible(&self) -> bool {
        self.is_visible
    }
}

/// Follows points through frames that are given one at a time. Its memory does not grow with the clip.
#[derive(Debug)]
pub struct Tracker {
    tracks: Vec<Track>,
    points: Vec<Point>,
    keys: Keys,
    last: Option<Last>,
}

#[derive(Debug)]
struct Last {
    index: usize,
    frame: Arc<Frame>,
    image: Image,
    levels: Levels,
}

impl Tracker {
    /// Takes each point's `[x, y]` in the first frame.
    pub fn new(points: &[[f32; 2]]) -> Self {
        Self {
            tracks: points.iter().copied().map(Track::new).collect(),
            points: points.iter().map(|&position| Point { position, is_visible: true }).collect(),
            keys: Keys::default(),
            last: None,
        }
    }

    /// The points in the latest frame, in the order in which they were given.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Follows the points into the next frame, which takes up to two [analyses](Estimator::analyze).
    /// The first frame must hold them all. After an error the points are where they were.
    pub fn push(&mut self, estimator: &mut Estimator, frame: Frame) -> Result<&[Point], Error> {
        let levels = self.last.as_ref().map_or_else(|| Levels::of(frame.view()), |last| last.levels);
        let image = Image::new(frame.view(), levels);
        let index = self.last.as_ref().map_or(0, |last| last.index + 1);
        if let Some(last) = &self.last {
            let leap = Leap::estimate(estimator, last.frame.view(), frame.view())?;
            let mut from_key: Vec<Option<Proposal>> = vec![None; self.tracks.len()];
            if let Some(key) = self.keys.choose(index) {
                if let Some(leap) = Leap::estimate(estimator, key.frame.view(), frame.view())? {
                    from_key = key.poses.par_iter().map(|pose| pose.map(|pose| leap.carry(pose))).collect();
                }
                key.note_success(from_key.iter().flatten().filter(|proposal| proposal.is_trusted).count());
            }
            let step = Step { before: &last.image, now: &image, leap: leap.as_ref() };
            self.tracks
                .par_iter_mut()
                .zip(from_key)
                .for_each(|(track, from_key)| track.advance(&step, from_key));
        } else if let Some(index) =
            self.points.iter().position(|point| !is_inside(point.position, frame.size()))
        {
            return Err(Error::Outside { index, point: self.points[index].position, size: frame.size() });
        }
        for (point, track) in self.points.iter_mut().zip(&self.tracks) {
            *point = Point { position: track.pose.centre, is_visible: track.is_visible };
        }
        let frame = Arc::new(frame);
        self.keys.offer(index, &frame, &self.tracks);
        self.last = Some(Last { index, frame, image, levels });
        Ok(&self.points)
    }
}
