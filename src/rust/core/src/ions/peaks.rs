//! The features of a table, and whether two of them rise and fall together.

use std::ops::Range;

use ndarray::ArrayView2;
use pulp::bytemuck::cast_slice;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use crate::Runtime;
use crate::array::Columns;

/// The features that have an m/z, a retention time and a measured value.
pub struct Peaks<'a> {
    logs: ArrayView2<'a, f64>,
    pub(super) mz: &'a [f64],
    pub(super) rt: &'a [f64],
    /// Sorted by retention time.
    pub(super) by_time: Vec<usize>,
    /// A bit for each sample that has it.
    measured: Vec<Vec<u64>>,
    counts: Vec<f64>,
    means: Vec<f64>,
    totals: Vec<f64>,
    arch: Arch,
}

/// How two features compare in the samples that have both.
#[derive(Clone, Copy)]
pub(super) struct Likeness {
    /// The one-sided 95% lower limit of the correlation, or 0 if there are too few samples for one.
    pub least: f64,
    /// How many times as intense the second is.
    pub ratio: f64,
}

impl<'a> Peaks<'a> {
    /// `logs` has the log2 of what was measured, and NaN elsewhere. Times are in minutes.
    pub fn new(logs: ArrayView2<'a, f64>, mz: &'a [f64], rt: &'a [f64], runtime: &Runtime) -> Self {
        let sums = |term: fn(f64) -> f64| -> Vec<f64> {
            let known =
                |values: &[f64]| values.iter().filter(|v| !v.is_nan()).map(|&v| term(v)).sum();
            logs.par_columns().map(known).collect()
        };
        let counts = sums(|_| 1.0);
        let means =
            sums(|value| value).iter().zip(&counts).map(|(sum, count)| sum / count).collect();
        let usable = |&at: &usize| mz[at] > 0.0 && rt[at].is_finite() && counts[at] > 0.0;
        let mut by_time: Vec<usize> = (0..logs.ncols()).filter(usable).collect();
        by_time.sort_by(|&a, &b| rt[a].total_cmp(&rt[b]));
        let word = |own: &[f64]| own.iter().fold(0, |word, v| (word << 1) | u64::from(!v.is_nan()));
        let measured = logs.par_columns().map(|own| own.chunks(64).map(word).collect()).collect();
        Self {
            logs,
            mz,
            rt,
            by_time,
            measured,
            means,
            totals: sums(libm::exp2),
            counts,
            arch: runtime.arch(),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.logs.ncols()
    }

    /// The most intense first.
    pub(super) fn by_intensity(&self) -> Vec<usize> {
        let mut order = self.by_time.clone();
        order.sort_by(|&a, &b| self.totals[b].total_cmp(&self.totals[a]).then(a.cmp(&b)));
        order
    }

    /// The features whose times are in `span`, ends included.
    pub(super) fn eluting(&self, span: Range<f64>) -> &[usize] {
        let start = self.by_time.partition_point(|&at| self.rt[at] < span.start);
        let end = self.by_time.partition_point(|&at| self.rt[at] <= span.end);
        &self.by_time[start..end]
    }

    /// `None` unless the two go together: the rarer is mostly found where the other is, and there
    /// their correlation is at least `correlation` and more than chance (p < 0.01).
    ///
    /// Fewer than five samples cannot show that. Rare features then go together if they share all
    /// samples of the rarer, and that is unlikely by chance.
    pub(super) fn likeness(&self, a: usize, b: usize, correlation: f64) -> Option<Likeness> {
        let (rarer, commoner) =
            (self.counts[a].min(self.counts[b]), self.counts[a].max(self.counts[b]));
        let both =
            self.measured[a].iter().zip(&self.measured[b]).map(|(a, b)| (a & b).count_ones());
        let n = f64::from(both.sum::<u32>());
        if n < 0.7 * rarer {
            return None;
        }
        let columns = [a, b].map(|at| (self.logs.column_slice(at), self.means[at]));
        let [sx, sy, sxx, syy, sxy] = self.arch.dispatch(Sums(columns));
        let r = (n * sxy - sx * sy) / ((n * sxx - sx * sx) * (n * syy - sy * sy)).sqrt();
        if n > 2.0 && !(r >= correlation && r.is_finite()) {
            return None;
        }
        let z = libm::atanh(r.min(1.0 - 1e-12));
        let error = 1.0 / (n - 3.0).sqrt();
        let least = if n > 3.0 && z > 2.33 * error {
            libm::tanh(z - 1.645 * error)
        } else if n < 5.0 && n == rarer && libm::pow(commoner / self.logs.nrows() as f64, n) <= 0.05
        {
            0.0
        } else {
            return None;
        };
        Some(Likeness { least, ratio: libm::exp2(self.means[b] - self.means[a] + (sy - sx) / n) })
    }
}

/// The sums of x, y, x², y² and xy where both are measured, for two columns about their means.
struct Sums<'a>([(&'a [f64], f64); 2]);

impl WithSimd for Sums<'_> {
    type Output = [f64; 5];

    /// In eight running sums whatever the vectors' width, so every processor gives the same bits.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; 5] {
        const LANES: usize = 8;
        let [(xs, x_mean), (ys, y_mean)] = self.0;
        let (zero, parts) = (simd.splat_f64s(0.0), LANES / S::F64_LANES);
        let (mut sums, whole) = ([[zero; LANES]; 5], xs.len() / LANES * LANES);
        let mut rest = [[f64::NAN; LANES]; 2];
        for (at, (&x, &y)) in xs[whole..].iter().zip(&ys[whole..]).enumerate().take(LANES) {
            (rest[0][at], rest[1][at]) = (x, y);
        }
        for (xs, ys) in [(&xs[..whole], &ys[..whole]), (&rest[0][..], &rest[1][..])] {
            for (xs, ys) in xs.chunks_exact(LANES).zip(ys.chunks_exact(LANES)) {
                let (xs, ys) = (S::as_simd_f64s(xs).0, S::as_simd_f64s(ys).0);
                for (part, (&x, &y)) in xs.iter().zip(ys).enumerate() {
                    let x = simd.sub_f64s(x, simd.splat_f64s(x_mean));
                    let y = simd.sub_f64s(y, simd.splat_f64s(y_mean));
                    let both = simd.equal_f64s(simd.add_f64s(x, y), simd.add_f64s(x, y));
                    let (x, y) = (simd.select_f64s(both, x, zero), simd.select_f64s(both, y, zero));
                    let terms =
                        [x, y, simd.mul_f64s(x, x), simd.mul_f64s(y, y), simd.mul_f64s(x, y)];
                    for (sums, term) in sums.iter_mut().zip(terms) {
                        sums[part] = simd.add_f64s(sums[part], term);
                    }
                }
            }
        }
        let mut totals = [0.0; 5];
        for (total, sums) in totals.iter_mut().zip(&sums) {
            let own: &[f64] = cast_slice(&sums[..parts]);
            *total =
                ((own[0] + own[4]) + (own[2] + own[6])) + ((own[1] + own[5]) + (own[3] + own[7]));
        }
        totals
    }
}
