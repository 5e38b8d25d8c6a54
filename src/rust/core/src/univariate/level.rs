//! How often a test makes a discovery in a table once its labels mean nothing.
//!
//! The p-values of the usual tests are approximations, and the adjustment for thousands of features
//! leans on their far tail, where they are worst. Shuffling shows whether that matters in one study.

use std::collections::BTreeSet;

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::Sides;
use super::moderation::Prior;
use super::sums::{LANES, Lanes, Sums};
use crate::array::Columns;
use crate::distribution::{
    chi_square_quantile, chi_square_upper, f_upper, normal_quantile, normal_upper, t_two_sided,
};
use crate::random::Permutations;
use crate::summary::{median, mid_ranks, present};
use crate::{Groups, Result, Runtime};

/// The test whose level is in question.
#[derive(Clone, Copy, PartialEq)]
pub enum Test {
    /// One-way ANOVA, which for two groups is Student's t-test.
    Anova,
    /// Welch's t-test of two groups.
    Welch,
    /// The Kruskal-Wallis test.
    Kruskal,
    /// The rank sum test of two groups, by its normal approximation.
    Wilcoxon,
}

/// The outcome of shuffling.
#[derive(Debug, PartialEq)]
pub struct Alarms {
    /// The different ways to part the samples that were tried, never the observed one.
    pub tried: usize,
    /// Those in which some feature passed Benjamini and Hochberg's threshold.
    pub raised: usize,
}

impl Alarms {
    fn of(discovered: Vec<bool>) -> Self {
        Self { tried: discovered.len(), raised: discovered.iter().filter(|&&any| any).count() }
    }
}

/// Tests all features after each of up to `shuffles` shuffles of the labels. One side needs two
/// groups.
pub fn false_alarms(
    table: ArrayView2<f64>,
    groups: &Groups,
    test: Test,
    sides: Sides,
    shuffles: usize,
    alpha: f64,
    runtime: &Runtime,
) -> Result<Alarms> {
    let samples = groups.members.concat();
    let partitions = other_partitions(groups, shuffles, sides);
    let least: Vec<_> = (0..groups.count()).map(|df| least_statistic(df, sides, alpha)).collect();
    let small_p_values = |features: ArrayView2<f64>| {
        let ordered = |own: &[f64]| samples.iter().map(|&sample| own[sample]).collect();
        let varying = features.each_column().filter_map(|own| standardised(ordered(own), test));
        let varying: Vec<_> = varying.collect();
        let (lanes, mut small) = (Lanes::of(&varying, samples.len()), vec![vec![]; varying.len()]);
        let (mut together, mut sums) = (Vec::new(), Vec::new());
        for (index, partition) in partitions.iter().enumerate() {
            together.clear();
            runtime.vectorised(
                #[inline(always)]
                || {
                    for members in partition {
                        together.push(lanes.sum(members));
                    }
                },
            );
            for (lane, small) in small.iter_mut().enumerate() {
                sums.clear();
                sums.extend(together.iter().map(|own| own.of_lane(lane)));
                let p = p_value(&sums, test, &least)
                    .map(|p| sides.p_value(sums[1].mean() - sums[0].mean(), p));
                small.extend(p.filter(|&p| p <= alpha).map(|p| (index, p)));
            }
        }
        runtime.step().map(|()| small)
    };
    runtime.expect(table.ncols().div_ceil(LANES));
    let found: Vec<_> = (0..table.ncols())
        .into_par_iter()
        .step_by(LANES)
        .map(|first| small_p_values(table.column_range(first..table.ncols().min(first + LANES))))
        .collect::<Result<_>>()?;
    let tested = found.iter().flatten().count() as f64;
    let mut by_partition = vec![Vec::new(); partitions.len()];
    found.iter().flatten().flatten().for_each(|&(index, p)| by_partition[index].push(p));
    Ok(Alarms::of(by_partition.into_par_iter().map(|p| discovers(p, tested, alpha)).collect()))
}

/// No test on `df` degrees of freedom has a p-value below a small `alpha`, unless its statistic
/// passes this as a chi-square.
fn least_statistic(df: usize, sides: Sides, alpha: f64) -> f64 {
    match df {
        0 | 1 => normal_quantile(if sides == Sides::Both { alpha / 2.0 } else { alpha }).powi(2),
        _ => 0.999 * chi_square_quantile(1.0 - alpha, df as f64),
    }
}

