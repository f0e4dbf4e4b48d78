use std::sync::Arc;

use pgmflow::{Estimator, FlowField, Frame, FrameView};
use pgmflow_core::support::{check_same_size, round_small};

use crate::cells::{self, Neighbours};
use crate::motion::Motion;
use crate::padded::Padded;
use crate::picture::{Levels, Picture, copy_of};
use crate::search::Search;
use crate::stroke::Pair;
use crate::{Error, blend};

/// Two frames and their motion, from which the picture at any time between them is drawn.
#[derive(Debug)]
pub struct Between {
    frames: [Arc<Frame>; 2],
    /// `None` across a cut.
    prepared: Option<Prepared>,
}

#[derive(Debug)]
struct Prepared {
    pictures: [Picture; 2],
    gain: f32,
    motion: Arc<Motion>,
    greys: [Padded<u8>; 2],
    neighbours: Neighbours,
}

impl Between {
    /// Estimates the flow in both directions.
    pub fn new(
        estimator: &mut Estimator,
        first: FrameView<'_>,
        second: FrameView<'_>,
    ) -> Result<Self, Error> {
        let motion = Motion::estimate(estimator, [first, second])?;
        Ok(Self::assemble(
            [copy_of(first)?.into(), copy_of(second)?.into()],
            motion.map(Arc::new),
            [None, None],
        ))
    }

    /// Takes the flow from `first` to `second` and back from elsewhere. Unknown vectors count as no motion.
    pub fn from_flows(
        first: FrameView<'_>,
        second: FrameView<'_>,
        forward: &FlowField,
        backward: &FlowField,
    ) -> Result<Self, Error> {
        for size in [second.size(), forward.size(), backward.size()] {
            check_same_size(first.size(), size)?;
        }
        let motion = Motion::new([forward, backward]).into();
        Ok(Self::assemble([copy_of(first)?.into(), copy_of(second)?.into()], Some(motion), [None, None]))
    }

    pub(crate) fn assemble(
        frames: [Arc<Frame>; 2],
        motion: Option<Arc<Motion>>,
        neighbours: Neighbours,
    ) -> Self {
        let prepared = motion.map(|motion| {
            let like = frames[0].view();
            let pictures = [0, 1].map(|side| Picture::new(frames[side].view(), like));
            let Levels { black, gain } = Levels::of(like, &pictures[0]);
            let greys = pictures.each_ref().map(|picture| {
                Padded::new(like.size(), |y, row| {
                    for (out, sample) in row.iter_mut().zip(picture.brightness().row(y)) {
                        *out = round_small(((sample - black) * gain).clamp(0.0, 255.0)) as u8;
                    }
                })
            });
            Prepared { pictures, gain, motion, greys, neighbours }
        });
        Self { frames, prepared }
    }

    /// Whether the frames are unrelated, as across a scene cut. They are then never blended: the first
    /// stands until time 1.
    pub fn is_cut(&self) -> bool {
        self.prepared.is_none()
    }

    /// The picture at a time from 0, which gives the first frame, to 1, which gives the second. In between
    /// it has the number type and the channels of the first.
    pub fn at(&self, time: f32) -> Result<Frame, Error> {
        if !(0.0..=1.0).contains(&time) {
            return Err(Error::Time { time });
        }
        match &self.prepared {
            Some(Prepared { pictures, gain, motion, greys, neighbours }) if 0.0 < time && time < 1.0 => {
                let search = Search { greys, cells: &cells::gather(motion, neighbours, time), time };
                Ok(blend::draw(
                    &Pair { pictures, motion, gain: *gain, time },
                    &search,
                    self.frames[0].view(),
                )?)
            }
            _ => Ok(Frame::clone(&self.frames[usize::from(time == 1.0)])),
        }
    }
}
