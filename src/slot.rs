/// The place of one stage: the built-in `B`, until the user puts another `S` there.
pub(crate) struct Slot<B, S: ?Sized> {
    pub(crate) builtin: B,
    replacement: Option<Box<S>>,
    /// Generic code cannot turn a value into a trait object.
    as_stage: fn(&mut B) -> &mut S,
}

impl<B, S: ?Sized> Slot<B, S> {
    pub(crate) fn new(builtin: B, as_stage: fn(&mut B) -> &mut S) -> Self {
        Self { builtin, replacement: None, as_stage }
    }

    pub(crate) fn replace(&mut self, stage: Box<S>) {
        self.replacement = Some(stage);
    }

    pub(crate) fn replacement(&self) -> Option<&S> {
        self.replacement.as_deref()
    }

    /// The stage in use.
    pub(crate) fn get(&mut self) -> &mut S {
        self.replacement.as_deref_mut().unwrap_or((self.as_stage)(&mut self.builtin))
    }
}
