//! Earlier frames from which points can be found again.

use std::sync::Arc;

use pgmflow::Frame;

use crate::follow::Track;
use crate::pose::Pose;

/// Frames from one key to the next.
const INTERVAL: usize = 8;

/// The first frame and the latest others.
const MAX_KEYS: usize = 5;

#[derive(Debug)]
pub struct Key {
    pub frame: Arc<Frame>,
    /// Of the points that it shows.
    pub poses: Vec<Option<Pose>>,
    /// The frame into which its flow was last estimated.
    last_used: usize,
    /// The share of its points which that flow vouched for.
    success: f32,
}

#[derive(Debug, Default)]
pub struct Keys(Vec<Key>);

impl Keys {
    /// Keeps the frame if it is due.
    pub fn offer(&mut self, index: usize, frame: &Arc<Frame>, tracks: &[Track]) {
        if !index.is_multiple_of(INTERVAL) || !tracks.iter().any(|track| track.is_visible) {
            return;
        }
        if self.0.len() == MAX_KEYS {
            self.0.remove(1);
        }
        let poses = tracks.iter().map(|track| track.is_visible.then_some(track.pose)).collect();
        self.0.push(Key { frame: Arc::clone(frame), poses, last_used: index + 1, success: 1.0 });
    }

    /// The key to estimate from in frame `index`. The first one shows every point and has no drift, so it
    /// serves for as long as its flow mostly holds; after that they take turns.
    pub fn choose(&mut self, index: usize) -> Option<&mut Key> {
        let first_holds = self.0.first().is_some_and(|first| first.success > 0.5);
        let keys = self.0.iter_mut().take(if first_holds { 1 } else { MAX_KEYS });
        let key = keys.filter(|key| key.last_used < index).min_by_key(|key| key.last_used)?;
        key.last_used = index;
        Some(key)
    }
}

impl Key {
    pub fn note_success(&mut self, trusted: usize) {
        self.success = trusted as f32 / self.poses.iter().flatten().count() as f32;
    }
}
