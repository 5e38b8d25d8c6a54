//! Group means, and the blank filter that compares two of them.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use crate::Groups;
use crate::array::{self, Columns};
use crate::summary::present_mean;

/// A groups × features table of means in which a missing value is "not detected", so zero.
pub fn group_means(table: ArrayView2<f64>, groups: &Groups) -> Array2<f64> {
    by_group(table, groups, detected_mean)
}

/// The same of the values that are not missing.
pub fn present_means(table: ArrayView2<f64>, groups: &Groups) -> Array2<f64> {
    by_group(table, groups, |feature, members| present_mean(members.iter().map(|&at| feature[at])))
}

/// `summary` gets a feature and the samples of a group.
fn by_group(
    table: ArrayView2<f64>,
    groups: &Groups,
    summary: impl Fn(&[f64], &[usize]) -> f64 + Sync,
) -> Array2<f64> {
    let mut values = vec![0.0; groups.count() * table.ncols()];
    let columns = values.par_chunks_mut(groups.count().max(1)).zip(table.par_columns());
    columns.for_each(|(results, feature)| {
        results.iter_mut().zip(&groups.members).for_each(|(to, own)| *to = summary(feature, own));
    });
    array::from_vec(groups.count(), table.ncols(), values)
}

/// Each feature's (blank mean + 1) / (sample mean + 1).
pub fn blank_ratios(table: ArrayView2<f64>, blanks: &[usize], samples: &[usize]) -> Vec<f64> {
    let ratio =
        |feature| (detected_mean(feature, blanks) + 1.0) / (detected_mean(feature, samples) + 1.0);
    table.par_columns().map(ratio).collect()
}

/// For each feature, how many values are missing, zero and positive, and the smallest.
pub fn census(table: ArrayView2<f64>) -> Vec<[f64; 4]> {
    let of_feature = |values: &[f64]| {
        let count = |is: fn(f64) -> bool| {
            values.iter().map(|&value| u64::from(is(value))).sum::<u64>() as f64
        };
        let least = values
            .iter()
            .fold(f64::INFINITY, |least, &value| if value < least { value } else { least });
        [count(f64::is_nan), count(|value| value == 0.0), count(|value| value > 0.0), least]
    };
    table.par_columns().map(of_feature).collect()
}

fn detected_mean(feature: &[f64], members: &[usize]) -> f64 {
    let values = members.iter().map(|&sample| feature[sample]);
    values.filter(|value| !value.is_nan()).fold(0.0, |sum, value| sum + value)
        / members.len() as f64
}
