//! The kernel of all distances.
//!
//! Vector lanes hold different pairs of items, and each pair's terms are added in table order.
//! So the sums are those of a plain loop, and tied distances stay tied. Canberra's terms are added
//! two at a time over a common denominator, because division is the slowest step.

use std::convert::identity;

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::{Items, Triangle};
use crate::array::Columns;
use crate::error::try_zeroed;
use crate::groups::pairs;
use crate::{Result, Runtime};

const LANES: usize = 8;
const ROWS: usize = 4;
/// Panels whose rows one task computes, so that each other panel is fetched once for all of them.
const PANELS_PER_TASK: usize = 2;
/// Variables that are added before moving on, so that they stay in the first cache. It is even.
const STRETCH: usize = 192;
/// Other panels whose running sums a task holds meanwhile.
const OTHERS: usize = 32;

type Block = [[f64; LANES]; ROWS];

/// Items in panels of `LANES`, with one entry a variable. All panels' first stretches come first.
pub(super) struct Panels {
    values: Vec<[f64; LANES]>,
    items: usize,
    pub variables: usize,
    /// Of a panel: the variables, rounded up to an even number.
    length: usize,
}

impl Panels {
    pub fn new(table: ArrayView2<f64>, of: Items) -> Result<Self> {
        let (items, variables) = match of {
            Items::Samples => (table.nrows(), table.ncols()),
            Items::Features => (table.ncols(), table.nrows()),
        };
        let (panels, length) = (items.div_ceil(LANES).max(1), variables.next_multiple_of(2));
        let mut values = try_zeroed::<[f64; LANES]>(panels * length)?;
        values.par_chunks_mut(panels * STRETCH).enumerate().for_each(|(stretch, entries)| {
            let (from, width) = (stretch * STRETCH, entries.len() / panels);
            let own = from..variables.min(from + width);
            if of == Items::Samples {
                for variable in own {
                    let mut parts = table.column_slice(variable).chunks_exact(LANES);
                    let mut places = entries[variable - from..].iter_mut().step_by(width);
                    parts
                        .by_ref()
                        .zip(places.by_ref())
                        .for_each(|(part, entry)| entry.copy_from_slice(part));
                    if let Some(entry) = places.next() {
                        entry[..parts.remainder().len()].copy_from_slice(parts.remainder());
                    }
                }
                return;
            }
            entries.par_chunks_mut(width).enumerate().for_each(|(panel, entries)| {
                for (lane, item) in (panel * LANES..items).take(LANES).enumerate() {
                    for (entry, &value) in
                        entries.iter_mut().zip(&table.column_slice(item)[own.clone()])
                    {
                        entry[lane] = value;
                    }
                }
            });
        });
        Ok(Self { values, items, variables, length })
    }

    /// The stretch of a panel that starts with the variable `from`.
    fn stretch(&self, panel: usize, from: usize) -> &[[f64; LANES]] {
        let width = STRETCH.min(self.length - from);
        &self.values[from * self.items.div_ceil(LANES) + panel * width..][..width]
    }

    /// Folds `add(sum, x, y)` over the variables, for every pair of items, and applies `finish`.
    pub fn fold(
        &self,
        runtime: &Runtime,
        add: impl Fn(f64, f64, f64) -> f64 + Sync,
        finish: impl Fn(f64) -> f64 + Sync,
    ) -> Result<Triangle> {
        self.fold_twos(runtime, |sum, x, y| add(add(sum, x[0], y[0]), x[1], y[1]), finish)
    }

    /// The same two variables at a time. After an odd number comes one that is zero in all items.
    fn fold_twos(
        &self,
        runtime: &Runtime,
        add: impl Fn(f64, [f64; 2], [f64; 2]) -> f64 + Sync,
        finish: impl Fn(f64) -> f64 + Sync,
    ) -> Result<Triangle> {
        let (n, panels) = (self.items, self.items.div_ceil(LANES));
        let mut result = Triangle::zeros(n)?;
        let mut rows = result.rows_mut();
        // `par_bridge` hands tasks out one by one, longest first, which balances the triangle.
        let tasks = rows.chunks_mut(LANES * PANELS_PER_TASK).enumerate().par_bridge();
        runtime.expect(n);
        tasks.try_for_each(|(task, rows)| {
            let first = task * PANELS_PER_TASK * LANES;
            for start in (first / LANES..panels).step_by(OTHERS) {
                let others = start..panels.min(start + OTHERS);
                let mut sums = [[[0.0; LANES]; PANELS_PER_TASK * LANES]; OTHERS];
                for from in (0..self.length).step_by(STRETCH) {
                    let stretch = |panel| self.stretch(panel, from);
                    for (other, sums) in others.clone().zip(&mut sums) {
                        let blocks = (first..n.min((other + 1) * LANES)).step_by(ROWS);
                        for (item, sums) in blocks.zip(sums.chunks_exact_mut(ROWS)) {
                            let (own, theirs) = (stretch(item / LANES), stretch(other));
                            let sums = sums.try_into().expect("a chunk has ROWS rows");
                            runtime.vectorised(
                                #[inline(always)]
                                || fold_block(own, item % LANES, theirs, sums, &add),
                            );
                        }
                    }
                    runtime.check()?;
                }
                runtime.vectorised(
                    #[inline(always)]
                    || {
                        let sums = sums[..others.len()].as_flattened_mut().as_flattened_mut();
                        sums.iter_mut().for_each(|sum| *sum = finish(*sum));
                    },
                );
                for (at, row) in rows.iter_mut().enumerate() {
                    let next = first + at + 1;
                    for (other, sums) in others.clone().zip(&sums) {
                        let from = other * LANES;
                        if from >= next && from + LANES <= n {
                            row[from - next..][..LANES].copy_from_slice(&sums[at]);
                        } else if next < n.min(from + LANES) {
                            let (start, end) = (next.max(from), n.min(from + LANES));
                            row[start - next..end - next]
                                .copy_from_slice(&sums[at][start - from..end - from]);
                        }
                    }
                }
            }
            rows.iter().try_for_each(|_| runtime.step())
        })?;
        Ok(result)
    }

