//! The most central sample of each group, as w4mclassfilter chooses it.

use ndarray::ArrayView2;

use super::scale::{Spread, scale};
use crate::array::Columns;
use crate::multivariate::Items;
use crate::multivariate::distance::{Distance, distances};
use crate::multivariate::pca::pca;
use crate::{Groups, Result, Runtime};

/// The member with the least sum of distances to the others; of equals, the first. Distances are
/// among the leading principal components of the scaled table: twice as many as have a variance
/// above 1.
pub fn medoids(table: ArrayView2<f64>, groups: &Groups, runtime: &Runtime) -> Result<Vec<usize>> {
    let fit = pca(scale(table, true, Spread::Deviation)?.table.view(), usize::MAX, runtime)?;
    let count = |least: f64| fit.eigenvalues.iter().filter(|&&variance| variance > least).count();
    let axes = count(f64::EPSILON * fit.eigenvalues[0]).min(2 * count(1.0)).max(1);
    let scores = fit.scores.column_range(0..axes);
    let apart = distances(scores, Items::Samples, Distance::Euclidean, runtime)?;
    let medoid = |members: &Vec<usize>| {
        let total =
            |sample: usize| members.iter().map(|&other| apart.get(sample, other)).sum::<f64>();
        members.iter().copied().min_by(|&a, &b| total(a).total_cmp(&total(b)))
    };
    Ok(groups.members.iter().filter_map(medoid).collect())
}
