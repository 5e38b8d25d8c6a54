//! Fixed-effect meta-analysis of the differences between two groups (Hedges and Olkin 1985).

use ndarray::ArrayView2;

use super::{Results, for_groups};
use crate::distribution::{chi_square_upper, normal_quantile, normal_upper};
use crate::summary::{Moments, is_negligible};
use crate::{Groups, Result, Runtime};

/// How the difference within one batch is measured.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    /// Hedges' g, with its large-sample variance.
    Standardised,
    /// Hedges' g with its unbiased variance.
    Unbiased,
    /// The difference of the means, with the variance s₁²/n₁ + s₂²/n₂.
    Difference,
}

/// The effect of `b` against `a` and its variance. `fallback` replaces a standard deviation that is
/// zero or unknown.
fn effect(a: Moments, b: Moments, kind: Effect, fallback: Option<f64>) -> Option<(f64, f64)> {
    let variance = |group: Moments| match fallback {
        Some(assumed) if is_negligible(group.variance().sqrt(), group.mean) => assumed * assumed,
        Some(_) | None => group.variance(),
    };
    let (difference, df) = (b.mean - a.mean, a.count + b.count - 2.0);
    let usable = |spread: f64| {
        !is_negligible(spread.sqrt(), a.mean.abs().max(b.mean.abs())) && !difference.is_nan()
    };
    if kind == Effect::Difference {
        let spread = variance(a) / a.count + variance(b) / b.count;
        return usable(spread).then_some((difference, spread));
    }
    let squares = |group: Moments| {
        if group.count > 1.0 { (group.count - 1.0) * variance(group) } else { 0.0 }
    };
    let pooled = (squares(a) + squares(b)) / df;
    let correction =
        (libm::lgamma(df / 2.0) - libm::lgamma((df - 1.0) / 2.0)).exp() / (df / 2.0).sqrt();
    let g = correction * difference / pooled.sqrt();
    let factor = if kind == Effect::Unbiased {
        1.0 - (df - 2.0) / (df * correction * correction)
    } else {
        0.5 / (df + 2.0)
    };
    (df > 1.0 && usable(pooled)).then_some((g, 1.0 / a.count + 1.0 / b.count + factor * g * g))
}

/// A row for each of `sets`, which lists the pairs of `cells` whose effects to combine.
pub fn fixed_effect(
    table: ArrayView2<f64>,
    cells: &Groups,
    sets: &[Vec<(usize, usize)>],
    kind: Effect,
    fallback: Option<f64>,
    runtime: &Runtime,
) -> Result<Results> {
    const NAMES: [&str; 9] = [
        "batches",
        "estimate",
        "std_error",
        "conf_low",
        "conf_high",
        "statistic",
        "p_value",
        "heterogeneity",
        "p_heterogeneity",
    ];
    for_groups(table, cells, &NAMES, sets.len(), runtime, |split, rows| {
        for (row, set) in rows.iter_mut().zip(sets) {
            let of_pair = |&(a, b): &(usize, usize)| {
                effect(Moments::of(&split[a]), Moments::of(&split[b]), kind, fallback)
            };
            let effects: Vec<_> = set.iter().filter_map(of_pair).collect();
            let count = effects.len() as f64;
            row[0] = count;
            if effects.is_empty() {
                continue;
            }
            let weight: f64 = effects.iter().map(|effect| 1.0 / effect.1).sum();
            let estimate = effects.iter().map(|effect| effect.0 / effect.1).sum::<f64>() / weight;
            let error = weight.recip().sqrt();
            let (z, margin) = (estimate / error, normal_quantile(0.975) * error);
            row[1..7].copy_from_slice(&[
                estimate,
                error,
                estimate - margin,
                estimate + margin,
                z,
                2.0 * normal_upper(z.abs()),
            ]);
            if effects.len() > 1 {
                row[7] =
                    effects.iter().map(|effect| (effect.0 - estimate).powi(2) / effect.1).sum();
                row[8] = chi_square_upper(row[7], count - 1.0);
            }
        }
    })
}
