//! Which planes of a stack with several axes are its frames.

use crate::error::{Error, ErrorKind, Result};

/// Picks one channel and one slice of a stack that has them besides time. Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StackChoice {
    channel: Option<usize>,
    slice: Option<usize>,
}

impl StackChoice {
    /// Picks a channel.
    #[must_use]
    pub fn with_channel(self, channel: impl Into<Option<usize>>) -> Self {
        Self { channel: channel.into(), ..self }
    }

    /// Picks a slice, which is a step along z.
    #[must_use]
    pub fn with_slice(self, slice: impl Into<Option<usize>>) -> Self {
        Self { slice: slice.into(), ..self }
    }

    /// The channel, if one is picked.
    pub fn channel(&self) -> Option<usize> {
        self.channel
    }

    /// The slice, if one is picked.
    pub fn slice(&self) -> Option<usize> {
        self.slice
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Axis {
    Time,
    Slice,
    Channel,
}

impl Axis {
    fn name(self) -> &'static str {
        match self {
            Self::Time => "time point",
            Self::Slice => "slice",
            Self::Channel => "channel",
        }
    }
}

/// Each axis once, with its length. The one that changes from plane to plane comes first.
pub type Axes = [(Axis, usize)];

/// Frame `i` is plane `first + i * step`.
#[derive(Debug)]
pub struct Selection {
    pub first: usize,
    pub step: usize,
    pub count: usize,
    pub warning: Option<String>,
}

/// `None` if it is past counting.
pub fn plane_count(axes: &Axes) -> Option<usize> {
    axes.iter().try_fold(1_usize, |count, &(_, length)| count.checked_mul(length))
}

/// Programs often file time under slices or channels, so without a time axis the next one stands for it.
pub fn select(axes: &Axes, choice: StackChoice) -> Result<Selection> {
    let length =
        |wanted: Axis| axes.iter().find(|(axis, _)| *axis == wanted).map_or(1, |&(_, length)| length);
    let stride = |wanted: Axis| {
        axes.iter().take_while(|(axis, _)| *axis != wanted).map(|(_, length)| length).product::<usize>()
    };
    let picks = [(Axis::Time, None), (Axis::Slice, choice.slice), (Axis::Channel, choice.channel)];
    let found = picks.map(|(axis, _)| format!("{} {}(s)", length(axis), axis.name())).join(", ");

    let mut open =
        picks.iter().filter(|&&(axis, pick)| length(axis) > 1 && pick.is_none()).map(|&(axis, _)| axis);
    let time = open.next().unwrap_or(Axis::Time);
    let needed: Vec<_> =
        open.map(|axis| format!("a {} from 0 to {}", axis.name(), length(axis) - 1)).collect();
    if !needed.is_empty() {
        return Err(Error::new(
            ErrorKind::NeedsChoice,
            format!("has {found}; choose {}", needed.join(" and ")),
        ));
    }
    let mut first = 0;
    for (axis, pick) in picks.map(|(axis, pick)| (axis, pick.unwrap_or(0))) {
        if pick >= length(axis) {
            return Err(Error::invalid(format!(
                "has no {} {pick}, counting from 0: it has {found}",
                axis.name()
            )));
        }
        first += pick * stride(axis);
    }
    let warning = (time != Axis::Time)
        .then(|| format!("has no time axis, so its {} {}s are taken as frames", length(time), time.name()));
    Ok(Selection { first, step: stride(time), count: length(time), warning })
}
