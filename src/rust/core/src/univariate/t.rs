//! Student's and Welch's t-tests, with 95% limits.

use ndarray::ArrayView2;

use super::paired::Units;
use super::{Results, for_groups};
use crate::distribution::{t_critical, t_two_sided};
use crate::summary::{Moments, is_negligible, mean};
use crate::{Groups, Result, Runtime};

const NAMES: [&str; 8] =
    ["mean1", "mean2", "estimate", "conf_low", "conf_high", "statistic", "df", "p_value"];

/// The row for a difference of two means with the given standard error.
fn row(means: [f64; 2], estimate: f64, error: f64, df: f64) -> [f64; 8] {
    let mut row = [f64::NAN; 8];
    row[..3].copy_from_slice(&[means[0], means[1], estimate]);
    if df > 0.0 && !is_negligible(error, means[0].abs().max(means[1].abs())) {
        let (t, margin) = (estimate / error, t_critical(0.05, df) * error);
        row[3..].copy_from_slice(&[
            estimate - margin,
            estimate + margin,
            t,
            df,
            t_two_sided(t, df),
        ]);
    }
    row
}

/// Each group's mean against `mu`, which is reported as `mean1`.
pub fn one_sample(
    table: ArrayView2<f64>,
    groups: &Groups,
    mu: f64,
    runtime: &Runtime,
) -> Result<Results> {
    for_groups(table, groups, &NAMES, groups.count(), runtime, |split, rows| {
        for (result, values) in rows.iter_mut().zip(split) {
            let m = Moments::of(values);
            *result =
                row([mu, m.mean], m.mean - mu, (m.variance() / m.count).sqrt(), m.count - 1.0);
        }
    })
}

/// All pairs of groups, with a variance pooled over the pair or with Welch's degrees of freedom.
pub fn unpaired(
    table: ArrayView2<f64>,
    groups: &Groups,
    pooled: bool,
    runtime: &Runtime,
) -> Result<Results> {
    let pairs = groups.pairs();
    for_groups(table, groups, &NAMES, pairs.len(), runtime, |split, rows| {
        let moments: Vec<_> = split.iter().map(|values| Moments::of(values)).collect();
        for (result, &(first, second)) in rows.iter_mut().zip(&pairs) {
            let (a, b) = (moments[first], moments[second]);
            let (variance, df) = if pooled {
                let df = a.count + b.count - 2.0;
                ((a.squares + b.squares) / df * (1.0 / a.count + 1.0 / b.count), df)
            } else {
                let (of_a, of_b) = (a.variance() / a.count, b.variance() / b.count);
                let (share_a, share_b) = (of_a / (of_a + of_b), of_b / (of_a + of_b));
                let inverse = share_a.powi(2) / (a.count - 1.0) + share_b.powi(2) / (b.count - 1.0);
                (of_a + of_b, 1.0 / inverse)
            };
            *result = row([a.mean, b.mean], b.mean - a.mean, variance.sqrt(), df);
        }
    })
}

/// All pairs of groups, on the differences within units that have both values.
pub fn paired(table: ArrayView2<f64>, units: &Units, runtime: &Runtime) -> Result<Results> {
    units.for_pairs(table, &NAMES, runtime, |pair| {
        let m = Moments::of(&pair.differences);
        let error = (m.variance() / m.count).sqrt();
        row([mean(&pair.first), mean(&pair.second)], m.mean, error, m.count - 1.0)
    })
}
