//! Transformations that make intensities less skewed.

use ndarray::{Array2, ArrayView2};

use super::ranks::ranks_within_samples;
use crate::Result;
use crate::array::Columns;

/// What each value x becomes.
#[derive(Clone, Copy)]
pub enum Transform {
    /// log(x + `offset`).
    Log {
        /// Of the logarithm.
        base: f64,
        /// What is added first, so that a zero has a logarithm.
        offset: f64,
    },
    /// log(x + √(x² + λ)) (Durbin et al. 2002).
    Glog {
        /// Of the logarithm.
        base: f64,
        /// Values well below its square root are changed about linearly.
        lambda: f64,
    },
    /// The reverse of `Log`, and never below zero.
    Antilog {
        /// Of the logarithm.
        base: f64,
        /// What was added before the logarithm was taken.
        offset: f64,
    },
    /// √x.
    SquareRoot,
    /// Its mid-rank within its sample.
    Rank,
    /// Its natural logarithm less the mean of those of its sample, among the values above zero.
    /// A zero stays 0 (Martino et al. 2019).
    RobustLogRatio,
}

/// What has no finite result becomes missing.
pub fn transform(table: ArrayView2<f64>, transform: Transform) -> Result<Array2<f64>> {
    match transform {
        Transform::Log { base, offset } => each_value(table, |x| logarithm(x + offset, base)),
        Transform::Glog { base, lambda } => each_value(table, |x| {
            let root = (x * x + lambda).sqrt();
            // For a negative x the sum would cancel.
            logarithm(if x < 0.0 { lambda / (root - x) } else { x + root }, base)
        }),
        Transform::Antilog { base, offset } => each_value(table, |x| {
            let plain = base.powf(x) - offset;
            // The logarithm of the offset alone must give zero, despite rounding.
            if plain < 1e-12 * offset { 0.0 } else { plain }
        }),
        Transform::SquareRoot => each_value(table, f64::sqrt),
        Transform::Rank => ranks_within_samples(table),
        Transform::RobustLogRatio => robust_log_ratios(table),
    }
}

fn robust_log_ratios(table: ArrayView2<f64>) -> Result<Array2<f64>> {
    let logs = each_value(table, f64::ln)?;
    let mut sums = vec![(0.0, 0.0); table.nrows()];
    for feature in logs.each_column() {
        for (sum, value) in sums.iter_mut().zip(feature).filter(|pair| !pair.1.is_nan()) {
            *sum = (sum.0 + value, sum.1 + 1.0);
        }
    }
    logs.map_columns(|feature, values| {
        for ((value, sum), &given) in values.iter_mut().zip(&sums).zip(table.column(feature)) {
            *value = if given == 0.0 { 0.0 } else { *value - sum.0 / sum.1 };
        }
    })
}

/// The dedicated functions are exact at powers of their base.
#[inline]
fn logarithm(value: f64, base: f64) -> f64 {
    if base == 2.0 {
        value.log2()
    } else if base == 10.0 {
        value.log10()
    } else {
        value.ln() / base.ln()
    }
}

fn each_value(table: ArrayView2<f64>, change: impl Fn(f64) -> f64 + Sync) -> Result<Array2<f64>> {
    table.map_columns(|_, values| {
        values.iter_mut().for_each(|value| *value = finite_or_missing(change(*value)));
    })
}

/// What a transformation cannot give, such as the logarithm of zero, is missing.
pub fn finite_or_missing(value: f64) -> f64 {
    if value.is_finite() { value } else { f64::NAN }
}
