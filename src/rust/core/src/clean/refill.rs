//! Taking imputed values out of a table before a step, and putting them back after it.

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::detection::{Origin, gap, is_signal, marked};
use crate::array::Columns;
use crate::summary::{mean, range};

/// A study whose gaps may have been filled.
pub struct Filled<'a> {
    /// What was detected.
    pub origin: Origin<'a>,
    /// The study's values.
    pub table: ArrayView2<'a, f64>,
    /// Whether those are plain intensities. Then a zero is still a gap, and a move is a factor.
    pub linear: bool,
}

/// How a step moved each feature's measured values.
pub struct Moves<'a> {
    /// An imputed value below this stands for a small one, and any other for a likely one.
    pub floor: &'a [f64],
    /// The move of the smallest value.
    pub low: &'a [f64],
    /// That of the mean; or none, if likely values are to take the step as measured ones do.
    pub likely: Option<&'a [f64]>,
}

impl Filled<'_> {
    /// For each sample, whether its value of `feature` is a stand-in.
    fn marks(&self, feature: usize) -> impl Iterator<Item = bool> {
        let (is_detected, gap) = (self.origin.detector(feature), gap(self.linear));
        let values = self.table.column_slice(feature).iter().enumerate();
        values.map(move |(sample, &value)| !is_detected(sample) & is_signal(value, gap))
    }

    /// Whether each cell holds a stand-in, by columns.
    pub fn cells(&self) -> Vec<bool> {
        marked(self.table.dim(), |feature| self.marks(feature))
    }

    /// Writes the table into `out`, with what `stand_in(feature, sample)` gives for imputed values.
    fn replace(
        &self,
        table: ArrayView2<f64>,
        out: &mut [f64],
        stand_in: impl Fn(usize, usize) -> f64 + Sync,
    ) {
        let columns = out.par_chunks_mut(table.nrows().max(1)).zip(table.par_columns());
        columns.enumerate().for_each(|(feature, (out, values))| {
            let cells = out.iter_mut().zip(values).zip(self.marks(feature));
            for (sample, ((to, &value), is_filled)) in cells.enumerate() {
                *to = if is_filled { stand_in(feature, sample) } else { value };
            }
        });
    }

    /// Writes the table into `out` with its imputed values as `gap`, or without one as they were read.
    pub fn unfill(&self, gap: Option<f64>, out: &mut [f64]) {
        let Origin { table: read, rows, columns, .. } = &self.origin;
        let as_read = |feature: usize, sample: usize| read[[rows[sample], columns[feature]]];
        self.replace(self.table, out, |feature, at| gap.unwrap_or_else(|| as_read(feature, at)));
    }

    /// Writes the table as it is `after` a step into `out`, with the imputed values moved.
    pub fn refill(&self, after: ArrayView2<f64>, moves: &Moves, out: &mut [f64]) {
        self.replace(after, out, |feature, sample| {
            let value = self.table[[sample, feature]];
            let by = if value < moves.floor[feature] { Some(moves.low) } else { moves.likely };
            match by.map(|by| by[feature]) {
                Some(by) if self.linear => value * by,
                Some(by) => value + by,
                None => after[[sample, feature]],
            }
        });
    }
}

/// For each feature, the smallest and the mean of its values in `table` that were detected.
pub fn measured_ends(origin: &Origin, table: ArrayView2<f64>) -> Vec<[f64; 2]> {
    let ends = |known: &mut Vec<f64>, (feature, values): (usize, &[f64])| {
        let (is_detected, mut count) = (origin.detector(feature), 0);
        for (sample, &value) in values.iter().enumerate() {
            // Without a branch, which gaps at random would keep mispredicting.
            known[count] = value;
            count += usize::from(is_detected(sample) & !value.is_nan());
        }
        [range(&known[..count]).0, mean(&known[..count])]
    };
    table.par_columns().enumerate().map_init(|| vec![0.0; table.nrows()], ends).collect()
}
