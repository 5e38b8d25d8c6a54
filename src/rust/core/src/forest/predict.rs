//! The votes of a forest for new samples.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use crate::array::{self, ColumnsMut};
use crate::trees::Tree;
use crate::{Error, Result, Runtime};

/// Classes × samples: the number of trees that vote for each.
pub fn predict(
    trees: &[Tree<usize>],
    classes: usize,
    table: ArrayView2<f64>,
    runtime: &Runtime,
) -> Result<Array2<f64>> {
    let mut votes = array::zeros(classes, table.nrows())?;
    votes.flat_mut().par_chunks_mut(classes).enumerate().try_for_each(|(sample, votes)| {
        let values = table.row(sample);
        for tree in trees {
            let vote = tree
                .route(|feature| values.get(feature).copied())
                .and_then(|class| votes.get_mut(class));
            *vote.ok_or_else(|| {
                Error::invalid("The forest's trees are damaged. Fit it again.")
            })? += 1.0;
        }
        runtime.check()
    })?;
    Ok(votes)
}
