//! An upper bound of each feature's best split, for many features at once.
//!
//! The exact search goes through one feature at a time. This pass has sixteen side by side in single
//! precision, allows for its own rounding, and so rules out all but a few.

use rayon::prelude::*;

use super::Candidate;
use super::search::{Slopes, Sorted};
use crate::error::try_filled;
use crate::{Result, Runtime};

const LANES: usize = 16;

/// An [`Entry`] has room for this many.
pub(super) const MOST_SAMPLES: usize = 1 << 15;

/// A sample in a sorted feature, and whether a split may come before it.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry(u16);

impl Entry {
    pub fn new(sample: usize, starts: bool) -> Self {
        Self(sample as u16 | (u16::from(starts) << 15))
    }

    #[inline(always)]
    pub fn sample(self) -> usize {
        usize::from(self.0) % MOST_SAMPLES
    }

    #[inline(always)]
    fn starts(self) -> bool {
        usize::from(self.0) >= MOST_SAMPLES
    }
}

/// Some samples in the order of every feature. One with gaps has two lanes: with the gaps after its
/// values, and before them.
pub(super) struct Orders {
    pub samples: usize,
    /// Each lane's feature.
    columns: Vec<usize>,
    /// Block after block of lanes, each with a row for every sample.
    rows: Vec<[Entry; LANES]>,
}

impl Orders {
    pub fn new(sorted: &Sorted) -> Result<Self> {
        let mut lanes = Vec::new();
        for column in 0..sorted.columns() {
            let (known, missing) = sorted.order(column);
            lanes.push((column, known, missing));
            if !known.is_empty() && !missing.is_empty() {
                lanes.push((column, missing, known));
            }
        }
        let samples = sorted.samples;
        let mut rows =
            try_filled([Entry::default(); LANES], lanes.len().div_ceil(LANES) * samples)?;
        rows.par_chunks_mut(samples).zip(lanes.par_chunks(LANES)).for_each(|(rows, lanes)| {
            for (lane, (_, first, second)) in lanes.iter().enumerate() {
                rows.iter_mut()
                    .zip(first.iter().chain(*second))
                    .for_each(|(row, &entry)| row[lane] = entry);
            }
        });
        Ok(Self { samples, columns: lanes.iter().map(|lane| lane.0).collect(), rows })
    }

    /// The same for only the `count` samples that have slopes.
    pub fn narrowed(&self, slopes: &[Slopes], count: usize) -> Self {
        let mut rows = vec![[Entry::default(); LANES]; self.rows.len() / self.samples * count];
        let blocks = rows.par_chunks_mut(count).zip(self.rows.par_chunks(self.samples));
        blocks.zip(self.columns.par_chunks(LANES)).with_min_len(64).for_each(
            |((to, from), lanes)| {
                for lane in 0..lanes.len() {
                    let (mut filled, mut starts) = (0, false);
                    for row in from {
                        let sample = row[lane].sample();
                        starts |= row[lane].starts();
                        if slopes[sample][1] > 0.0 {
                            to[filled][lane] = Entry::new(sample, starts);
                            (filled, starts) = (filled + 1, false);
                        }
                    }
                }
            },
        );
        Self { samples: count, columns: self.columns.clone(), rows }
    }

    /// For each lane, a bound of the two children's scores together, and its feature. `slopes` has
    /// room for [`MOST_SAMPLES`].
    pub fn bounds(
        &self,
        slopes: &[Slopes],
        settings: &Candidate,
        runtime: &Runtime,
    ) -> Vec<(f32, usize)> {
        let slopes: &[Slopes; MOST_SAMPLES] = slopes.try_into().expect("room for every entry");
        let members = || self.rows[..self.samples].iter().map(|row| slopes[row[0].sample()]);
        let sum =
            |part: fn(Slopes) -> f32| members().map(|own| f64::from(part(own))).sum::<f64>() as f32;
        let total = [sum(|own| own[0]), sum(|own| own[1])];
        // A running sum of n terms is off by at most n / 2 epsilons of the sum of their sizes.
        let share = (self.samples + 8) as f32 * f32::EPSILON;
        let slack = [share * sum(|own| own[0].abs()), share * total[1]];
        let blocks = self.rows.par_chunks(self.samples).with_min_len(64).flat_map_iter(|rows| {
            runtime.vectorised(
                #[inline(always)]
                || block_bounds(rows, slopes, total, slack, settings),
            )
        });
        let bounds: Vec<f32> = blocks.collect();
        bounds.into_iter().zip(self.columns.iter().copied()).collect()
    }
}

#[inline(always)]
fn block_bounds(
    rows: &[[Entry; LANES]],
    slopes: &[Slopes; MOST_SAMPLES],
    total: Slopes,
    slack: Slopes,
    settings: &Candidate,
) -> [f32; LANES] {
    let (least, ridge) = (settings.child_weight - slack[1], settings.lambda - slack[1]);
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let score = |first: f32, second: f32| {
        let size = first.abs() + slack[0];
        size * size / larger(second + ridge, f32::MIN_POSITIVE)
    };
    let (mut firsts, mut seconds, mut best) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    for row in rows {
        for lane in 0..LANES {
            let (first, second) = (firsts[lane], seconds[lane]);
            let rest = total[1] - second;
            let both = score(first, second) + score(total[0] - first, rest);
            let valid = row[lane].starts() & (second >= least) & (rest >= least);
            best[lane] = larger(if valid { both } else { 0.0 }, best[lane]);
        }
        for lane in 0..LANES {
            let own = slopes[row[lane].sample()];
            firsts[lane] += own[0];
            seconds[lane] += own[1];
        }
    }
    best.map(|bound| bound * (1.0 + 16.0 * f32::EPSILON))
}
