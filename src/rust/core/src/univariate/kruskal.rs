//! The Kruskal-Wallis test, and Dunn's comparisons after it.

use ndarray::ArrayView2;

use super::adjust::{Adjustment, adjust};
use super::{Results, for_groups};
use crate::distribution::{chi_square_upper, normal_upper};
use crate::summary::{mean, rank_sums};
use crate::{Groups, Result, Runtime};

/// All of a feature's values ranked together.
struct Ranking {
    mean_ranks: Vec<f64>,
    total: f64,
    groups: f64,
    /// Of one rank: N(N + 1)/12 − Σ(t³ − t) / (12(N − 1)).
    variance: f64,
}

impl Ranking {
    /// `None` without two groups that have values, or when all values are equal.
    fn of(split: &[Vec<f64>]) -> Option<Self> {
        let mut pooled = Vec::with_capacity(split.iter().map(Vec::len).sum());
        for (group, values) in split.iter().enumerate() {
            pooled.extend(values.iter().map(|&value| (value, group)));
        }
        let mut mean_ranks = vec![0.0; split.len()];
        let ties = rank_sums(&mut pooled, &mut mean_ranks);
        mean_ranks.iter_mut().zip(split).for_each(|(sum, values)| *sum /= values.len() as f64);
        let total = pooled.len() as f64;
        let groups = split.iter().filter(|values| !values.is_empty()).count() as f64;
        let variance = (total.powi(3) - total - ties) / (12.0 * (total - 1.0));
        (groups > 1.0 && variance > 0.0).then_some(Self { mean_ranks, total, groups, variance })
    }

    /// H, its degrees of freedom and its p-value.
    fn test(&self, split: &[Vec<f64>]) -> [f64; 3] {
        let middle = (self.total + 1.0) / 2.0;
        let filled = split.iter().zip(&self.mean_ranks).filter(|(values, _)| !values.is_empty());
        let squares: f64 = filled.map(|(v, rank)| v.len() as f64 * (rank - middle).powi(2)).sum();
        let (statistic, df) = (squares / self.variance, self.groups - 1.0);
        [statistic, df, chi_square_upper(statistic, df)]
    }
}

/// H = Σ n (mean rank − (N + 1)/2)² over the variance of one rank, which allows for ties. Its
/// p-value is from chi-square, as in R's `kruskal.test()`.
pub fn kruskal(table: ArrayView2<f64>, groups: &Groups, runtime: &Runtime) -> Result<Results> {
    for_groups(table, groups, &["statistic", "df", "p_value"], 1, runtime, |split, rows| {
        let Some(ranking) = Ranking::of(split) else { return };
        rows[0] = ranking.test(split);
    })
}

/// The same test of each pair of groups, ranked anew. The estimate is the difference of means.
pub fn pairwise(table: ArrayView2<f64>, groups: &Groups, runtime: &Runtime) -> Result<Results> {
    const NAMES: [&str; 6] = ["mean1", "mean2", "estimate", "statistic", "df", "p_value"];
    let pairs = groups.pairs();
    for_groups(table, groups, &NAMES, pairs.len(), runtime, |split, rows| {
        for (row, &(a, b)) in rows.iter_mut().zip(&pairs) {
            let (pair, means) =
                ([split[a].clone(), split[b].clone()], [mean(&split[a]), mean(&split[b])]);
            row[..3].copy_from_slice(&[means[0], means[1], means[1] - means[0]]);
            if let Some(ranking) = Ranking::of(&pair) {
                row[3..].copy_from_slice(&ranking.test(&pair));
            }
        }
    })
}

/// Dunn (1964): Z = difference of mean ranks / √(variance (1/n₁ + 1/n₂)). `within` adjusts the
/// p-values of one feature's pairs.
pub fn dunn(
    table: ArrayView2<f64>,
    groups: &Groups,
    within: Adjustment,
    runtime: &Runtime,
) -> Result<Results> {
    const NAMES: [&str; 6] = ["mean1", "mean2", "estimate", "statistic", "p_unadjusted", "p_value"];
    let pairs = groups.pairs();
    for_groups(table, groups, &NAMES, pairs.len(), runtime, |split, rows| {
        let Some(ranking) = Ranking::of(split) else { return };
        let means: Vec<f64> = split.iter().map(|values| mean(values)).collect();
        for (row, &(a, b)) in rows.iter_mut().zip(&pairs) {
            let estimate = ranking.mean_ranks[b] - ranking.mean_ranks[a];
            let weight = 1.0 / split[a].len() as f64 + 1.0 / split[b].len() as f64;
            let z = estimate / (ranking.variance * weight).sqrt();
            *row = [means[a], means[b], estimate, z, 2.0 * normal_upper(z.abs()), f64::NAN];
        }
        let unadjusted: Vec<f64> = rows.iter().map(|row| row[4]).collect();
        rows.iter_mut().zip(adjust(&unadjusted, within)).for_each(|(row, p)| row[5] = p);
    })
}
