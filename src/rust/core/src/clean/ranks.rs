//! Ranks within samples, and the quantile normalisation that builds on them.

use rayon::prelude::*;

use crate::summary::{mid_ranks, present, quantile};
use crate::{Error, Matrix, Result, View};

/// Each value's mid-rank among its sample's values.
pub fn ranks_within_samples(table: View) -> Result<Matrix> {
    table.transposed()?.view().map_columns(|_, profile| mid_ranks(profile))?.view().transposed()
}

/// The mean distribution of all samples, as one quantile for each feature (Bolstad et al. 2003).
pub fn mean_quantiles(table: View) -> Result<Vec<f64>> {
    check_quantiles(table)?;
    let sort = |profile: &[f64]| {
        let mut values = present(profile.iter().copied());
        values.sort_unstable_by(f64::total_cmp);
        values
    };
    let sorted: Vec<Vec<f64>> = table.transposed()?.view().par_columns().map(sort).collect();
    let mean_at = |at: usize| {
        let level = at as f64 / (table.columns - 1) as f64;
        sorted.iter().map(|values| quantile(values, level)).sum::<f64>() / table.rows as f64
    };
    Ok((0..table.columns).into_par_iter().map(mean_at).collect())
}

/// Gives every sample the distribution `target`. Tied values and samples with missing values are
/// placed by interpolation, as in limma.
pub fn to_quantiles(table: View, target: &[f64]) -> Result<Matrix> {
    check_quantiles(table)?;
    let placed = table.transposed()?.view().map_columns(|_, profile| {
        let last = profile.iter().filter(|value| !value.is_nan()).count() - 1;
        mid_ranks(profile);
        for rank in profile.iter_mut().filter(|rank| !rank.is_nan()) {
            *rank = quantile(target, (*rank - 1.0) / last as f64);
        }
    })?;
    placed.view().transposed()
}

fn check_quantiles(table: View) -> Result<()> {
    let is_bare = |sample: usize| table.row(sample).filter(|v| !v.is_nan()).nth(1).is_none();
    let problem = "has fewer than two values, so it has no quantiles";
    (0..table.rows).position(is_bare).map_or(Ok(()), |index| Err(Error::Sample { index, problem }))
}
