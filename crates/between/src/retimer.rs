use std::collections::VecDeque;
use std::sync::Arc;

use pgmflow::{Estimator, Frame};
use pgmflow_core::support::check_same_size;

use crate::motion::Motion;
use crate::{Between, Error};

/// A new frame this near to a given one, as a share of the pair's time, is that frame.
const SNAP: f64 = 1e-3;

/// Turns a stream of frames into one at an even rate, holding four frames at a time.
///
/// Give it a frame, take what is ready, and so on; after [`finish`](Self::finish), take the rest.
///
/// ```
/// use pgmflow::{Estimator, Frame};
/// use pgmflow_between::Retimer;
/// # let scene = pgmflow_scenes::Scene::translation(64, 48, [3.0, 1.0]);
/// # let clip = (0..3).map(|t| Frame::new(scene.frame(t))).collect::<Result<Vec<_>, _>>()?;
///
/// let (mut estimator, mut retimer, mut slow) = (Estimator::default(), Retimer::new(4.0)?, Vec::new());
/// for (index, frame) in clip.into_iter().enumerate() {
///     retimer.push(frame, index as f64)?;
///     while let Some(frame) = retimer.pull(&mut estimator)? {
///         slow.push(frame);
///     }
/// }
/// retimer.finish(3.0);
/// while let Some(frame) = retimer.pull(&mut estimator)? {
///     slow.push(frame);
/// }
/// assert_eq!(slow.len(), 12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Retimer {
    rate: f64,
    /// The time of the first frame, and that at which the last stops showing.
    start: f64,
    end: Option<f64>,
    /// From the frame before the current pair on.
    window: VecDeque<Given>,
    /// The pair that frames are being drawn from, with the index of its first frame.
    current: Option<(usize, Between)>,
    pulled: u64,
    cuts: Vec<usize>,
}

#[derive(Debug)]
struct Given {
    index: usize,
    time: f64,
    frame: Arc<Frame>,
    /// To the next frame, once it was needed. The inner `None` is a cut.
    motion: Option<Option<Arc<Motion>>>,
}

impl Retimer {
    /// It makes `rate` frames in each unit of time, starting at the time of the first frame.
    pub fn new(rate: f64) -> Result<Self, Error> {
        if !(rate.is_finite() && rate > 0.0) {
            return Err(Error::Rate { rate });
        }
        Ok(Self {
            rate,
            start: 0.0,
            end: None,
            window: VecDeque::new(),
            current: None,
            pulled: 0,
            cuts: Vec::new(),
        })
    }

    /// Gives the next frame. Times must rise, in any steps, and all frames have one size.
    pub fn push(&mut self, frame: Frame, time: f64) -> Result<(), Error> {
        if self.end.is_some() {
            return Err(Error::Ended);
        }
        let previous = self.window.back().map_or(f64::NEG_INFINITY, |last| last.time);
        if !(time.is_finite() && time > previous) {
            return Err(Error::Order { time, previous });
        }
        match self.window.back() {
            Some(last) => check_same_size(last.frame.size(), frame.size())?,
            None => self.start = time,
        }
        let index = self.window.back().map_or(0, |last| last.index + 1);
        self.window.push_back(Given { index, time, frame: frame.into(), motion: None });
        Ok(())
    }

    /// Ends the clip. Its last frame is held until the time `end`, so that the duration can be kept.
    pub fn finish(&mut self, end: f64) {
        self.end = Some(end);
    }

    /// The next new frame, or `None` if that needs more frames or the clip is over.
    pub fn pull(&mut self, estimator: &mut Estimator) -> Result<Option<Frame>, Error> {
        let time = self.start + self.pulled as f64 / self.rate;
        let has_reached = |window: &VecDeque<Given>, place: usize| {
            window
                .get(place)
                .is_some_and(|next| time >= next.time - SNAP * (next.time - window[place - 1].time))
        };
        while has_reached(&self.window, 2) {
            self.window.pop_front();
        }
        let place = usize::from(has_reached(&self.window, 1));
        let Some(given) = self.window.get(place) else { return Ok(None) };
        let frame = match (self.window.get(place + 1), self.end) {
            (None, Some(end)) if time <= given.time || (end.is_finite() && time < end - SNAP / self.rate) => {
                Frame::clone(&given.frame)
            }
            (None, _) => return Ok(None),
            (Some(next), _) => match (time - given.time) / (next.time - given.time) {
                ..SNAP => Frame::clone(&given.frame),
                _ if self.end.is_none() && self.window.len() < place + 3 => return Ok(None),
                share => self.pair(estimator, place)?.at(share as f32)?,
            },
        };
        self.pulled += 1;
        Ok(Some(frame))
    }

    /// The cuts met so far, each as the index of the given frame before it.
    pub fn cuts(&self) -> &[usize] {
        &self.cuts
    }

    fn pair(&mut self, estimator: &mut Estimator, place: usize) -> Result<&Between, Error> {
        let index = self.window[place].index;
        let current = match self.current.take() {
            Some(current) if current.0 == index => current,
            _ => (index, self.assemble(estimator, place)?),
        };
        Ok(&self.current.insert(current).1)
    }

    fn assemble(&mut self, estimator: &mut Estimator, place: usize) -> Result<Between, Error> {
        let before = place.checked_sub(1).map(|place| self.motion(estimator, place)).transpose()?.flatten();
        let own = self.motion(estimator, place)?;
        let after = self.motion(estimator, place + 1)?;
        let lasts = |place: usize| self.window[place + 1].time - self.window[place].time;
        let neighbours = [(0, before), (1, after)].map(|(side, neighbour)| {
            Some((neighbour?, (lasts(place + 2 * side - 1) / lasts(place)).clamp(0.1, 1e3) as f32))
        });
        let frames = [place, place + 1].map(|place| Arc::clone(&self.window[place].frame));
        Ok(Between::assemble(frames, own, neighbours))
    }

    /// `None` across a cut and after the last frame.
    fn motion(&mut self, estimator: &mut Estimator, place: usize) -> Result<Option<Arc<Motion>>, Error> {
        if self.window[place].motion.is_none() && place + 1 < self.window.len() {
            let motion =
                Motion::estimate(estimator, [place, place + 1].map(|at| self.window[at].frame.view()))?;
            if motion.is_none() {
                self.cuts.push(self.window[place].index);
            }
            self.window[place].motion = Some(motion.map(Arc::new));
        }
        Ok(self.window[place].motion.clone().flatten())
    }
}
