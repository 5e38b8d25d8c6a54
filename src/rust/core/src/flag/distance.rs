//! How far the samples of one group lie from each other and from their mean.

use std::f64::consts::PI;

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::array;
use crate::clean::scale::{Spread, scale};
use crate::distribution::{chi_square_quantile, normal_quantile};
use crate::multivariate::distance::{Distance, distances};
use crate::multivariate::pca::pca;
use crate::multivariate::{Items, Triangle};
use crate::random::{Purpose, Stream};
use crate::summary::quantile;
use crate::{Result, Runtime};

/// The distances within one group.
pub struct Apart {
    /// From each sample to the mean of all.
    pub to_mean: Vec<f64>,
    /// Between the samples.
    pub pairwise: Triangle,
}

fn apart(centred: ArrayView2<f64>, runtime: &Runtime) -> Result<Apart> {
    let length = |sample| {
        centred.row(sample).into_iter().copied().map(|value| value * value).sum::<f64>().sqrt()
    };
    let pairwise = distances(centred, Items::Samples, Distance::Euclidean, runtime)?;
    Ok(Apart { to_mean: (0..centred.nrows()).map(length).collect(), pairwise })
}

/// Euclidean, with each feature over its standard deviation.
pub fn standardized(table: ArrayView2<f64>, runtime: &Runtime) -> Result<Apart> {
    apart(scale(table, true, Spread::Deviation)?.table.view(), runtime)
}

/// d² = (n − 1)(u − v)'(Z'Z + λI)⁻¹(u − v) for the centred table Z, where λ is the `penalty`
/// quantile of Z's squared singular values. That is Euclidean among rescaled principal components.
pub fn mahalanobis(table: ArrayView2<f64>, penalty: f64, runtime: &Runtime) -> Result<Apart> {
    let fit = pca(table, usize::MAX, runtime)?;
    let mut variances = fit.eigenvalues.clone();
    variances.resize(table.nrows().min(table.ncols()), 0.0);
    variances.reverse();
    let lambda = quantile(&variances, penalty);
    let rescaled =
        |sample, axis| fit.scores[[sample, axis]] / (fit.eigenvalues[axis] + lambda).sqrt();
    apart(array::from_fn(table.nrows(), fit.scores.ncols(), rescaled)?.view(), runtime)
}

/// The standardized distances that independent normal features exceed with probability 1 − `level`:
/// to the mean and then between samples, each by the exact beta law, its normal approximation and
/// the chi-square one. Needs three samples or more.
pub fn cutoffs(samples: usize, features: usize, level: f64, seed: i64) -> [f64; 6] {
    let (n, f) = (samples as f64, features as f64);
    let beta = beta_sum_quantile(n, features, level, seed);
    let normal = f + normal_quantile(level) * (2.0 * f * (n - 2.0) / (n + 1.0)).sqrt();
    let laws = [beta * (n - 1.0), normal, chi_square_quantile(level, f)];
    std::array::from_fn(|at| {
        (laws[at % 3] * if at < 3 { (n - 1.0) / n } else { 2.0 }).max(0.0).sqrt()
    })
}

/// Of the sum of `count` independent Beta(1/2, (n − 2)/2) variables.
fn beta_sum_quantile(n: f64, count: usize, level: f64, seed: i64) -> f64 {
    const DRAWS: usize = 20_000;
    if count > 200 {
        return cornish_fisher(n, count as f64, level);
    }
    // Such a variable is a squared coordinate of a random direction in n − 1 dimensions.
    let draw = |index| {
        let mut stream = Stream::new(seed, Purpose::Cutoff, index);
        let one = |_| {
            (1.0 - stream.uniform().powf(2.0 / (n - 3.0))) * (PI * stream.uniform()).cos().powi(2)
        };
        (0..count).map(one).sum::<f64>()
    };
    let mut sums: Vec<f64> = (0..DRAWS).into_par_iter().map(draw).collect();
    sums.sort_unstable_by(f64::total_cmp);
    quantile(&sums, level)
}

/// With many terms, this expansion is closer than the simulation.
fn cornish_fisher(n: f64, count: f64, level: f64) -> f64 {
    let (a, b, z) = (0.5, (n - 2.0) / 2.0, normal_quantile(level));
    let total = a + b;
    let variance = a * b / (total * total * (total + 1.0));
    let skew = 2.0 * (b - a) * (total + 1.0).sqrt() / ((total + 2.0) * (a * b * count).sqrt());
    let excess = 6.0 * ((a - b).powi(2) * (total + 1.0) - a * b * (total + 2.0))
        / (a * b * (total + 2.0) * (total + 3.0) * count);
    let w = z + (z * z - 1.0) * skew / 6.0 + (z.powi(3) - 3.0 * z) * excess / 24.0
        - (2.0 * z.powi(3) - 5.0 * z) * skew * skew / 36.0;
    count * a / total + w * (count * variance).sqrt()
}
