use pgmflow_core::{FlowField, Plane, View};

/// Flow in both directions, and how far it can be trusted.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub(crate) flow: FlowField,
    pub(crate) backward: FlowField,
    pub(crate) occlusion: Plane<u8>,
    pub(crate) confidence: Plane<f32>,
}

impl Analysis {
    /// From the first frame to the second: what [`estimate`](crate::Estimator::estimate) gives.
    pub fn flow(&self) -> &FlowField {
        &self.flow
    }

    /// From the second frame to the first.
    pub fn backward(&self) -> &FlowField {
        &self.backward
    }

    /// 255 where a pixel of the first frame is hidden in the second or has left it, else 0.
    pub fn occlusion(&self) -> View<'_, u8> {
        self.occlusion.view()
    }

    /// For each pixel of the first frame, the chance that its vector is within 1 px.
    pub fn confidence(&self) -> View<'_, f32> {
        self.confidence.view()
    }
}
