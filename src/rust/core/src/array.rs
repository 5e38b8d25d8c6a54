//! What ndarray lacks here: columns as plain slices, and allocation that fails without aborting.
//!
//! Arrays are in column-major order, as R's are. A routine that needs a slice of an array in any
//! other order panics, rather than read the wrong cells. [`Columns::map_columns`] and
//! [`Columns::transposed`] take any order, and so give a way to convert.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, AsArray, Axis, Ix2, ShapeBuilder};
use rayon::prelude::*;

use crate::Result;
use crate::error::try_zeroed;

const WRONG_ORDER: &str = "the array is not in column-major order";

/// A view of `values`, which hold one column after another.
pub fn view(rows: usize, columns: usize, values: &[f64]) -> ArrayView2<'_, f64> {
    assert_eq!(values.len(), rows * columns, "an array of the wrong size");
    ArrayView2::from_shape((rows, columns).f(), values).expect("the shape fits the values")
}

/// Takes over `values`, which hold one column after another.
pub fn from_vec(rows: usize, columns: usize, values: Vec<f64>) -> Array2<f64> {
    Array2::from_shape_vec((rows, columns).f(), values).expect("an array of the wrong size")
}

/// Zeros, or an error where `Array2::zeros` would abort the process.
pub fn zeros(rows: usize, columns: usize) -> Result<Array2<f64>> {
    Ok(from_vec(rows, columns, try_zeroed(rows.saturating_mul(columns))?))
}

/// Calls `value(row, column)` down each column in turn. Seeded draws rely on that order.
pub fn from_fn(
    rows: usize,
    columns: usize,
    mut value: impl FnMut(usize, usize) -> f64,
) -> Result<Array2<f64>> {
    let mut result = zeros(rows, columns)?;
    for (column, cells) in result.flat_mut().chunks_exact_mut(rows.max(1)).enumerate() {
        for (row, cell) in cells.iter_mut().enumerate() {
            *cell = value(row, column);
        }
    }
    Ok(result)
}

/// Reading a view, or a borrowed array, by columns. The slices live as long as its data.
pub trait Columns<'a>: AsArray<'a, f64, Ix2> + Copy {
    /// One column. Panics if its values are not adjacent.
    #[inline(always)]
    fn column_slice(self, index: usize) -> &'a [f64] {
        self.into().index_axis_move(Axis(1), index).to_slice().expect(WRONG_ORDER)
    }

    /// All values, one column after another. Panics if they are not stored so.
    #[inline(always)]
    fn flat(self) -> &'a [f64] {
        self.into().reversed_axes().to_slice().expect(WRONG_ORDER)
    }

    /// The columns in turn. Panics as [`Self::flat`] does.
    #[inline(always)]
    fn each_column(self) -> impl Iterator<Item = &'a [f64]> {
        let (values, (rows, columns)) = (self.flat(), self.into().dim());
        (0..columns).map(move |index| &values[index * rows..][..rows])
    }

    /// The same in parallel.
    fn par_columns(self) -> impl IndexedParallelIterator<Item = &'a [f64]> {
        let (values, (rows, columns)) = (self.flat(), self.into().dim());
        (0..columns).into_par_iter().map(move |index| &values[index * rows..][..rows])
    }

    /// The adjacent columns of `range`.
    fn column_range(self, range: Range<usize>) -> ArrayView2<'a, f64> {
        self.into().slice_axis_move(Axis(1), range.into())
    }

    /// A copy in which `change(index, column)` has rewritten each column, in parallel.
    fn map_columns(self, change: impl Fn(usize, &mut [f64]) + Sync) -> Result<Array2<f64>> {
        let source = self.into();
        let mut result = zeros(source.nrows(), source.ncols())?;
        let columns = result.flat_mut().par_chunks_mut(source.nrows().max(1));
        columns.enumerate().for_each(|(index, column)| {
            let given = source.column(index);
            match given.to_slice() {
                Some(values) => column.copy_from_slice(values),
                None => given.assign_to(&mut *column),
            }
            change(index, column);
        });
        Ok(result)
    }

    /// A copy whose columns are these rows. Unlike ndarray's `t()`, it is in column-major order.
    fn transposed(self) -> Result<Array2<f64>> {
        let source = self.into();
        let mut result = zeros(source.ncols(), source.nrows())?;
        result.assign(&source.t());
        Ok(result)
    }
}

impl<'a> Columns<'a> for ArrayView2<'a, f64> {}
impl<'a> Columns<'a> for &'a Array2<f64> {}

/// Writing to an array by columns.
pub trait ColumnsMut {
    /// As [`Columns::column_slice`].
    fn column_slice_mut(&mut self, index: usize) -> &mut [f64];
    /// As [`Columns::flat`].
    fn flat_mut(&mut self) -> &mut [f64];
}

impl ColumnsMut for Array2<f64> {
    #[inline(always)]
    fn column_slice_mut(&mut self, index: usize) -> &mut [f64] {
        self.column_mut(index).into_slice().expect(WRONG_ORDER)
    }

    #[inline(always)]
    fn flat_mut(&mut self) -> &mut [f64] {
        self.view_mut().reversed_axes().into_slice().expect(WRONG_ORDER)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::Error;

    #[test]
    fn slices_are_the_columns_of_the_memory_that_was_given() {
        let values = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        let table = view(2, 3, &values);
        assert_eq!(table, array![[1.0, 3.0, 5.0], [2.0, 4.0, 6.0]]);
        assert!(std::ptr::eq(table.flat(), &values[..]));
        assert_eq!(table.column_slice(1), [3.0, 4.0]);
        assert_eq!(table.column_range(1..3).flat(), &values[2..]);
    }

    #[test]
    fn copies_of_any_order_are_column_major() {
        let by_rows = array![[1.0, 2.0], [3.0, 4.0]];
        assert_eq!(by_rows.map_columns(|_, _| ()).unwrap().flat(), [1.0, 3.0, 2.0, 4.0]);
        assert_eq!(by_rows.transposed().unwrap().flat(), [1.0, 2.0, 3.0, 4.0]);
    }

    #[test]
    fn empty_arrays_keep_their_columns() {
        assert_eq!(zeros(0, 3).unwrap().each_column().count(), 3);
        assert!(zeros(0, 3).unwrap().column_slice(2).is_empty());
        assert!(zeros(3, 2).unwrap().column_range(0..0).flat().is_empty());
        assert_eq!(view(3, 0, &[]).transposed().unwrap().dim(), (0, 3));
    }

    #[test]
    fn too_large_an_array_is_an_error() {
        assert!(matches!(zeros(1 << 30, 1 << 29), Err(Error::Memory { .. })));
        assert!(matches!(zeros(usize::MAX, 2), Err(Error::Memory { .. })));
    }
}
