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

#[cfg(test)]
mod tests {
    use pgmflow_core::Lattice;

    use super::*;

    #[test]
    fn a_recorded_node_stays_out_until_the_record_is_dropped() {
        let (mut field, mut record) = (OffsetField::new(Lattice::new(2, 1, 1)), OutlierRecord::default());
        field.as_mut_slice()[0] = [1, 1];
        record.remember(&field);
        field.as_mut_slice().fill([2, 2]);
        record.apply(&mut field);
        assert_eq!([field.get(0, 0), field.get(1, 0)], [Some([2, 2]), None]);

        record.forget();
        field.as_mut_slice().fill([2, 2]);
        record.apply(&mut field);
        assert_eq!(field.get(1, 0), Some([2, 2]));
    }
}
