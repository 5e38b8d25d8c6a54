//! Permutational analysis of variance of distances (McArdle and Anderson 2001).
//!
//! A term's sum of squares is tr(HG), where G is Gower's centred matrix and H projects on what the
//! term adds to the model. Permuting samples permutes the rows and columns of G.

use std::collections::HashMap;

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::Triangle;
use crate::array::Columns;
use crate::error::try_room;
use crate::linalg::{Basis, dot};
use crate::random::Permutations;
use crate::summary::range;
use crate::{Error, Groups, Result, Runtime};

/// A model matrix without its intercept.
pub struct Design<'a> {
    /// Samples × parameters.
    pub columns: ArrayView2<'a, f64>,
    /// The term of each column, from 0.
    pub terms: &'a [usize],
    /// Test each term after all others, not after the earlier ones only.
    pub marginal: bool,
}

/// One entry a term. A term that adds nothing to the model has no degrees of freedom and no test.
pub struct Permanova {
    /// How much each term raises the rank of the model.
    pub df: Vec<f64>,
    /// tr(HG) of each term.
    pub sum_sq: Vec<f64>,
    /// Pseudo-F: the term's mean square over that of the residual.
    pub statistic: Vec<f64>,
    /// How many of this call's share of the permutations gave as large a statistic.
    pub reached: Vec<usize>,
    /// The samples, less the rank of the whole model with its intercept.
    pub df_residual: f64,
    /// The sum of squares that the whole model leaves.
    pub residual: f64,
    /// tr(G): the sum of squared distances over the number of samples.
    pub total: f64,
}

/// A covariate that is far from zero, such as a time stamp, would seem aliased with the intercept.
/// Shifting it changes no model, since each has that intercept.
fn near_zero(column: &[f64]) -> Vec<f64> {
    let (low, high) = range(column);
    let shift = if high - low < 1e-3 * low.abs() { low } else { 0.0 };
    column.iter().map(|value| value - shift).collect()
}

/// The directions that the terms chosen by `own` add to the intercept and those chosen by `before`.
fn added(
    design: &Design,
    before: impl Fn(usize) -> bool,
    own: impl Fn(usize) -> bool,
) -> Vec<Vec<f64>> {
    let mut basis = Basis::default();
    basis.extend(vec![1.0; design.columns.nrows()]);
    let mut add = |chosen: &dyn Fn(usize) -> bool| {
        for (column, &term) in design.columns.each_column().zip(design.terms) {
            if chosen(term) {
                basis.extend(near_zero(column));
            }
        }
        basis.rank()
    };
    let start = add(&before);
    add(&own);
    basis.into_vectors_from(start)
}

/// The directions of each term, and last of the whole model.
fn spaces(design: &Design) -> Vec<Vec<Vec<f64>>> {
    let terms = design.terms.iter().max().map_or(0, |last| last + 1);
    let space = |term: usize| {
        let before = |other| if design.marginal { other != term } else { other < term };
        added(design, before, |other| other == term)
    };
    (0..terms).map(space).chain([added(design, |_| false, |_| true)]).collect()
}

/// The lower triangle of the projection on `directions`, row by row, doubled off the diagonal.
fn projection(directions: &[Vec<f64>], samples: usize) -> Vec<f64> {
    let entry = |i: usize, j: usize| {
        directions.iter().map(|unit| unit[i] * unit[j]).sum::<f64>()
            * if i == j { 1.0 } else { 2.0 }
    };
    (0..samples).flat_map(|i| (0..=i).map(move |j| entry(i, j))).collect()
}

#[inline(always)]
fn traces(gower: &Array2<f64>, projections: &[Vec<f64>], order: &[usize]) -> Vec<f64> {
    let (mut sums, mut row) = (vec![0.0; projections.len()], vec![0.0; order.len()]);
    for (i, &sample) in order.iter().enumerate() {
        let (source, row) = (gower.column_slice(sample), &mut row[..=i]);
        for (value, &other) in row.iter_mut().zip(order) {
            *value = source[other];
        }
        for (sum, projection) in sums.iter_mut().zip(projections) {
            *sum += dot(row, &projection[i * (i + 1) / 2..]);
        }
    }
    sums
}

