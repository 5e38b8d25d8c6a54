//! Products of matrices.

use faer::{Accum, MatMut, MatRef, Par};
use ndarray::{Array2, ArrayView2};

use super::as_faer;
use crate::Result;
use crate::array::{self, ColumnsMut};

/// AB.
pub(crate) fn product(left: ArrayView2<f64>, right: ArrayView2<f64>) -> Result<Array2<f64>> {
    multiply(as_faer(left), as_faer(right))
}

/// AᵀB: each column of `left` times each column of `right`.
pub(crate) fn column_products(
    left: ArrayView2<f64>,
    right: ArrayView2<f64>,
) -> Result<Array2<f64>> {
    multiply(as_faer(left).transpose(), as_faer(right))
}

/// ABᵀ for the first `count` rows of `left`: each of those times each row of `right`.
pub(crate) fn row_products(
    left: ArrayView2<f64>,
    count: usize,
    right: ArrayView2<f64>,
) -> Result<Array2<f64>> {
    multiply(as_faer(left).subrows(0, count), as_faer(right).transpose())
}

fn multiply(left: MatRef<f64>, right: MatRef<f64>) -> Result<Array2<f64>> {
    let (rows, columns) = (left.nrows(), right.ncols());
    let mut result = array::zeros(rows, columns)?;
    let target = MatMut::from_column_major_slice_mut(result.flat_mut(), rows, columns);
    faer::linalg::matmul::matmul(target, Accum::Replace, left, right, 1.0, Par::Seq);
    Ok(result)
}
