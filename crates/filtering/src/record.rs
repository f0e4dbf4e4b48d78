use pgmflow_core::OffsetField;

/// Remembers which nodes had no inlier to start from. They stay outliers whatever a search finds there.
#[derive(Debug, Default)]
pub struct OutlierRecord {
    outliers: Vec<bool>,
}

impl OutlierRecord {
    /// Records exactly the unset nodes of `inherited`, the inliers handed over from another level.
    pub fn remember(&mut self, inherited: &OffsetField) {
        self.outliers.clear();
        self.outliers.extend(inherited.as_slice().iter().map(|&offset| offset == OffsetField::UNSET));
    }

    /// Empties the record.
    pub fn forget(&mut self) {
        self.outliers.clear();
    }

    /// Unsets the recorded nodes in a field on the same lattice.
    pub fn apply(&self, field: &mut OffsetField) {
        for (offset, &outlier) in field.as_mut_slice().iter_mut().zip(&self.outliers) {
            *offset = if outlier { OffsetField::UNSET } else { *offset };
        }
    }
}