/// The groups, if the model is nothing but one factor.
fn one_factor(design: &Design, spaces: &[Vec<Vec<f64>>]) -> Option<Groups> {
    let mut cells: HashMap<Vec<u64>, usize> = HashMap::new();
    let cell = |sample| {
        let next = cells.len();
        *cells
            .entry(design.columns.row(sample).into_iter().copied().map(f64::to_bits).collect())
            .or_insert(next)
    };
    let groups = Groups::occurring((0..design.columns.nrows()).map(cell));
    (spaces.len() == 2 && groups.count() == spaces[0].len() + 1).then_some(groups)
}

/// tr(HG) for one factor, whose H is zero between groups: a fraction of the work of `traces`.
fn between(gower: &Array2<f64>, groups: &Groups, order: &[usize]) -> f64 {
    let (cells, size) = (gower.flat(), gower.nrows());
    let mut samples = Vec::with_capacity(order.len());
    let of_group = |members: &Vec<usize>| {
        samples.clear();
        samples.extend(members.iter().map(|&place| order[place]));
        // Four rows at a time, whose sums do not wait for each other.
        let (mut sums, mut inside) = ([0.0; 4], 0.0);
        for (block, own) in samples.chunks(4).enumerate() {
            let rows: [&[f64]; 4] =
                std::array::from_fn(|at| &cells[own[at % own.len()] * size..][..size]);
            for &other in &samples[(4 * block + 4).min(samples.len())..] {
                (0..4).for_each(|at| sums[at] += rows[at][other]);
            }
            for row in &rows[..own.len()] {
                inside += own.iter().map(|&other| row[other]).sum::<f64>();
            }
        }
        (inside + 2.0 * sums.iter().sum::<f64>()) / samples.len() as f64
    };
    groups.members.iter().map(of_group).sum()
}

/// Tests each term by permuting the samples, as vegan's `adonis2()` does.
pub fn permanova(
    distances: &Triangle,
    design: &Design,
    permutations: &Permutations,
    runtime: &Runtime,
) -> Result<Permanova> {
    let samples = distances.size;
    let gower = distances.centred(|d| d * d)?;
    let total: f64 = (0..samples).map(|sample| gower[[sample, sample]]).sum();
    if total <= 0.0 {
        return Err(Error::invalid("All samples are identical: every distance is zero."));
    }
    let spaces = spaces(design);
    let terms = spaces.len() - 1;
    let df: Vec<f64> = spaces[..terms].iter().map(|space| space.len() as f64).collect();
    let df_residual = (samples - 1 - spaces[terms].len()) as f64;
    // Sequential terms add up to the whole model, which then needs no projection of its own.
    let needed = &spaces[..terms + usize::from(design.marginal)];
    let factor = one_factor(design, &spaces);
    try_room(4 * samples * samples * needed.len())?;
    let projections: Vec<_> = needed
        .iter()
        .filter(|_| factor.is_none())
        .map(|space| projection(space, samples))
        .collect();
    let fit = |order: &[usize]| {
        let mut sums = match &factor {
            Some(groups) => vec![between(&gower, groups, order); needed.len()],
            None => runtime.vectorised(
                #[inline(always)]
                || traces(&gower, &projections, order),
            ),
        };
        let rest = total - if design.marginal { sums[terms] } else { sums.iter().sum() };
        // A perfect fit leaves rounding error of either sign, which would turn F negative.
        let residual = if rest.abs() < 1e-13 * total { 0.0 } else { rest };
        sums.truncate(terms);
        let f = sums.iter().zip(&df).map(|(sum, df)| sum / df / (residual / df_residual));
        (f.collect::<Vec<f64>>(), sums, residual)
    };

    let (statistic, sum_sq, residual) = fit(&(0..samples).collect::<Vec<_>>());
    let share = runtime.share(permutations.count());
    runtime.expect(share.len());
    let reached = share.into_par_iter().map(|index| {
        runtime.step()?;
        let null = fit(&permutations.get(index)).0;
        let reaches = |(null, seen): (&f64, &f64)| usize::from(*null >= seen - f64::EPSILON.sqrt());
        Ok(null.iter().zip(&statistic).map(reaches).collect::<Vec<_>>())
    });
    let add = |a: Vec<usize>, b: Vec<usize>| Ok(a.iter().zip(b).map(|(a, b)| a + b).collect());
    Ok(Permanova {
        reached: reached.try_reduce(|| vec![0; terms], add)?,
        df,
        sum_sq,
        statistic,
        df_residual,
        residual,
        total,
    })
}
