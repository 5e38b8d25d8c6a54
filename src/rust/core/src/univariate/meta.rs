//! Meta-analysis of the differences between two groups (Hedges and Olkin 1985).

use ndarray::ArrayView2;

use super::between_batches::variance_between;
use super::{Results, for_groups};
use crate::distribution::{
    chi_square_upper, f_upper, normal_quantile, normal_upper, t_critical, t_two_sided,
};
use crate::magnitude::{is_represented, rescale_groups};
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

/// What to combine, and how to test it.
#[derive(Clone, Copy)]
pub struct Settings {
    /// The measure within each batch.
    pub effect: Effect,
    /// Replaces a standard deviation that is zero or unknown.
    pub fallback: Option<f64>,
    /// Whether differences are tested with regard to how uncertain their variances are.
    pub small_sample: bool,
    /// Whether the true effect may differ from batch to batch.
    pub random: bool,
}

/// One batch's effect.
struct Part {
    value: f64,
    variance: f64,
    /// The degrees of freedom of a difference's variance.
    df: f64,
    /// 1 / (1/n₁ + 1/n₂): the precision that the sizes alone give.
    size: f64,
}

/// Welch's, but no more than equal variances would give. Otherwise a small group that happens to
/// vary little would be credited with the degrees of freedom of the large one.
fn welch_df(counts: [f64; 2], variances: [f64; 2]) -> f64 {
    let df = |[first, second]: [f64; 2]| {
        let (first, second) = (first / counts[0], second / counts[1]);
        let term = |own: f64, count: f64| (own / (first + second)).powi(2) / (count - 1.0).max(1.0);
        1.0 / (term(first, counts[0]) + term(second, counts[1]))
    };
    df(variances).min(df([1.0, 1.0]))
}

/// The effect of `b` against `a`.
fn effect(a: Moments, b: Moments, kind: Effect, fallback: Option<f64>) -> Option<Part> {
    let variance = |group: Moments| match fallback {
        Some(assumed) if is_negligible(group.variance().sqrt(), group.mean) => assumed * assumed,
        Some(_) | None => group.variance(),
    };
    let (difference, df) = (b.mean - a.mean, a.count + b.count - 2.0);
    let usable = |spread: f64| {
        is_represented(spread)
            && !is_negligible(spread.sqrt(), a.mean.abs().max(b.mean.abs()))
            && !difference.is_nan()
    };
    let part = |value: f64, own: f64| Part {
        value,
        variance: own,
        df: welch_df([a.count, b.count], [variance(a), variance(b)]),
        size: 1.0 / (1.0 / a.count + 1.0 / b.count),
    };
    if kind == Effect::Difference {
        let spread = variance(a) / a.count + variance(b) / b.count;
        return usable(spread).then(|| part(difference, spread));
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
    (df > 1.0 && usable(pooled)).then(|| part(g, 1.0 / a.count + 1.0 / b.count + factor * g * g))
}

/// The mean of some effects, weighted by their precisions.
struct Combined<'a> {
    parts: &'a [Part],
    weight: f64,
    estimate: f64,
}

impl<'a> Combined<'a> {
    fn new(parts: &'a [Part]) -> Self {
        let weight: f64 = parts.iter().map(|part| 1.0 / part.variance).sum();
        let estimate = parts.iter().map(|part| part.value / part.variance).sum::<f64>() / weight;
        Self { parts, weight, estimate }
    }

    /// Cochran's Q.
    fn heterogeneity(&self) -> f64 {
        self.parts.iter().map(|part| (part.value - self.estimate).powi(2) / part.variance).sum()
    }

    fn error(&self) -> f64 {
        self.weight.recip().sqrt()
    }

    /// The limits, z and the p-value of Q, if the variances were known.
    fn large_sample(&self) -> [f64; 4] {
        let (estimate, margin) = (self.estimate, normal_quantile(0.975) * self.error());
        let p = chi_square_upper(self.heterogeneity(), self.parts.len() as f64 - 1.0);
        [estimate - margin, estimate + margin, estimate / self.error(), p]
    }

    /// The same with Welch's (1951) test of Q. A weight that is large by chance gives
    /// estimate / error a far heavier tail than any t, so z is `score`'s.
    fn small_sample(&self) -> [f64; 4] {
        let doubt = |part: &Part| (1.0 - 1.0 / part.variance / self.weight).powi(2) / part.df;
        let (count, doubt) = (self.parts.len() as f64, self.parts.iter().map(doubt).sum::<f64>());
        let scale = (count - 1.0) * (1.0 + 2.0 * (count - 2.0) / (count * count - 1.0) * doubt);
        let df = (count * count - 1.0) / (3.0 * doubt);
        let p = f_upper(self.heterogeneity() / scale, count - 1.0, df);
        [self.limit(-self.error()), self.limit(self.error()), self.score(0.0), p]
    }

