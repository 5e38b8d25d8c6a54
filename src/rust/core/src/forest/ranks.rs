//! Each feature's values as ranks in the narrowest integer. A split depends only on their order.

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::array::Columns;
use crate::error::try_filled;
use crate::summary::sort_tagged;
use crate::{Error, Result, Runtime};

/// Dense ranks from 0, laid out as the table is.
pub(super) enum Ranks {
    Narrow(Vec<u8>),
    Wide(Vec<u16>),
}

impl Ranks {
    pub fn new(table: ArrayView2<f64>, runtime: &Runtime) -> Result<Self> {
        match table.nrows() {
            0..=256 => rank(table, runtime, |rank| rank as u8).map(Self::Narrow),
            257..=65_536 => rank(table, runtime, |rank| rank as u16).map(Self::Wide),
            _ => Err(Error::invalid("A forest takes at most 65,536 samples.")),
        }
    }
}

fn rank<R: Copy + Send>(
    table: ArrayView2<f64>,
    runtime: &Runtime,
    narrow: fn(usize) -> R,
) -> Result<Vec<R>> {
    let mut ranks = try_filled(narrow(0), table.len())?;
    let features = ranks.par_chunks_mut(table.nrows()).zip(table.par_columns());
    features.try_for_each_init(Vec::new, |sorted: &mut Vec<(f64, usize)>, (ranks, values)| {
        sorted.clear();
        sorted.extend(values.iter().copied().zip(0..));
        sort_tagged(sorted);
        for (rank, tied) in sorted.chunk_by(|a, b| a.0 == b.0).enumerate() {
            tied.iter().for_each(|&(_, sample)| ranks[sample] = narrow(rank));
        }
        runtime.check()
    })?;
    Ok(ranks)
}
