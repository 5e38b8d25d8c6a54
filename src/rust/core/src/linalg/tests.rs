//! Algebraic identities on random matrices, from fixed seeds.

use ndarray::{Array2, Axis};

use super::*;
use crate::random::{Purpose, Stream};
use crate::{Runtime, array};

fn random(rows: usize, columns: usize, task: usize) -> Array2<f64> {
    let mut stream = Stream::new(1, Purpose::Simulation, task);
    array::from_fn(rows, columns, |_, _| stream.normal()).unwrap()
}

/// Tall, wide and square, down to one row or column.
fn matrices() -> impl Iterator<Item = Array2<f64>> {
    let sizes = [1, 2, 5, 17, 40];
    sizes
        .into_iter()
        .flat_map(move |rows| sizes.map(|columns| random(rows, columns, rows + columns)))
}

#[track_caller]
fn assert_close(found: &Array2<f64>, expected: &Array2<f64>) {
    assert_eq!(found.dim(), expected.dim());
    assert!((found - expected).iter().all(|gap| gap.abs() < 1e-11), "{found} is not {expected}");
}

fn basis_of(matrix: &Array2<f64>) -> (Basis, Vec<Vec<f64>>) {
    let mut basis = Basis::default();
    let coordinates = matrix.each_column().map(|column| basis.extend(column.to_vec())).collect();
    (basis, coordinates)
}

fn vectors_of(basis: Basis) -> Array2<f64> {
    let vectors = basis.into_vectors_from(0);
    array::from_vec(vectors[0].len(), vectors.len(), vectors.concat())
}

#[test]
fn products_agree_with_those_of_ndarray() {
    for a in matrices() {
        let (b, count) = (random(a.ncols(), 3, 0), a.nrows().div_ceil(2));
        assert_close(&product(a.view(), b.view()).unwrap(), &a.dot(&b));
        assert_close(&column_products(a.view(), a.view()).unwrap(), &a.t().dot(&a));
        let first = a.slice_axis(Axis(0), (..count).into());
        assert_close(&row_products(a.view(), count, a.view()).unwrap(), &first.dot(&a.t()));
    }
}

#[test]
fn eigenpairs_come_largest_first_and_give_back_the_matrix() {
    for a in matrices() {
        let symmetric = column_products(a.view(), a.view()).unwrap();
        let Eigen { values, vectors } = Eigen::of(symmetric.view()).unwrap();
        assert!(values.is_sorted_by(|a, b| a >= b));
        assert_close(&vectors.t().dot(&vectors), &Array2::eye(values.len()));
        assert_close(&(&vectors * &ndarray::aview1(&values)).dot(&vectors.t()), &symmetric);
        assert_eq!(Eigen::interruptibly(symmetric, &Runtime::default()).unwrap().values, values);
    }
}

#[test]
fn singular_values_come_largest_first_and_give_back_the_matrix() {
    for a in matrices() {
        let svd = Svd::of(a.view()).unwrap();
        assert!(svd.values().is_sorted_by(|a, b| a >= b));
        let entry = |(row, column)| {
            let terms = svd.values().enumerate();
            terms.map(|(axis, value)| svd.left(row, axis) * value * svd.right(column, axis)).sum()
        };
        assert_close(&Array2::from_shape_fn(a.dim(), entry), &a);
    }
}

#[test]
fn faer_has_no_threads_of_its_own() {
    assert_eq!(faer::get_global_parallelism(), faer::Par::Seq);
}

#[test]
fn a_basis_is_the_qr_decomposition_up_to_signs() {
    for a in matrices() {
        let (basis, coordinates) = basis_of(&a);
        let shape = (a.nrows().min(a.ncols()), a.ncols());
        assert_eq!(basis.rank(), shape.0);
        let r = Array2::from_shape_fn(shape, |(at, column)| {
            *coordinates[column].get(at).unwrap_or(&0.0)
        });
        assert_close(&vectors_of(basis).dot(&r), &a);
        let qr = as_faer(a.view()).qr();
        assert_close(&r.abs(), &Array2::from_shape_fn(shape, |at| qr.thin_R()[at].abs()));
    }
}

#[test]
fn what_is_left_after_removal_is_orthogonal_to_the_columns() {
    let (a, mut values) = (random(30, 6, 1), random(30, 1, 2).flat().to_vec());
    let before = dot(&values, &values);
    let coordinates = basis_of(&a).0.remove(&mut values);
    assert!(a.each_column().all(|column| dot(column, &values).abs() < 1e-13));
    assert!((dot(&coordinates, &coordinates) + dot(&values, &values) - before).abs() < 1e-12);
}

/// Its rows come in equal pairs. The third column is the sum of the first two, but for `gap`.
fn nearly_aliased(gap: f64, scale: f64) -> Array2<f64> {
    let free = random(10, 4, 3);
    let entry = |row: usize, column| match (free.row(row / 2), column) {
        (own, 2) => scale * (own[0] + own[1] + gap * own[2]),
        (own, _) => own[column],
    };
    array::from_fn(20, 4, entry).unwrap()
}

#[test]
fn the_tolerance_decides_the_rank_whatever_the_units() {
    for (gap, rank) in [(0.0, 3), (1e-12, 3), (1e-8, 3), (1e-5, 4)] {
        for scale in [1e-20, 1.0, 1e20] {
            let basis = basis_of(&nearly_aliased(gap, scale)).0;
            assert_eq!(basis.rank(), rank, "{gap} apart, times {scale}");
        }
    }
    assert_eq!(basis_of(&array::zeros(5, 2).unwrap()).0.rank(), 0);
}

#[test]
fn nearly_aliased_columns_stay_orthogonal_and_equal_rows_equal() {
    let q = vectors_of(basis_of(&nearly_aliased(2e-6, 1.0)).0);
    assert_close(&q.t().dot(&q), &Array2::eye(4));
    assert!((0..10).all(|pair| q.row(2 * pair) == q.row(2 * pair + 1)));
}
