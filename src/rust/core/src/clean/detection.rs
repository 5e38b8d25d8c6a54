//! What was measured, as told by the table that was read.

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::Groups;
use crate::array::Columns;

/// The cells of the table that was read which a study still has.
pub struct Origin<'a> {
    /// The table as it was read. A missing value in it was not detected.
    pub table: ArrayView2<'a, f64>,
    /// Whether a zero was not detected either, as among plain intensities.
    pub zero_is_gap: bool,
    /// For each sample of the study, its row in that table.
    pub rows: Vec<usize>,
    /// For each feature of the study, its column there.
    pub columns: Vec<usize>,
}

impl Origin<'_> {
    /// Tells for each sample whether `feature` was detected in it.
    pub(super) fn detector(&self, feature: usize) -> impl Fn(usize) -> bool {
        let (values, rows) = (self.table.column_slice(self.columns[feature]), &self.rows[..]);
        let gap = if self.zero_is_gap { 0.0 } else { f64::NAN };
        move |sample| !values[rows[sample]].is_nan() & (values[rows[sample]] != gap)
    }

    /// Whether each cell was detected, by columns.
    pub fn detected(&self) -> Vec<bool> {
        let mut cells = vec![false; self.rows.len() * self.columns.len()];
        cells.par_chunks_mut(self.rows.len().max(1)).enumerate().for_each(|(feature, cells)| {
            let is_detected = self.detector(feature);
            cells.iter_mut().enumerate().for_each(|(sample, cell)| *cell = is_detected(sample));
        });
        cells
    }

    /// For each feature, in how many samples it was detected.
    pub fn by_feature(&self) -> Vec<usize> {
        let count =
            |feature| (0..self.rows.len()).map(self.detector(feature)).map(usize::from).sum();
        (0..self.columns.len()).into_par_iter().map(count).collect()
    }

    /// For each sample, how many features were detected in it.
    pub fn by_sample(&self) -> Vec<usize> {
        let mut counts = vec![0; self.rows.len()];
        for is_detected in (0..self.columns.len()).map(|feature| self.detector(feature)) {
            counts
                .iter_mut()
                .zip(0..)
                .for_each(|(count, at)| *count += usize::from(is_detected(at)));
        }
        counts
    }

    /// Writes into `out` what `change` makes of each value of the study's `table` that was detected,
    /// and `gap` for the others.
    pub fn measured(
        &self,
        table: ArrayView2<f64>,
        change: impl Fn(f64) -> f64 + Sync,
        gap: f64,
        out: &mut [f64],
    ) {
        let columns = out.par_chunks_mut(table.nrows().max(1)).zip(table.par_columns());
        columns.enumerate().for_each(|(feature, (out, values))| {
            let is_detected = self.detector(feature);
            for (sample, (to, &value)) in out.iter_mut().zip(values).enumerate() {
                *to = if is_detected(sample) { change(value) } else { gap };
            }
        });
    }

    /// Whether exactly those values of the study's `table` were detected that are neither missing
    /// nor the `gap`.
    pub fn is_shown_by(&self, table: ArrayView2<f64>, gap: f64) -> bool {
        table.par_columns().enumerate().all(|(feature, values)| {
            let is_detected = self.detector(feature);
            let mut cells = values.iter().enumerate();
            cells.all(|(sample, &value)| is_detected(sample) == (!value.is_nan() & (value != gap)))
        })
    }

    /// For each feature and then each group, in how many of the group's units it was detected.
    /// `units` hold samples and `groups` hold units. One injection is enough to detect it in a unit.
    pub fn counts(&self, units: &Groups, groups: &Groups) -> Vec<usize> {
        let count = |feature: usize, members: &[usize]| {
            let is_detected = self.detector(feature);
            // Without a branch, which a third of zeros at random would keep mispredicting.
            let has_it = |&unit: &usize| {
                let samples = units.members[unit].iter();
                samples.fold(0, |any, &sample| any | usize::from(is_detected(sample)))
            };
            members.iter().map(has_it).sum::<usize>()
        };
        (0..self.columns.len())
            .into_par_iter()
            .flat_map_iter(|feature| groups.members.iter().map(move |units| count(feature, units)))
            .collect()
    }
}