    /// For each item, a bit for each variable in which it is not zero.
    fn presence(&self) -> Vec<Vec<u64>> {
        let of_item = |item: usize| {
            let word = |entries: &[[f64; LANES]]| {
                entries
                    .iter()
                    .fold(0, |word, entry| (word << 1) | u64::from(entry[item % LANES] != 0.0))
            };
            let starts = (0..self.length).step_by(STRETCH);
            starts.flat_map(|from| self.stretch(item / LANES, from).chunks(64)).map(word).collect()
        };
        (0..self.items).into_par_iter().map(of_item).collect()
    }

    pub fn canberra(&self, runtime: &Runtime) -> Result<Triangle> {
        // Within these bounds no product of two sizes overflows or vanishes.
        const LEAST: f64 = 1e-150;
        let is_safe =
            |value: &f64| (value.abs() < 1.0 / LEAST) & ((value.abs() > LEAST) | (*value == 0.0));
        let safe = self.values.par_chunks(1024).all(|part| {
            runtime.vectorised(
                #[inline(always)]
                || part.as_flattened().iter().fold(true, |all, value| all & is_safe(value)),
            )
        });
        let fraction = |x: f64, y: f64, least: f64| {
            let size = x.abs() + y.abs();
            ((x - y).abs(), if size > least { size } else { least })
        };
        let mut sums = if safe {
            let add = |sum, x: [f64; 2], y: [f64; 2]| {
                let (a, b) = (fraction(x[0], y[0], LEAST), fraction(x[1], y[1], LEAST));
                sum + (a.0 * b.1 + b.0 * a.1) / (a.1 * b.1)
            };
            self.fold_twos(runtime, add, identity)
        } else {
            let add = |sum, x, y| {
                let (gap, size) = fraction(x, y, 5e-324);
                sum + gap / size
            };
            self.fold(runtime, add, identity)
        }?;
        let present = self.presence();
        runtime.vectorised(
            #[inline(always)]
            || {
                for (sum, (a, b)) in sums.values.iter_mut().zip(pairs(self.items)) {
                    let either =
                        present[a].iter().zip(&present[b]).map(|(a, b)| (a | b).count_ones());
                    *sum /= f64::from(either.sum::<u32>());
                }
            },
        );
        Ok(sums)
    }
}

#[inline(always)]
fn fold_block(
    own: &[[f64; LANES]],
    offset: usize,
    theirs: &[[f64; LANES]],
    result: &mut Block,
    add: &impl Fn(f64, [f64; 2], [f64; 2]) -> f64,
) {
    let offset = offset.min(LANES - ROWS);
    let [mut a, mut b, mut c, mut d] = *result;
    for (own, theirs) in own.chunks_exact(2).zip(theirs.chunks_exact(2)) {
        let x = |row: usize| [own[0][offset + row], own[1][offset + row]];
        add_row(&mut a, x(0), theirs, add);
        add_row(&mut b, x(1), theirs, add);
        add_row(&mut c, x(2), theirs, add);
        add_row(&mut d, x(3), theirs, add);
    }
    *result = [a, b, c, d];
}

#[inline(always)]
fn add_row(
    sums: &mut [f64; LANES],
    x: [f64; 2],
    theirs: &[[f64; LANES]],
    add: &impl Fn(f64, [f64; 2], [f64; 2]) -> f64,
) {
    for (lane, sum) in sums.iter_mut().enumerate() {
        *sum = add(*sum, x, [theirs[0][lane], theirs[1][lane]]);
    }
}
