//! Empirical Bayes moderation of variances (Smyth 2004), as limma's `squeezeVar()`.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use statrs::function::gamma::digamma;

use crate::distribution::bisect;
use crate::linalg::sum_pairs;
use crate::summary::{Moments, mean, median};
use crate::{Error, Result};

/// A variance below this share of the median counts as that, as in limma.
const FLOOR: f64 = 1e-5;

/// The scaled inverse chi-square distribution that the features' true variances seem to follow.
#[derive(Clone, Copy)]
pub struct Prior {
    /// Its scale s₀².
    pub variance: f64,
    /// Its degrees of freedom d₀; infinite if the variances differ no more than by chance.
    pub df: f64,
    /// The degrees of freedom of all features together, which no test can have more of.
    pooled: f64,
}

fn trigamma(x: f64) -> f64 {
    if x < 20.0 {
        return trigamma(x + 1.0) + 1.0 / (x * x);
    }
    let r = 1.0 / (x * x);
    (1.0 + 0.5 / x + r * (1.0 / 6.0 - r * (1.0 / 30.0 - r * (1.0 / 42.0 - r / 30.0)))) / x
}

/// The slope of `trigamma`.
fn tetragamma(x: f64) -> f64 {
    if x < 20.0 {
        return tetragamma(x + 1.0) - 2.0 / (x * x * x);
    }
    let r = 1.0 / (x * x);
    -r * (1.0 + 1.0 / x + r * (0.5 - r * (1.0 / 6.0 - r * (1.0 / 6.0 - r * 0.3))))
}

/// The x whose trigamma is `value`.
fn trigamma_inverse(value: f64) -> f64 {
    bisect(-20.0, 40.0, |log| trigamma(log.exp()) > value).exp()
}

/// The same to within rounding in a few steps, by Newton's method on 1 / trigamma. That is convex,
/// so the steps fall towards the answer from above (Smyth 2004, appendix).
fn quick_trigamma_inverse(value: f64) -> f64 {
    let mut x = 0.5 + 1.0 / value;
    loop {
        let own = trigamma(x);
        let step = own * (own / value - 1.0) / tetragamma(x);
        if step.is_nan() || step <= 1e-15 * x {
            return x;
        }
        x -= step;
    }
}

/// What fitting a prior needs of the features' degrees of freedom. Shuffles can share it.
pub(super) struct Freedom {
    /// For each feature, the digamma and the logarithm of half its degrees of freedom.
    biases: Vec<(f64, f64)>,
    /// The variance of a log variance that chance alone gives.
    chance: f64,
    pooled: f64,
}

impl Freedom {
    pub fn new(dfs: impl Iterator<Item = f64> + Clone) -> Self {
        // Most features share their degrees of freedom with many others.
        let mut known = BTreeMap::new();
        let terms = |half: f64| (digamma(half), half.ln(), trigamma(half));
        let terms = |df: f64| *known.entry(df.to_bits()).or_insert_with(|| terms(df / 2.0));
        let terms: Vec<_> = dfs.clone().map(terms).collect();
        Self {
            biases: terms.iter().map(|own| (own.0, own.1)).collect(),
            chance: mean(&terms.iter().map(|own| own.2).collect::<Vec<_>>()),
            pooled: dfs.sum(),
        }
    }

    /// By the moments of the logarithms of `variances`.
    pub fn prior(&self, variances: &[f64]) -> Result<Prior> {
        let floor = FLOOR * median(&mut variances.to_vec());
        if variances.len() < 3 || floor <= 0.0 {
            return Err(Error::invalid(
                "Moderation needs at least three features, most of which vary within the groups.",
            ));
        }
        let floored = || variances.iter().map(|variance| variance.max(floor));
        let logs = floored().zip(&self.biases).map(|(own, bias)| own.ln() - bias.0 + bias.1);
        let logs = Moments::of(&logs.collect::<Vec<_>>());
        Ok(self.by_moments(logs, trigamma_inverse, || mean(&floored().collect::<Vec<_>>())))
    }

