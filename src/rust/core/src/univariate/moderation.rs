//! Empirical Bayes moderation of variances (Smyth 2004), as limma's `squeezeVar()`.

use statrs::function::gamma::digamma;

use crate::distribution::bisect;
use crate::summary::{Moments, mean, median};
use crate::{Error, Result};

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

impl Prior {
    /// By the moments of the logarithms of `(variance, df)`.
    pub(super) fn fit(features: &[(f64, f64)]) -> Result<Self> {
        let mut variances: Vec<f64> = features.iter().map(|feature| feature.0).collect();
        let floor = 1e-5 * median(&mut variances);
        if features.len() < 3 || floor <= 0.0 {
            return Err(Error::invalid(
                "Moderation needs at least three features, most of which vary within the groups.",
            ));
        }
        let each = |value: &dyn Fn(f64, f64) -> f64| -> Vec<f64> {
            features.iter().map(|&(variance, df)| value(variance.max(floor), df / 2.0)).collect()
        };
        let logs = Moments::of(&each(&|variance, half| variance.ln() - digamma(half) + half.ln()));
        let excess = logs.variance() - mean(&each(&|_, half| trigamma(half)));
        let pooled = features.iter().map(|feature| feature.1).sum();
        if excess <= 0.0 {
            return Ok(Self {
                variance: mean(&each(&|variance, _| variance)),
                df: f64::INFINITY,
                pooled,
            });
        }
        let half = bisect(-20.0, 40.0, |log| trigamma(log.exp()) > excess).exp();
        Ok(Self { variance: (logs.mean + digamma(half) - half.ln()).exp(), df: 2.0 * half, pooled })
    }

    /// The posterior variance and its degrees of freedom.
    pub(super) fn moderate(&self, variance: f64, df: f64) -> (f64, f64) {
        (
            self.variance + df / (df + self.df) * (variance - self.variance),
            (df + self.df).min(self.pooled),
        )
    }
}
