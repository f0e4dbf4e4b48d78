use std::{ops::Range, path::PathBuf};

use pgmflow::io::StackChoice;

use crate::{Shard, output::Output};

/// Which pairs of which clip a [`Job`](crate::Job) estimates, and where their results go.
#[derive(Clone, Debug)]
pub struct Task {
    pub input: PathBuf,
    pub choice: StackChoice,
    pub output: Output,
    pub frames: Range<usize>,
    pub step: usize,
    pub in_pairs: bool,
    pub mask: Option<PathBuf>,
    pub uses_alpha: bool,
    pub max_side: Option<usize>,
    pub shard: Shard,
}