    /// The same to within rounding, in steps that suit vectors.
    #[inline(always)]
    pub fn quick_prior(&self, variances: &[f64]) -> Option<Prior> {
        let count = variances.len() as f64;
        let average = sum_pairs(variances, variances, |own, _| own) / count;
        // No median is above twice the mean, so it seldom has to be found.
        let mut floor = FLOOR * 2.0 * average;
        if sum_pairs(variances, variances, |own, _| f64::from(own < floor)) > 0.0 {
            floor = FLOOR * median(&mut variances.to_vec());
        }
        if count < 3.0 || !floor.is_normal() {
            return self.prior(variances).ok();
        }
        let mut logs = variances.to_vec();
        for (own, bias) in logs.iter_mut().zip(&self.biases) {
            *own = quick_ln(if *own < floor { floor } else { *own }) - bias.0 + bias.1;
        }
        let mean = sum_pairs(&logs, &logs, |own, _| own) / count;
        let squares = sum_pairs(&logs, &logs, |own, _| (own - mean) * (own - mean));
        let floored = || sum_pairs(variances, variances, |own, _| own.max(floor)) / count;
        Some(self.by_moments(Moments { count, mean, squares }, quick_trigamma_inverse, floored))
    }

    /// `common` gives the variance if all features seem to share one.
    fn by_moments(
        &self,
        logs: Moments,
        inverse: fn(f64) -> f64,
        common: impl Fn() -> f64,
    ) -> Prior {
        let (excess, pooled) = (logs.variance() - self.chance, self.pooled);
        if excess <= 0.0 {
            return Prior { variance: common(), df: f64::INFINITY, pooled };
        }
        let half = inverse(excess);
        Prior { variance: (logs.mean + digamma(half) - half.ln()).exp(), df: 2.0 * half, pooled }
    }
}

/// The logarithm of a positive normal number to 1e-15, without a branch or a call: that of a power
/// of two, and the series of 2 atanh((m − 1) / (m + 1)) for the rest m, which is near 1.
#[inline(always)]
fn quick_ln(value: f64) -> f64 {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let exponent = (value.to_bits() + 1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let rest = f64::from_bits(value.to_bits() + 1f64.to_bits() - (exponent << 52));
    let power = f64::from_bits(TWO_TO_52.to_bits() | exponent) - (TWO_TO_52 + 1023.0);
    let ratio = (rest - 1.0) / (rest + 1.0);
    let mut series = 0.0;
    for odd in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series * (ratio * ratio) + 2.0 / odd;
    }
    power * LN_2 + ratio * series
}

impl Prior {
    /// From each feature's `(variance, df)`.
    pub(super) fn fit(features: &[(f64, f64)]) -> Result<Self> {
        let variances: Vec<f64> = features.iter().map(|feature| feature.0).collect();
        Freedom::new(features.iter().map(|feature| feature.1)).prior(&variances)
    }

    /// The posterior variance and its degrees of freedom.
    #[inline(always)]
    pub(super) fn moderate(&self, variance: f64, df: f64) -> (f64, f64) {
        (
            self.variance + df / (df + self.df) * (variance - self.variance),
            (df + self.df).min(self.pooled),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Stream};

    #[test]
    fn newton_s_method_finds_what_bisection_does() {
        for value in (-60..=28).map(|power| 10f64.powf(f64::from(power) / 4.0)) {
            let ratio = quick_trigamma_inverse(value) / trigamma_inverse(value);
            assert!((ratio - 1.0).abs() < 1e-13, "at {value}");
        }
    }

    #[test]
    fn the_quick_prior_is_the_plain_one() {
        let mut stream = Stream::new(1, Purpose::Simulation, 0);
        for (spread, unit, zeros) in
            [(1.0, 1.0, 0), (0.1, 1e-200, 0), (6.0, 1e200, 9), (1.0, 1.0, 60)]
        {
            let draw = |at| f64::from(at >= zeros) * unit * (spread * stream.normal()).exp();
            let variances: Vec<_> = (0..100).map(draw).collect();
            let freedom = Freedom::new((0..100).map(|at| f64::from(3 + at % 4)));
            let (quick, plain) = (freedom.quick_prior(&variances), freedom.prior(&variances).ok());
            assert_eq!([quick.is_none(), plain.is_none()], [zeros > 50; 2]);
            if let (Some(quick), Some(plain)) = (quick, plain) {
                assert!((quick.variance / plain.variance - 1.0).abs() < 1e-12);
                assert!((1.0 / quick.df - 1.0 / plain.df).abs() < 1e-12);
            }
        }
    }
}
