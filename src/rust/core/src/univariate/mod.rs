//! Tests of one feature at a time. They share one driver, skip missing values, and give NaN for a
//! feature that cannot be tested. A comparison is always the later group minus the earlier one.

pub mod adjust;
pub mod anova;
mod between_batches;
pub mod describe;
pub mod differences;
pub mod effects;
mod estimable;
pub mod kruskal;
pub mod level;
pub mod linear;
pub mod meta;
pub mod mixed;
mod moderation;
pub mod normality;
pub mod paired;
pub mod permutation;
pub mod repeated;
mod shift;
mod sums;
pub mod t;
pub mod variance;
pub mod wilcoxon;

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::array::Columns;
use crate::error::try_filled;
use crate::{Groups, Result, Runtime};

/// Which difference a test looks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sides {
    /// Any.
    Both,
    /// The later group is higher.
    Greater,
    /// The later group is lower.
    Less,
}

impl Sides {
    /// `excess` as the one side sees it: positive if it lies on that side.
    fn signed(self, excess: f64) -> f64 {
        match self {
            Self::Both => excess.abs(),
            Self::Greater => excess,
            Self::Less => -excess,
        }
    }

    /// The p-value of a symmetric, continuous statistic with the given `two_sided` one.
    fn p_value(self, statistic: f64, two_sided: f64) -> f64 {
        match self {
            Self::Both => two_sided,
            _ if self.signed(statistic) > 0.0 => two_sided / 2.0,
            _ => 1.0 - two_sided / 2.0,
        }
    }
}

/// Named columns of results. Each feature has the same number of consecutive rows.
pub struct Results {
    /// The columns, as R's result will name them.
    pub names: &'static [&'static str],
    /// Row after row.
    values: Vec<f64>,
}

impl Results {
    /// The values under `names[index]`, feature after feature.
    pub fn column(&self, index: usize) -> impl ExactSizeIterator<Item = f64> {
        self.values.chunks_exact(self.names.len()).map(move |row| row[index])
    }
}

/// Runs `test(feature, scratch, rows)` on every feature. A row that it leaves alone stays missing.
fn for_features<Scratch: Default, const N: usize>(
    table: ArrayView2<f64>,
    names: &'static [&'static str; N],
    rows: usize,
    runtime: &Runtime,
    test: impl Fn(&[f64], &mut Scratch, &mut [[f64; N]]) + Sync,
) -> Result<Results> {
    const BATCH: usize = 32;
    let mut values = try_filled([f64::NAN; N], rows.saturating_mul(table.ncols()))?;
    runtime.expect(table.ncols().div_ceil(BATCH));
    let batches = values.par_chunks_mut(rows.max(1) * BATCH).enumerate();
    batches.try_for_each_init(Scratch::default, |scratch, (batch, results)| {
        for (offset, result) in results.chunks_mut(rows).enumerate() {
            test(table.column_slice(batch * BATCH + offset), scratch, result);
        }
        runtime.step()
    })?;
    Ok(Results { names, values: values.into_flattened() })
}

/// As `for_features`, handing `test` the feature's values sorted into groups.
fn for_groups<const N: usize>(
    table: ArrayView2<f64>,
    groups: &Groups,
    names: &'static [&'static str; N],
    rows: usize,
    runtime: &Runtime,
    test: impl Fn(&mut [Vec<f64>], &mut [[f64; N]]) + Sync,
) -> Result<Results> {
    for_features(table, names, rows, runtime, |feature, split: &mut Vec<Vec<f64>>, result| {
        groups.split(feature, split);
        test(split, result);
    })
}
