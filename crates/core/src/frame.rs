use crate::{LayoutError, Plane, View};

/// The order of the colour channels in a frame of 3 or 4 channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChannelOrder {
    /// Red first.
    #[default]
    Rgb,
    /// Blue first, as OpenCV holds them.
    Bgr,
}

/// The samples of a [`FrameView`], by number type.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Samples<'a> {
    /// Bytes, 0 to 255.
    U8(View<'a, u8>),
    /// Words, of which any number of bits may be in use.
    U16(View<'a, u16>),
    /// Floats on any scale.
    F32(View<'a, f32>),
}

mod sealed {
    use super::{Plane, Samples, View};

    #[derive(Clone, Debug, PartialEq)]
    pub enum Owned {
        U8(Plane<u8>),
        U16(Plane<u16>),
        F32(Plane<f32>),
    }

    pub trait Sealed: Sized {
        fn borrowed(view: View<'_, Self>) -> Samples<'_>;
        fn owned(plane: Plane<Self>) -> Owned;
    }
}
use sealed::Owned;

/// A number type that frames can hold: `u8`, `u16` or `f32`.
pub trait Sample: Copy + sealed::Sealed {}

macro_rules! sample {
    ($type:ty, $variant:ident) => {
        impl Sample for $type {}
        impl sealed::Sealed for $type {
            fn borrowed(view: View<'_, Self>) -> Samples<'_> {
                Samples::$variant(view)
            }
            fn owned(plane: Plane<Self>) -> Owned {
                Owned::$variant(plane)
            }
        }
    };
}
sample!(u8, U8);
sample!(u16, U16);
sample!(f32, F32);

/// A borrowed frame as its owner holds it: grey, grey and alpha, colour, or colour and alpha.
/// Alpha is ignored.
#[derive(Clone, Copy, Debug)]
pub struct FrameView<'a> {
    samples: Samples<'a>,
    order: ChannelOrder,
    mask: Option<View<'a, u8>>,
}

impl<'a> FrameView<'a> {
    /// Borrows packed pixels of 1 to 4 channels.
    pub fn new<T: Sample>(
        data: &'a [T],
        width: usize,
        height: usize,
        channels: usize,
    ) -> Result<Self, LayoutError> {
        Self::from_view(View::new(data, width, height, channels)?)
    }

    /// Borrows pixels of 1 to 4 channels with any row stride.
    pub fn from_view<T: Sample>(view: View<'a, T>) -> Result<Self, LayoutError> {
        crate::limits::check_size(view.width(), view.height())?;
        if view.channels() > 4 {
            return Err(LayoutError::Channels { found: view.channels(), expected: "1 to 4" });
        }
        Ok(Self { samples: T::borrowed(view), order: ChannelOrder::Rgb, mask: None })
    }

    /// Says in which order the colour channels stand.
    #[must_use]
    pub fn with_order(self, order: ChannelOrder) -> Self {
        Self { order, ..self }
    }

    /// Leaves out the pixels where `mask`, one channel of the frame's size, is zero. They give no matches,
    /// and flow that starts there is [unknown](crate::FlowField::UNKNOWN).
    pub fn with_mask(self, mask: View<'a, u8>) -> Result<Self, LayoutError> {
        if mask.channels() != 1 {
            return Err(LayoutError::Channels { found: mask.channels(), expected: "1" });
        }
        if mask.size() != self.size() {
            return Err(LayoutError::SizeMismatch { first: self.size(), second: mask.size() });
        }
        Ok(Self { mask: Some(mask), ..self })
    }

    /// The mask, if one was given.
    pub fn mask(&self) -> Option<View<'a, u8>> {
        self.mask
    }

    /// The order of the colour channels.
    pub fn order(&self) -> ChannelOrder {
        self.order
    }

    /// The samples.
    pub fn samples(&self) -> Samples<'a> {
        self.samples
    }

    /// Width and height.
    pub fn size(&self) -> (usize, usize) {
        match self.samples {
            Samples::U8(view) => view.size(),
            Samples::U16(view) => view.size(),
            Samples::F32(view) => view.size(),
        }
    }

    /// Values in a pixel, alpha included.
    pub fn channels(&self) -> usize {
        match self.samples {
            Samples::U8(view) => view.channels(),
            Samples::U16(view) => view.channels(),
            Samples::F32(view) => view.channels(),
        }
    }
}

/// An owned frame of 1 to 4 channels.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    samples: Owned,
    order: ChannelOrder,
}

impl Frame {
    /// Takes a plane of 1 to 4 channels, red first.
    pub fn new<T: Sample>(plane: Plane<T>) -> Result<Self, LayoutError> {
        FrameView::from_view(plane.view())?;
        Ok(Self { samples: T::owned(plane), order: ChannelOrder::Rgb })
    }

    /// Says in which order the colour channels stand.
    #[must_use]
    pub fn with_order(self, order: ChannelOrder) -> Self {
        Self { order, ..self }
    }

    /// Borrows the frame.
    pub fn view(&self) -> FrameView<'_> {
        let samples = match &self.samples {
            Owned::U8(plane) => Samples::U8(plane.view()),
            Owned::U16(plane) => Samples::U16(plane.view()),
            Owned::F32(plane) => Samples::F32(plane.view()),
        };
        FrameView { samples, order: self.order, mask: None }
    }

    /// Width and height.
    pub fn size(&self) -> (usize, usize) {
        self.view().size()
    }
}
