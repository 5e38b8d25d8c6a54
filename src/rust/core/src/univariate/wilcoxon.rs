//! Wilcoxon's rank sum and signed rank tests: exact for fewer than 50 untied values, otherwise by
//! the normal approximation with corrections for ties and continuity.

use ndarray::ArrayView2;

use super::paired::Units;
use super::{Results, for_groups, shift};
use crate::distribution::normal_upper;
use crate::distribution::rank::{EXACT_BELOW, ExactRanks};
use crate::summary::{mean, rank_sums};
use crate::{Groups, Result, Runtime};

const NAMES: [&str; 5] = ["mean1", "mean2", "estimate", "statistic", "p_value"];

fn approximate(excess: f64, variance: f64) -> f64 {
    2.0 * normal_upper((excess.abs() - 0.5).max(0.0) / variance.sqrt())
}

/// All pairs of groups. The statistic counts the pairs of samples in which the later group is higher.
pub fn rank_sum(table: ArrayView2<f64>, groups: &Groups, runtime: &Runtime) -> Result<Results> {
    let (pairs, exact) = (groups.pairs(), ExactRanks::default());
    for_groups(table, groups, &NAMES, pairs.len(), runtime, |split, rows| {
        split.iter_mut().for_each(|values| values.sort_unstable_by(f64::total_cmp));
        let mut pooled = Vec::new();
        for (row, &(first, second)) in rows.iter_mut().zip(&pairs) {
            let (a, b) = (&split[first], &split[second]);
            if a.is_empty() || b.is_empty() {
                continue;
            }
            row[..3].copy_from_slice(&[mean(a), mean(b), shift::between(a, b)]);
            pooled.clear();
            pooled.extend(a.iter().map(|&v| (v, 0)).chain(b.iter().map(|&v| (v, 1))));
            let mut sums = [0.0; 2];
            let ties = rank_sums(&mut pooled, &mut sums);
            let (m, n, total) = (a.len() as f64, b.len() as f64, pooled.len() as f64);
            let u = sums[1] - n * (n + 1.0) / 2.0;
            let variance = m * n / 12.0 * (total + 1.0 - ties / (total * (total - 1.0)));
            if ties == 0.0 && a.len().max(b.len()) < EXACT_BELOW {
                row[3..].copy_from_slice(&[u, exact.rank_sum(u as usize, a.len(), b.len())]);
            } else if variance > 0.0 {
                row[3..].copy_from_slice(&[u, approximate(u - m * n / 2.0, variance)]);
            }
        }
    })
}

/// All pairs of groups. The statistic sums the ranks of the units in which the later group is higher.
pub fn signed_rank(table: ArrayView2<f64>, units: &Units, runtime: &Runtime) -> Result<Results> {
    let exact = ExactRanks::default();
    units.for_pairs(table, &NAMES, runtime, |pair| {
        let changed = pair.differences.iter().filter(|&&change| change != 0.0);
        let mut sizes: Vec<_> = changed.map(|&d| (d.abs(), usize::from(d > 0.0))).collect();
        let mut sums = [0.0; 2];
        let ties = rank_sums(&mut sizes, &mut sums);
        let (n, v) = (sizes.len() as f64, sums[1]);
        let untied = ties == 0.0 && sizes.len() == pair.differences.len();
        let (v, p) = if sizes.is_empty() {
            (f64::NAN, f64::NAN)
        } else if untied && sizes.len() < EXACT_BELOW {
            (v, exact.signed_rank(v as usize, sizes.len()))
        } else {
            let variance = n * (n + 1.0) * (2.0 * n + 1.0) / 24.0 - ties / 48.0;
            (v, approximate(v - n * (n + 1.0) / 4.0, variance))
        };
        pair.differences.sort_unstable_by(f64::total_cmp);
        [mean(&pair.first), mean(&pair.second), shift::within(&pair.differences), v, p]
    })
}