    /// Each batch's t against a true difference of `null`, turned into a normal score, and summed
    /// with weights that the data do not move (Lipták 1958).
    fn score(&self, null: f64) -> f64 {
        let score = |part: &Part| {
            let t = (part.value - null) / part.variance.sqrt();
            let tail = (t_two_sided(t, part.df) / 2.0).max(1e-300);
            part.size.sqrt() * normal_quantile(tail).copysign(t)
        };
        let size: f64 = self.parts.iter().map(|part| part.size).sum();
        self.parts.iter().map(score).sum::<f64>() / size.sqrt()
    }

    /// The difference on the side of `step` that `score` rejects at 2.5%, by the Illinois method;
    /// or the estimate, if that is rejected already.
    fn limit(&self, step: f64) -> f64 {
        let critical = normal_quantile(0.975);
        let at = |steps: f64| {
            (steps, -step.signum() * self.score(self.estimate + steps * step) - critical)
        };
        let mut old = at(0.0);
        if old.1 >= 0.0 {
            return self.estimate;
        }
        let mut new = at(2.5);
        while new.1 < 0.0 {
            (old, new) = (new, at(2.0 * new.0));
        }
        for _ in 0..50 {
            if new.1.abs() < 1e-10 {
                break;
            }
            let next = at(new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1));
            old = if next.1 * new.1 < 0.0 { new } else { (old.0, old.1 / 2.0) };
            new = next;
        }
        self.estimate + new.0 * step
    }
}

/// The estimate, its error and limits, the statistic and the p-value, with `between` added to each
/// variance. With `small_sample` it is Knapp and Hartung's (2003) t, whose error is never less than z's.
fn random_effects(parts: &[Part], between: f64, small_sample: bool) -> [f64; 6] {
    let widen = |part: &Part| Part { variance: part.variance + between, ..*part };
    let parts: Vec<_> = parts.iter().map(widen).collect();
    let (mean, df) = (Combined::new(&parts), parts.len() as f64 - 1.0);
    let (error, critical, p): (_, _, &dyn Fn(f64) -> f64) = if small_sample {
        let error = mean.error() * (mean.heterogeneity() / df).max(1.0).sqrt();
        (error, t_critical(0.05, df), &|t| t_two_sided(t, df))
    } else {
        (mean.error(), normal_quantile(0.975), &|z| 2.0 * normal_upper(z.abs()))
    };
    let (estimate, margin) = (mean.estimate, critical * error);
    [estimate, error, estimate - margin, estimate + margin, estimate / error, p(estimate / error)]
}

/// A row for each of `sets`, which lists the pairs of `cells` whose effects to combine.
pub fn combine(
    table: ArrayView2<f64>,
    cells: &Groups,
    sets: &[Vec<(usize, usize)>],
    settings: Settings,
    runtime: &Runtime,
) -> Result<Results> {
    const NAMES: [&str; 10] = [
        "batches",
        "estimate",
        "std_error",
        "conf_low",
        "conf_high",
        "statistic",
        "p_value",
        "heterogeneity",
        "p_heterogeneity",
        "tau",
    ];
    let Settings { effect: kind, fallback, small_sample, random } = settings;
    // The variance of g grows with g, which keeps its test below the level in small batches.
    let by_welch = small_sample && kind == Effect::Difference;
    for_groups(table, cells, &NAMES, sets.len(), runtime, |split, rows| {
        let unit = rescale_groups(split);
        let fallback = fallback.map(|assumed| assumed / unit);
        let unit = if kind == Effect::Difference { unit } else { 1.0 };
        for (row, set) in rows.iter_mut().zip(sets) {
            let of_pair = |&(a, b): &(usize, usize)| {
                effect(Moments::of(&split[a]), Moments::of(&split[b]), kind, fallback)
            };
            let parts: Vec<_> = set.iter().filter_map(of_pair).collect();
            row[0] = parts.len() as f64;
            if parts.is_empty() {
                continue;
            }
            let mean = Combined::new(&parts);
            let [low, high, z, p_heterogeneity] =
                if by_welch { mean.small_sample() } else { mean.large_sample() };
            row[1..5].copy_from_slice(
                &[mean.estimate, mean.error(), low, high].map(|value| value * unit),
            );
            row[5..7].copy_from_slice(&[z, 2.0 * normal_upper(z.abs())]);
            if parts.len() > 1 {
                row[7..9].copy_from_slice(&[mean.heterogeneity(), p_heterogeneity]);
            }
            if random && parts.len() > 1 {
                let effects: Vec<_> =
                    parts.iter().map(|part| (part.value, part.variance)).collect();
                let between = variance_between(&effects);
                row[1..7].copy_from_slice(&random_effects(&parts, between, small_sample));
                row[1..5].iter_mut().for_each(|value| *value *= unit);
                row[9] = between.sqrt() * unit;
            } else if random && small_sample {
                // One batch cannot show how the batches differ.
                row[2..7].fill(f64::NAN);
            }
        }
    })
}