/// The same for ANOVA with moderated variances, whose prior is fitted anew after each shuffle.
pub fn moderated_false_alarms(
    table: ArrayView2<f64>,
    groups: &Groups,
    shuffles: usize,
    alpha: f64,
    runtime: &Runtime,
) -> Result<Alarms> {
    let samples = groups.members.concat();
    let centred = |feature: &[f64]| {
        let values: Vec<f64> = samples.iter().map(|&sample| feature[sample]).collect();
        let middle = median(&mut present(values.iter().copied()));
        let values: Vec<f64> = values.iter().map(|value| value - middle).collect();
        values.iter().any(|value| value.abs() > 0.0).then_some(values)
    };
    let features: Vec<_> = table.each_column().filter_map(centred).collect();
    let least = normal_quantile(alpha / 2.0).powi(2);
    let raises = |partition: &Vec<Vec<usize>>| {
        runtime.step()?;
        let parts: Vec<_> = features.iter().filter_map(|own| Parts::of(own, partition)).collect();
        let variances: Vec<_> = parts.iter().map(|part| (part.variance, part.df_within)).collect();
        let Ok(prior) = Prior::fit(&variances) else { return Ok(false) };
        let small = parts.iter().filter_map(|part| {
            let (variance, df) = prior.moderate(part.variance, part.df_within);
            let statistic = part.between / variance;
            (statistic > least).then(|| f_upper(statistic / part.df_between, part.df_between, df))
        });
        Ok(discovers(small.collect(), parts.len() as f64, alpha))
    };
    let partitions = other_partitions(groups, shuffles, Sides::Both);
    runtime.expect(partitions.len());
    Ok(Alarms::of(partitions.par_iter().map(raises).collect::<Result<_>>()?))
}

/// The same for the slope of each feature `along` a covariate, whose values are shuffled.
pub fn slope_false_alarms(
    table: ArrayView2<f64>,
    along: &[f64],
    shuffles: usize,
    alpha: f64,
    runtime: &Runtime,
) -> Result<Alarms> {
    let scaled = |values: &[f64]| standardised(values.to_vec(), Test::Anova);
    let features: Vec<_> = table.each_column().filter_map(scaled).collect();
    let along = scaled(along).unwrap_or_else(|| vec![0.0; along.len()]);
    let strata = Groups::from_labels(&vec![0; along.len()]);
    let orders = Permutations::at_most(shuffles, strata, 1);
    let least = normal_quantile(alpha / 2.0).powi(2);
    let raises = |index: usize| {
        runtime.step()?;
        let shuffled: Vec<f64> = orders.get(index).into_iter().map(|at| along[at]).collect();
        let small = features.iter().filter_map(|values| {
            let (mut own, mut other, mut products) = (Sums::default(), Sums::default(), 0.0);
            for (&y, &x) in values.iter().zip(&shuffled).filter(|pair| !pair.0.is_nan()) {
                own = [own, Sums::single(y)].into_iter().sum();
                other = [other, Sums::single(x)].into_iter().sum();
                products += x * y;
            }
            let explained = (products - own.values * other.mean()).powi(2) / other.deviations();
            let statistic = explained / (own.deviations() - explained) * (own.count - 2.0);
            (statistic > least).then(|| f_upper(statistic, 1.0, own.count - 2.0))
        });
        Ok(discovers(small.collect(), features.len() as f64, alpha))
    };
    runtime.expect(orders.count());
    Ok(Alarms::of((0..orders.count()).into_par_iter().map(raises).collect::<Result<_>>()?))
}

/// A feature's variation between and within groups.
struct Parts {
    between: f64,
    df_between: f64,
    variance: f64,
    df_within: f64,
}

impl Parts {
    fn of(values: &[f64], partition: &[Vec<usize>]) -> Option<Self> {
        let each = partition.iter().map(|members| Sums::of(values, members));
        let filled: Vec<_> = each.filter(|group| group.count > 0.0).collect();
        let all: Sums = filled.iter().copied().sum();
        let within: f64 = filled.iter().map(Sums::deviations).sum();
        let (df_between, df_within) = (filled.len() as f64 - 1.0, all.count - filled.len() as f64);
        (df_between > 0.0 && df_within > 0.0).then(|| Self {
            between: all.deviations() - within,
            df_between,
            variance: within / df_within,
            df_within,
        })
    }
}

