//! Filling in values that were not detected.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use crate::array::Columns;
use crate::random::{Purpose, Stream, task_named};
use crate::summary::{Moments, median, present, range};
use crate::{Error, Result};

/// A missing value, or with `zeros` a zero.
fn is_gap(value: f64, zeros: bool) -> bool {
    value.is_nan() || (zeros && value == 0.0)
}

fn smallest_positive(values: &[f64]) -> Option<f64> {
    values.iter().copied().filter(|&value| value > 0.0).reduce(f64::min)
}

/// The range from which values below the limit of detection are drawn.
///
/// The limit is the smallest positive value, rounded, and draws come from [1, limit] to one
/// decimal; but never from above a value that was measured. A limit of 1 or less leaves no room for
/// that, so then they come from between 0 and the smallest value.
#[derive(Clone, Copy)]
pub struct DetectionLimit {
    /// The smallest positive value of the table that the limit was learned from.
    pub smallest: f64,
}

impl DetectionLimit {
    /// Learns the limit from a table.
    pub fn of(table: ArrayView2<f64>) -> Result<Self> {
        let smallest = table.par_columns().filter_map(smallest_positive).reduce_with(f64::min);
        let smallest = smallest.ok_or_else(|| {
            Error::invalid("The table has no positive value to take the limit of detection from.")
        })?;
        Ok(Self { smallest })
    }

    fn rounded(self) -> Option<f64> {
        let rounded = self.smallest.round_ties_even().min((self.smallest * 10.0).floor() / 10.0);
        (rounded > 1.0).then_some(rounded)
    }

    /// No draw is larger than this.
    pub fn limit(self) -> f64 {
        self.rounded().unwrap_or(self.smallest)
    }

    fn drawer(self) -> impl Fn(&mut Stream) -> f64 {
        let rounded = self.rounded();
        move |stream| match rounded {
            Some(limit) => ((1.0 + stream.uniform() * (limit - 1.0)) * 10.0).round() / 10.0,
            None => stream.uniform() * self.smallest,
        }
    }

    /// Replaces gaps by draws, from one stream a feature.
    pub fn fill(self, table: ArrayView2<f64>, zeros: bool, seed: i64) -> Result<Array2<f64>> {
        let draw = self.drawer();
        table.map_columns(|feature, values| {
            let mut stream = Stream::new(seed, Purpose::Imputation, feature);
            for value in values.iter_mut().filter(|value| is_gap(**value, zeros)) {
                *value = draw(&mut stream);
            }
        })
    }

    /// As [`Self::fill`], but each draw depends only on the names of its sample and its feature. So
    /// a new sample gets the same values whichever others come with it.
    pub fn fill_by_name(
        self,
        table: ArrayView2<f64>,
        zeros: bool,
        seed: i64,
        (samples, features): (&[String], &[String]),
    ) -> Result<Array2<f64>> {
        let draw = self.drawer();
        let samples: Vec<usize> = samples.iter().map(|name| task_named(name)).collect();
        table.map_columns(|feature, values| {
            let feature = task_named(&features[feature]);
            for (value, &sample) in values.iter_mut().zip(&samples) {
                if is_gap(*value, zeros) {
                    *value = draw(&mut Stream::nested(seed, Purpose::NewSample, sample, feature));
                }
            }
        })
    }
}

/// Half of each feature's smallest positive value; for a feature without one, half of the table's.
pub fn half_minima(table: ArrayView2<f64>) -> Result<Vec<f64>> {
    let own: Vec<_> = table.par_columns().map(smallest_positive).collect();
    let overall = own.iter().flatten().copied().reduce(f64::min);
    let overall = overall.ok_or_else(|| Error::invalid("The table has no positive value."))?;
    Ok(own.iter().map(|smallest| smallest.unwrap_or(overall) / 2.0).collect())
}

/// Gives each gap the one of `fills` that belongs to its feature.
pub fn fill_with(table: ArrayView2<f64>, zeros: bool, fills: &[f64]) -> Result<Array2<f64>> {
    table.map_columns(|feature, values| {
        for value in values.iter_mut().filter(|value| is_gap(**value, zeros)) {
            *value = fills[feature];
        }
    })
}

/// What a gap gets from its feature's other values.
#[derive(Clone, Copy)]
pub enum Fill {
    /// Their mean.
    Mean,
    /// Their median.
    Median,
    /// A draw with their mean, and their deviation with divisor n or else a third of the mean. If
    /// they are all positive, so is the draw.
    Normal,
    /// A draw with their mean. A zero leaves the gap open.
    Poisson,
}

/// A feature with more than the share `most_missing` missing is left as it is. `part` tells apart
/// the blocks of one table.
pub fn from_feature(
    table: ArrayView2<f64>,
    fill: Fill,
    most_missing: f64,
    seed: i64,
    part: usize,
) -> Result<Array2<f64>> {
    table.map_columns(|feature, values| {
        let mut known = present(values.iter().copied());
        if known.is_empty()
            || (values.len() - known.len()) as f64 / values.len() as f64 > most_missing
        {
            return;
        }
        let Moments { count, mean, squares } = Moments::of(&known);
        let deviation = if squares > 0.0 { (squares / count).sqrt() } else { mean.abs() / 3.0 };
        let (positive, middle) = (range(&known).0 > 0.0, median(&mut known));
        let mut stream = Stream::nested(seed, Purpose::Imputation, part, feature);
        for value in values.iter_mut().filter(|value| value.is_nan()) {
            *value = match fill {
                Fill::Mean => Some(mean),
                Fill::Median => Some(middle),
                Fill::Normal => std::iter::repeat_with(|| mean + deviation * stream.normal())
                    .find(|&draw| draw > 0.0 || !positive),
                Fill::Poisson => Some(stream.poisson(mean)).filter(|&draw| draw > 0.0),
            }
            .unwrap_or(f64::NAN);
        }
    })
}
