//! What was measured, as told by the table that was read.

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::Groups;
use crate::array::Columns;

/// What stands for "not detected": zero among `linear` intensities, and otherwise NaN.
pub fn gap(linear: bool) -> f64 {
    if linear { 0.0 } else { f64::NAN }
}

/// Whether a value is neither missing nor the `gap`.
pub(super) fn is_signal(value: f64, gap: f64) -> bool {
    !value.is_nan() & (value != gap)
}

/// A table by columns, from the `marks` of each feature.
pub(super) fn marked<Marks: Iterator<Item = bool>>(
    (samples, features): (usize, usize),
    marks: impl Fn(usize) -> Marks + Sync,
) -> Vec<bool> {
    let mut cells = vec![false; samples * features];
    cells.par_chunks_mut(samples.max(1)).enumerate().for_each(|(feature, cells)| {
        cells.iter_mut().zip(marks(feature)).for_each(|(cell, mark)| *cell = mark);
    });
    cells
}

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
        let gap = gap(self.zero_is_gap);
        move |sample| is_signal(values[rows[sample]], gap)
    }

    /// Whether each cell was detected, by columns.
    pub fn detected(&self) -> Vec<bool> {
        let samples = self.rows.len();
        marked((samples, self.columns.len()), |feature| (0..samples).map(self.detector(feature)))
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
            cells.all(|(sample, &value)| is_detected(sample) == is_signal(value, gap))
        })
    }

    /// For each feature and then each group, in how many of the group's units it was detected.
    /// `units` hold samples and `groups` hold units. One injection is enough to detect it in a unit.
    pub fn counts(&self, units: &Groups, groups: &Groups) -> Vec<usize> {
        // Most units are one sample, and a plain list of those is counted much faster.
        let sort = |members: &Vec<usize>| -> (Vec<usize>, Vec<&[usize]>) {
            let samples = members.iter().map(|&unit| &units.members[unit][..]);
            let (alone, several): (Vec<_>, _) = samples.partition(|own| own.len() == 1);
            (alone.concat(), several)
        };
        let sorted: Vec<_> = groups.members.iter().map(sort).collect();
        let mut counts = vec![0; sorted.len() * self.columns.len()];
        counts.par_chunks_mut(sorted.len().max(1)).enumerate().for_each(|(feature, counts)| {
            let is_detected = self.detector(feature);
            // Without a branch, which a third of zeros at random would keep mispredicting.
            let one = |&sample: &usize| usize::from(is_detected(sample));
            let any = |samples: &&[usize]| samples.iter().map(one).fold(0, |any, one| any | one);
            for (count, (alone, several)) in counts.iter_mut().zip(&sorted) {
                *count = alone.iter().map(one).chain(several.iter().map(any)).sum();
            }
        });
        counts
    }
}
