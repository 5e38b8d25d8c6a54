//! Hartigan's transfers, which move one point at a time for as long as that lowers the sum of squares.

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::array::{self, Columns, ColumnsMut};
use crate::error::try_zeroed;
use crate::linalg::squared_distance;
use crate::{Result, Runtime};

const MOST_PASSES: usize = 100;

/// What a point is a run of.
pub(super) trait Coordinates: Copy + Default {
    fn squared_distance(a: &[Self], b: &[Self]) -> f64;
    /// Moves `centre` by a `share` of the way to `point`.
    fn shift(centre: &mut [Self], point: &[Self], share: f64);
}

impl Coordinates for f64 {
    #[inline(always)]
    fn squared_distance(a: &[Self], b: &[Self]) -> f64 {
        squared_distance(a, b)
    }

    #[inline(always)]
    fn shift(centre: &mut [Self], point: &[Self], share: f64) {
        for (at, to) in centre.iter_mut().zip(point) {
            *at += share * (to - *at);
        }
    }
}

/// Half the digits, at twice the speed.
type Coarse = [f32; 16];

impl Coordinates for Coarse {
    #[inline(always)]
    fn squared_distance(a: &[Self], b: &[Self]) -> f64 {
        let mut sums = Self::default();
        for (a, b) in a.iter().zip(b) {
            sums =
                std::array::from_fn(|lane| sums[lane] + (a[lane] - b[lane]) * (a[lane] - b[lane]));
        }
        // Opaque for the same reason as in `sum_pairs`.
        let sums = std::hint::black_box(sums);
        let fours: [f32; 4] =
            std::array::from_fn(|at| (sums[at] + sums[at + 4]) + (sums[at + 8] + sums[at + 12]));
        f64::from((fours[0] + fours[2]) + (fours[1] + fours[3]))
    }

    #[inline(always)]
    fn shift(centre: &mut [Self], point: &[Self], share: f64) {
        for (at, to) in centre.as_flattened_mut().iter_mut().zip(point.as_flattened()) {
            *at += share as f32 * (to - *at);
        }
    }
}

/// The points about the first of them, shrunk alike so that no square overflows.
pub(super) fn coarse(points: ArrayView2<f64>) -> Result<Vec<Coarse>> {
    let (origin, width) = (points.column_slice(0), points.nrows().div_ceil(16).max(1));
    let reach =
        |point: &[f64]| point.iter().zip(origin).fold(0.0, |most, (a, b)| (a - b).abs().max(most));
    let reach = points.par_columns().map(reach).reduce(|| f64::MIN_POSITIVE, f64::max);
    let mut result = try_zeroed::<Coarse>(width * points.ncols())?;
    result.par_chunks_mut(width).zip(points.par_columns()).for_each(|(coarse, point)| {
        for ((to, value), origin) in coarse.as_flattened_mut().iter_mut().zip(point).zip(origin) {
            *to = ((value - origin) / reach) as f32;
        }
    });
    Ok(result)
}

/// Moves a point from cluster a to b when n_b/(n_b + 1) d_b² < n_a/(n_a − 1) d_a², until a pass moves
/// no more than `settled`, or for `MOST_PASSES`.
///
/// Most distances are never computed: a known one changes by no more than its centre has drifted
/// (Elkan 2003). Bounds refer to the centres as they were when the pass began.
pub(super) fn transfer<T: Coordinates>(
    points: &[T],
    labels: &mut [usize],
    count: usize,
    settled: usize,
    runtime: &Runtime,
) -> Result<()> {
    runtime.vectorised(
        #[inline(always)]
        || passes(points, labels, count, settled, runtime),
    )
}

#[inline(always)]
fn passes<T: Coordinates>(
    points: &[T],
    labels: &mut [usize],
    count: usize,
    settled: usize,
    runtime: &Runtime,
) -> Result<()> {
    let width = points.len() / labels.len();
    let at = |index: usize| index * width..(index + 1) * width;
    let (mut centres, mut sizes) = (vec![T::default(); count * width], vec![0.0; count]);
    for (index, &label) in labels.iter().enumerate() {
        sizes[label] += 1.0;
        T::shift(&mut centres[at(label)], &points[at(index)], 1.0 / sizes[label]);
    }
    let mut lower = array::zeros(count, labels.len())?;
    let mut upper = vec![f64::INFINITY; labels.len()];
    let shares = |size: f64| (size / (size - 1.0) * (1.0 - 1e-12), size / (size + 1.0));
    let (mut leaving, mut joining): (Vec<f64>, Vec<f64>) =
        sizes.iter().copied().map(shares).unzip();
    for _ in 0..MOST_PASSES {
        runtime.check()?;
        let (anchors, mut drift, mut moved) = (centres.clone(), vec![0.0; count], 0);
        for (index, lower) in lower.flat_mut().chunks_exact_mut(count).enumerate() {
            let (own, point) = (labels[index], &points[at(index)]);
            if sizes[own] < 2.0 {
                continue;
            }
            let (mut best, mut distance, mut exact) = (own, upper[index] + drift[own], false);
            let mut to_beat = leaving[own] * distance * distance;
            for other in (0..count).filter(|&other| other != own) {
                let joining = joining[other];
                let at_least = joining * (lower[other] - drift[other]).max(0.0).powi(2);
                if at_least < to_beat && !exact {
                    distance = T::squared_distance(point, &centres[at(own)]).sqrt();
                    (to_beat, exact, lower[own]) =
                        (leaving[own] * distance * distance, true, distance - drift[own]);
                }
                if at_least < to_beat {
                    let square = T::squared_distance(point, &centres[at(other)]);
                    lower[other] = square.sqrt() - drift[other];
                    if joining * square < to_beat {
                        (best, distance, to_beat) = (other, square.sqrt(), joining * square);
                    }
                }
            }
            if exact {
                upper[index] = distance + drift[best];
            }
            if best != own {
                for (cluster, change) in [(own, -1.0), (best, 1.0)] {
                    sizes[cluster] += change;
                    (leaving[cluster], joining[cluster]) = shares(sizes[cluster]);
                    T::shift(&mut centres[at(cluster)], point, change / sizes[cluster]);
                    drift[cluster] =
                        T::squared_distance(&centres[at(cluster)], &anchors[at(cluster)]).sqrt();
                }
                (labels[index], moved) = (best, moved + 1);
            }
        }
        if moved <= settled {
            break;
        }
        for (index, lower) in lower.flat_mut().chunks_exact_mut(count).enumerate() {
            upper[index] += drift[labels[index]];
            lower.iter_mut().zip(&drift).for_each(|(bound, drift)| *bound -= drift);
        }
    }
    Ok(())
}
