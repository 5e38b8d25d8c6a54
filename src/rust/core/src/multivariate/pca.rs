//! Principal components, from the singular value decomposition of the centred table.

use ndarray::{Array2, ArrayView2};

use crate::array::{self, Columns};
use crate::error::try_room;
use crate::linalg::{Eigen, Svd, column_products, dot, row_products, upright};
use crate::summary::{mean, present};
use crate::{Error, Result, Runtime};

/// The centred table as scores × loadingsᵀ. The largest score of each axis is positive.
pub struct Pca {
    /// Samples × axes.
    pub scores: Array2<f64>,
    /// Features × axes, each column of length 1.
    pub loadings: Array2<f64>,
    /// The variance along each axis.
    pub eigenvalues: Vec<f64>,
    /// The sum of the features' variances, and so of all axes, kept or not.
    pub total_variance: f64,
}

/// At most `components` axes; those that hold only rounding error are left out.
pub fn pca(table: ArrayView2<f64>, components: usize, runtime: &Runtime) -> Result<Pca> {
    let centred = table.map_columns(|_, values| {
        let centre = mean(&present(values.iter().copied()));
        values.iter_mut().for_each(|value| *value -= centre);
    })?;
    if components <= table.nrows() / 4 && table.nrows() < table.ncols() {
        if let Some(found) = leading(centred.view(), components, runtime)? {
            return Ok(found);
        }
    }
    try_room(40 * centred.len())?;
    runtime.abandonable(centred.len() > 1 << 20, move || all_axes(centred.view(), components))
}

/// A few axes from the samples' cross products, which is several times as fast. Squaring costs the
/// small axes their digits, so this declines if one is wanted.
fn leading(centred: ArrayView2<f64>, axes: usize, runtime: &Runtime) -> Result<Option<Pca>> {
    const STRETCH: usize = 1024;
    let samples = centred.nrows();
    let mut cross = array::zeros(samples, samples)?;
    runtime.expect(centred.ncols().div_ceil(STRETCH) + 1);
    for first in (0..centred.ncols()).step_by(STRETCH) {
        let part = centred.column_range(first..centred.ncols().min(first + STRETCH));
        cross += &row_products(part, samples, part)?;
        runtime.step()?;
    }
    let total = dot(centred.flat(), centred.flat());
    if total == 0.0 {
        return Ok(None);
    }
    let Eigen { values, vectors } = Eigen::interruptibly(cross, runtime)?;
    if values[axes - 1] < 1e-4 * values[0] {
        return Ok(None);
    }
    let scaled = |power: f64| {
        let factors: Vec<f64> = (0..axes)
            .map(|a| values[a].powf(power) * upright(vectors.column_slice(a).iter().copied()))
            .collect();
        array::from_fn(samples, axes, |sample, axis| vectors[[sample, axis]] * factors[axis])
    };
    Ok(Some(Pca {
        scores: scaled(0.5)?,
        loadings: column_products(centred, scaled(-0.5)?.view())?,
        eigenvalues: values[..axes].iter().map(|value| value / (samples - 1) as f64).collect(),
        total_variance: total / (samples - 1) as f64,
    }))
}

fn all_axes(table: ArrayView2<f64>, components: usize) -> Result<Pca> {
    // Features differ by orders of magnitude. With the largest first, the small axes keep about two
    // more digits.
    let sizes: Vec<f64> =
        (0..table.ncols()).map(|f| dot(table.column_slice(f), table.column_slice(f))).collect();
    let mut order: Vec<usize> = (0..table.ncols()).collect();
    order.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
    let mut places = vec![0; table.ncols()];
    order.iter().enumerate().for_each(|(place, &feature)| places[feature] = place);
    let sorted = array::from_fn(table.nrows(), table.ncols(), |s, f| table[[s, order[f]]])?;
    let svd = Svd::of(sorted.view())?;
    let singular: Vec<f64> = svd.values().collect();
    let noise = singular[0] * f64::EPSILON * table.nrows().max(table.ncols()) as f64;
    let rank = singular.iter().take(table.nrows() - 1).take_while(|&&value| value > noise).count();
    if rank == 0 {
        return Err(Error::invalid("All samples are identical, so there are no components."));
    }
    let axes = rank.min(components);
    let signs: Vec<f64> =
        (0..axes).map(|axis| upright((0..table.nrows()).map(|s| svd.left(s, axis)))).collect();
    let variances: Vec<f64> = singular.iter().map(|s| s * s / (table.nrows() - 1) as f64).collect();
    Ok(Pca {
        scores: array::from_fn(table.nrows(), axes, |s, a| {
            svd.left(s, a) * singular[a] * signs[a]
        })?,
        loadings: array::from_fn(table.ncols(), axes, |f, a| svd.right(places[f], a) * signs[a])?,
        eigenvalues: variances[..axes].to_vec(),
        total_variance: variances.iter().sum(),
    })
}
