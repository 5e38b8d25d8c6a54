//! Ranks within samples, and the quantile normalisation that builds on them.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use crate::array::Columns;
use crate::summary::{mid_ranks, present, quantile};
use crate::{Error, Result};

/// Each value's mid-rank among its sample's values.
pub fn ranks_within_samples(table: ArrayView2<f64>) -> Result<Array2<f64>> {
    table.transposed()?.map_columns(|_, profile| mid_ranks(profile))?.transposed()
}

/// The mean distribution of all samples, as one quantile for each feature (Bolstad et al. 2003).
pub fn mean_quantiles(table: ArrayView2<f64>) -> Result<Vec<f64>> {
    check_quantiles(table)?;
    let sort = |profile: &[f64]| {
        let mut values = present(profile.iter().copied());
        values.sort_unstable_by(f64::total_cmp);
        values
    };
    let sorted: Vec<Vec<f64>> = table.transposed()?.par_columns().map(sort).collect();
    let mean_at = |at: usize| {
        let level = at as f64 / (table.ncols() - 1) as f64;
        sorted.iter().map(|values| quantile(values, level)).sum::<f64>() / table.nrows() as f64
    };
    Ok((0..table.ncols()).into_par_iter().map(mean_at).collect())
}

/// Gives every sample the distribution `target`. Tied values and samples with missing values are
/// placed by interpolation, as in limma.
pub fn to_quantiles(table: ArrayView2<f64>, target: &[f64]) -> Result<Array2<f64>> {
    check_quantiles(table)?;
    let placed = table.transposed()?.map_columns(|_, profile| {
        let last = profile.iter().filter(|value| !value.is_nan()).count() - 1;
        mid_ranks(profile);
        for rank in profile.iter_mut().filter(|rank| !rank.is_nan()) {
            *rank = quantile(target, (*rank - 1.0) / last as f64);
        }
    })?;
    placed.transposed()
}

fn check_quantiles(table: ArrayView2<f64>) -> Result<()> {
    let is_bare = |sample: usize| {
        table.row(sample).into_iter().copied().filter(|v| !v.is_nan()).nth(1).is_none()
    };
    let problem = "has fewer than two values, so it has no quantiles";
    (0..table.nrows())
        .position(is_bare)
        .map_or(Ok(()), |index| Err(Error::Sample { index, problem }))
}