/// Whether Benjamini and Hochberg's threshold passes any of the `smallest` p-values of those `tested`.
fn discovers(mut smallest: Vec<f64>, tested: f64, alpha: f64) -> bool {
    smallest.sort_unstable_by(f64::total_cmp);
    smallest.iter().zip(1..).any(|(p, rank)| p * tested <= alpha * f64::from(rank))
}

/// Groups of the observed sizes, as positions among the grouped samples. For a test of both sides,
/// two partitions that differ only in the names of their groups are one.
fn other_partitions(groups: &Groups, shuffles: usize, sides: Sides) -> Vec<Vec<Vec<usize>>> {
    let count = groups.members.iter().map(Vec::len).sum();
    let parted = |order: Vec<usize>| {
        let mut order = order.into_iter();
        let take = |members: &Vec<usize>| order.by_ref().take(members.len()).collect();
        let mut parts: Vec<Vec<usize>> = groups.members.iter().map(take).collect();
        parts.iter_mut().for_each(|part| part.sort_unstable());
        if sides == Sides::Both {
            parts.sort_unstable();
        }
        parts
    };
    let strata = Groups::from_labels(&vec![0; count]);
    let orders = Permutations::Random { strata, count: shuffles, seed: 1 };
    let mut partitions: BTreeSet<_> = (0..shuffles).map(|at| parted(orders.get(at))).collect();
    partitions.remove(&parted((0..count).collect()));
    partitions.into_iter().collect()
}

/// The values, or their ranks, about their median and within ±1. `None` if they do not vary.
fn standardised(mut values: Vec<f64>, test: Test) -> Option<Vec<f64>> {
    let ranked = matches!(test, Test::Kruskal | Test::Wilcoxon);
    if ranked {
        mid_ranks(&mut values);
    }
    let middle = median(&mut present(values.iter().copied()));
    let reach = values.iter().map(|value| (value - middle).abs()).fold(0.0, f64::max);
    // The continuity correction is half a rank, so ranks keep their unit.
    let unit = if ranked { 1.0 } else { reach };
    values.iter_mut().for_each(|value| *value = (*value - middle) / unit);
    (reach > 0.0).then_some(values)
}

/// `None` where the test cannot be made, or where its statistic, as a chi-square, is below the `least`
/// for its degrees of freedom.
fn p_value(groups: &[Sums], test: Test, least: &[f64]) -> Option<f64> {
    let filled = || groups.iter().filter(|group| group.count > 0.0);
    let all: Sums = filled().copied().sum();
    let (total, within) = (all.deviations(), filled().map(Sums::deviations).sum::<f64>());
    let df = filled().count() as f64 - 1.0;
    let varies = df > 0.0 && within > 1e-14 * total;
    let passing =
        |statistic: f64| (df > 0.0 && statistic > least[df as usize]).then_some(statistic);
    match test {
        Test::Anova => {
            let df_residual = all.count - df - 1.0;
            let statistic = passing((total - within) / within * df_residual).filter(|_| varies)?;
            Some(f_upper(statistic / df, df, df_residual))
        }
        Test::Welch => {
            let (a, b) = (groups[0], groups[1]);
            let [of_a, of_b] = [a, b].map(|own| own.deviations() / (own.count - 1.0) / own.count);
            let statistic = passing((b.mean() - a.mean()).powi(2) / (of_a + of_b))?;
            let inverse = of_a * of_a / (a.count - 1.0) + of_b * of_b / (b.count - 1.0);
            varies.then(|| t_two_sided(statistic.sqrt(), (of_a + of_b).powi(2) / inverse))
        }
        Test::Kruskal => {
            Some(chi_square_upper(passing((all.count - 1.0) * (total - within) / total)?, df))
        }
        Test::Wilcoxon => {
            let (a, b) = (groups[0], groups[1]);
            let excess = ((a.values - a.count * all.mean()).abs() - 0.5).max(0.0);
            let variance = a.count * b.count / all.count * total / (all.count - 1.0);
            Some(2.0 * normal_upper(passing(excess * excess / variance)?.sqrt()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_against_three_can_be_parted_in_nine_other_ways() {
        let groups = Groups::from_labels(&[1, 0, 1, 0, 1, 0]);
        assert_eq!(other_partitions(&groups, 200, Sides::Both).len(), 9);
        assert_eq!(other_partitions(&groups, 500, Sides::Less).len(), 19);
    }
}
