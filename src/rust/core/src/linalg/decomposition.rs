//! Eigenvalues and singular values, largest first.

use ndarray::{Array2, ArrayView2};

use super::as_faer;
use crate::error::try_room;
use crate::{Error, Result, Runtime, array};

/// A symmetric matrix as V diag(`values`) Vᵀ.
pub(crate) struct Eigen {
    pub values: Vec<f64>,
    /// V, with a column for each value.
    pub vectors: Array2<f64>,
}

impl Eigen {
    /// Reads only the lower triangle.
    pub fn of(symmetric: ArrayView2<f64>) -> Result<Self> {
        let size = symmetric.nrows();
        try_room(32 * size * size)?;
        let found = as_faer(symmetric).self_adjoint_eigen(faer::Side::Lower);
        let found = found.map_err(|_| Error::invalid("The eigenvalues did not converge."))?;
        let vectors = found.U();
        Ok(Self {
            values: found.S().column_vector().iter().rev().copied().collect(),
            vectors: array::from_fn(size, size, |row, at| vectors[(row, size - 1 - at)])?,
        })
    }

    /// The same of a matrix that may be so large that the user should not have to wait for the end.
    pub fn interruptibly(symmetric: Array2<f64>, runtime: &Runtime) -> Result<Self> {
        runtime.abandonable(symmetric.nrows() > 300, move || Self::of(symmetric.view()))
    }
}

/// A matrix as U diag(values) Vᵀ, with as many values as its shorter side has. U and V can be as
/// large as the matrix, so they are read where faer left them.
pub(crate) struct Svd(faer::linalg::solvers::Svd<f64>);

impl Svd {
    pub fn of(matrix: ArrayView2<f64>) -> Result<Self> {
        let found = as_faer(matrix).thin_svd().map(Self);
        found.map_err(|_| Error::invalid("The singular value decomposition did not converge."))
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.0.S().column_vector().iter().copied()
    }

    /// An entry of U, which has a row for each row of the matrix.
    #[inline]
    pub fn left(&self, row: usize, axis: usize) -> f64 {
        self.0.U()[(row, axis)]
    }

    /// An entry of V, which has a row for each column of the matrix.
    #[inline]
    pub fn right(&self, column: usize, axis: usize) -> f64 {
        self.0.V()[(column, axis)]
    }
}
