//! Each feature's values as ranks in the narrowest integer. A split depends only on their order.

use ndarray::ArrayView2;
use pulp::bytemuck::{Zeroable, cast, cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::keys::aligned;
use super::network;
use crate::array::Columns;
use crate::cache::CACHE_LINE;
use crate::error::try_zeroed;
use crate::{Error, Result, Runtime};

/// Features that one task ranks.
const TOGETHER: usize = 8;

pub(super) enum Ranks {
    Narrow(RankTable<u8>),
    Wide(RankTable<u16>),
}

impl Ranks {
    pub fn new(table: ArrayView2<f64>, runtime: &Runtime) -> Result<Self> {
        match table.nrows() {
            0..=256 => RankTable::new(table, runtime, |rank| rank as u8).map(Self::Narrow),
            257..=65_536 => RankTable::new(table, runtime, |rank| rank as u16).map(Self::Wide),
            _ => Err(Error::invalid("A forest takes at most 65,536 samples.")),
        }
    }
}

/// Dense ranks from 0. Fetching them is the search's slowest step, so each feature's start at a
/// cache line.
pub(super) struct RankTable<R> {
    ranks: Vec<R>,
    start: usize,
    stride: usize,
    pub samples: usize,
}

impl<R: Copy + Send + Zeroable> RankTable<R> {
    pub fn new(table: ArrayView2<f64>, runtime: &Runtime, narrow: fn(usize) -> R) -> Result<Self> {
        let (samples, line) = (table.nrows(), CACHE_LINE / size_of::<R>());
        let stride = samples.next_multiple_of(line);
        let mut ranks = try_zeroed::<R>(stride * table.ncols() + line)?;
        let start = ranks.as_ptr().align_offset(CACHE_LINE).min(line);
        let parts = ranks[start..][..stride * table.ncols()].par_chunks_mut(stride * TOGETHER);
        parts.enumerate().try_for_each_init(Sorter::default, |sorter, (part, ranks)| {
            let features = part * TOGETHER..table.ncols().min((part + 1) * TOGETHER);
            let columns: Vec<_> = table.column_range(features).each_column().collect();
            runtime.arch().dispatch(Sort { sorter, columns: &columns });
            for (sorted, ranks) in sorter.sorted.chunks_mut(samples).zip(ranks.chunks_mut(stride)) {
                if !sorted.is_sorted_by(|a, b| a.0 <= b.0) {
                    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                }
                let (mut rank, mut last) = (0, sorted[0].0);
                for &(value, sample) in &*sorted {
                    rank += usize::from(value != last);
                    (ranks[sample], last) = (narrow(rank), value);
                }
            }
            runtime.check()
        })?;
        Ok(Self { ranks, start, stride, samples })
    }
}

impl<R> RankTable<R> {
    #[inline(always)]
    pub fn column(&self, feature: usize) -> &[R] {
        &self.ranks[self.start + feature * self.stride..][..self.samples]
    }
}

#[derive(Default)]
struct Sorter {
    words: Vec<u32>,
    /// For one column after another, its values and their samples.
    sorted: Vec<(f64, usize)>,
}

/// Sorts columns side by side, with the number of each sample in place of its value's last bits.
/// Values that differ only in those may come out in the wrong order.
struct Sort<'a> {
    sorter: &'a mut Sorter,
    columns: &'a [&'a [f64]],
}

impl WithSimd for Sort<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (samples, width) = (self.columns[0].len(), S::F64_LANES);
        let places = samples.next_power_of_two() as u64 - 1;
        let Sorter { words, sorted } = self.sorter;
        sorted.clear();
        if S::U32_LANES != 2 * width {
            for column in self.columns {
                sorted.extend(column.iter().copied().zip(0..));
            }
            return;
        }
        let rows = aligned::<S>(words, network::padded(samples));
        for columns in self.columns.chunks(width) {
            rows.fill(cast(simd.splat_f64s(f64::INFINITY)));
            for (lane, column) in columns.iter().enumerate() {
                let keys = cast_slice_mut::<_, u64>(rows).chunks_exact_mut(width);
                for ((row, value), sample) in keys.zip(*column).zip(0..) {
                    row[lane] = value.clamp(f64::MIN, f64::MAX).to_bits() & !places | sample;
                }
            }
            network::sort::<f64, S>(simd, rows, samples);
            for (lane, column) in columns.iter().enumerate() {
                let keys = cast_slice::<_, u64>(&rows[..samples]).chunks_exact(width);
                let order = keys.map(|row| (row[lane] & places) as usize);
                sorted.extend(order.map(|sample| (column[sample], sample)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::array;
    use crate::random::{Purpose, Stream};

    #[test]
    fn a_rank_counts_the_distinct_smaller_values() {
        let mut stream = Stream::new(1, Purpose::Simulation, 0);
        let awkward =
            [0.0, -0.0, 5e-324, -5e-324, 1.0, 1.0 + f64::EPSILON, f64::MAX, f64::INFINITY];
        for (samples, vector) in
            [1, 2, 9, 64, 300].into_iter().flat_map(|n| [(n, true), (n, false)])
        {
            let value = |_, feature: usize| match feature % 3 {
                0 => stream.normal(),
                1 => stream.normal().round(),
                _ => awkward[stream.below(awkward.len())],
            };
            let table = array::from_fn(samples, 11, value).unwrap();
            let ranks = RankTable::new(table.view(), &Runtime::new(vector), |rank| rank).unwrap();
            for (feature, values) in table.each_column().enumerate() {
                let mut distinct = values.to_vec();
                distinct.sort_by(f64::total_cmp);
                distinct.dedup();
                let below = |value: &f64| distinct.iter().filter(|&own| own < value).count();
                assert_eq!(ranks.column(feature), Vec::from_iter(values.iter().map(below)));
            }
        }
    }
}
