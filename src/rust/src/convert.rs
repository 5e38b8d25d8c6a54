//! Between R's values and the core's. R counts from 1 and has NA; the core counts from 0 and has NaN.

use extendr_api::prelude::*;
use ndarray::{Array2, ArrayView2};
use peakstats_core::Groups;
use peakstats_core::array::{self, Columns};

pub fn view(matrix: &RMatrix<f64>) -> ArrayView2<'_, f64> {
    let values = if matrix.len() == 0 { &[] } else { matrix.data() };
    array::view(matrix.nrows(), matrix.ncols(), values)
}

pub fn owned(matrix: &RMatrix<f64>) -> Array2<f64> {
    view(matrix).to_owned()
}

/// An R index, or `None` for NA, which is negative.
pub fn index(position: i32) -> Option<usize> {
    usize::try_from(position).ok()?.checked_sub(1)
}

pub fn indices(positions: &[i32]) -> Vec<usize> {
    positions.iter().copied().filter_map(index).collect()
}

/// From positions that come two by two.
pub fn index_pairs(positions: &Robj) -> Vec<(usize, usize)> {
    let positions = indices(positions.as_integer_slice().unwrap_or_default());
    positions.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
}

pub fn index_lists(lists: &List) -> Vec<Vec<usize>> {
    lists.values().map(|list| indices(list.as_integer_slice().unwrap_or_default())).collect()
}

/// From the codes of a factor without unused levels.
pub fn groups(codes: &[i32]) -> Groups {
    Groups::new(codes.iter().copied().map(index))
}

pub fn number(value: f64) -> f64 {
    if value.is_nan() { f64::na() } else { value }
}

/// A vector of R whose values are yet to be written.
pub fn unwritten(length: usize) -> Robj {
    #[allow(unused_mut, reason = "only Linux takes the advice")]
    let mut result = Robj::from(Doubles::new(length));
    #[cfg(target_os = "linux")]
    if let Some(values) = result.as_real_slice_mut() {
        crate::pages::advise(values.as_mut_ptr().cast(), size_of_val(values));
    }
    result
}

pub fn numbers(values: impl IntoIterator<Item = f64, IntoIter: ExactSizeIterator>) -> Robj {
    let values = values.into_iter();
    let mut result = unwritten(values.len());
    let out = result.as_real_slice_mut().unwrap_or_default();
    out.iter_mut().zip(values).for_each(|(to, value)| *to = number(value));
    result
}

/// As doubles, because R's integers end at 2³¹.
pub fn counts(counts: impl IntoIterator<Item = usize, IntoIter: ExactSizeIterator>) -> Robj {
    numbers(counts.into_iter().map(|count| count as f64))
}

pub fn positions(indices: impl IntoIterator<Item = Option<usize>>) -> Robj {
    indices.into_iter().map(|index| index.map(|at| at as i32 + 1)).collect::<Vec<_>>().into()
}

pub fn matrix(source: Array2<f64>) -> Robj {
    let dimensions = [source.nrows() as i32, source.ncols() as i32];
    let mut result = numbers(source.flat().iter().copied());
    result.set_attrib("dim", dimensions).expect("the dimensions fit the values");
    result
}

/// With the names of `original`. If R added them, it would copy the values on their next way here.
pub fn matrix_like(source: Array2<f64>, original: &RMatrix<f64>) -> Robj {
    let mut result = matrix(source);
    if let Some(names) = original.get_attrib("dimnames") {
        result.set_attrib("dimnames", names).expect("the names fit the values");
    }
    result
}

/// A list of columns.
pub fn named_rows<const N: usize>(names: [&str; N], rows: &[[f64; N]]) -> List {
    List::from_pairs(
        (0..N).map(|at| (names[at], numbers(rows.iter().map(|row| row[at])))).collect::<Vec<_>>(),
    )
}
