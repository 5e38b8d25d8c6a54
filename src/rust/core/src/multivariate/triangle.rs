//! The distances between all pairs of items, in the order of R's `dist`.

use ndarray::Array2;

use crate::array::{self, Columns, ColumnsMut};
use crate::error::try_zeroed;
use crate::groups::pairs;
use crate::{Groups, Result};

/// A symmetric matrix with a zero diagonal, of which each pair is kept once.
#[derive(Clone, Debug, PartialEq)]
pub struct Triangle {
    /// From item 0 to all later ones, then from item 1, and so on.
    pub values: Vec<f64>,
    /// The number of items.
    pub size: usize,
}

impl Triangle {
    /// For `size` items, or an error if the memory cannot be had.
    pub fn zeros(size: usize) -> Result<Self> {
        Ok(Self { values: try_zeroed(size * size.saturating_sub(1) / 2)?, size })
    }

    /// A copy of `values`, which must be size × (size − 1) / 2.
    pub fn from_slice(values: &[f64], size: usize) -> Result<Self> {
        let mut triangle = Self::zeros(size)?;
        triangle.values.copy_from_slice(values);
        Ok(triangle)
    }

    /// Where the pair is kept, for `first < second`.
    #[inline(always)]
    pub(crate) fn position(&self, first: usize, second: usize) -> usize {
        first * (2 * self.size - first - 1) / 2 + second - first - 1
    }

    /// For each item, its distances to all later items.
    pub(crate) fn rows_mut(&mut self) -> Vec<&mut [f64]> {
        let mut rest = self.values.as_mut_slice();
        let row = |length| {
            let (row, others) = std::mem::take(&mut rest).split_at_mut(length);
            rest = others;
            row
        };
        (0..self.size).rev().map(row).collect()
    }

    /// The distance between two items, in either order.
    pub fn get(&self, a: usize, b: usize) -> f64 {
        if a == b { 0.0 } else { self.values[self.position(a.min(b), a.max(b))] }
    }

    /// The distances between the centroids of `units` among the principal coordinates (Anderson
    /// 2017). For Euclidean distances these are those of the means. A square below zero counts as 0.
    pub fn between_centres(&self, units: &Groups) -> Result<Self> {
        let mean_square = |a: usize, b: usize| {
            let (a, b) = (&units.members[a], &units.members[b]);
            let squares = a.iter().flat_map(|&a| b.iter().map(move |&b| self.get(a, b).powi(2)));
            squares.sum::<f64>() / (a.len() * b.len()) as f64
        };
        let within: Vec<f64> = (0..units.count()).map(|unit| mean_square(unit, unit)).collect();
        let mut result = Self::zeros(units.count())?;
        for (distance, (a, b)) in result.values.iter_mut().zip(pairs(units.count())) {
            *distance = (mean_square(a, b) - (within[a] + within[b]) / 2.0).max(0.0).sqrt();
        }
        Ok(result)
    }

    /// Gower's matrix: −½ `entry(distance)` off the diagonal, centred by rows and columns.
    pub(crate) fn centred(&self, entry: impl Fn(f64) -> f64) -> Result<Array2<f64>> {
        let n = self.size;
        let halved = |a, b| if a == b { 0.0 } else { -0.5 * entry(self.get(a, b)) };
        let mut matrix = array::from_fn(n, n, halved)?;
        let means: Vec<f64> = matrix.each_column().map(crate::summary::mean).collect();
        let overall = crate::summary::mean(&means);
        for column in 0..n {
            for (value, mean) in matrix.column_slice_mut(column).iter_mut().zip(&means) {
                *value += overall - (mean + means[column]);
            }
        }
        Ok(matrix)
    }
}
