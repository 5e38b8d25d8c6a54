//! A grown tree, and prediction from trees.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use crate::array::{self, ColumnsMut};
use crate::{Error, Result, Runtime};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node {
    Leaf {
        class: usize,
    },
    /// Values up to `threshold` go to the next node, and larger ones to node `right`.
    Split {
        feature: usize,
        threshold: f64,
        right: usize,
        /// The fall in Gini impurity, times the samples in the node.
        gain: f64,
    },
}

/// Nodes in preorder, so that each subtree is a run of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    pub nodes: Vec<Node>,
}

impl Tree {
    /// The class of a sample, or `None` if the tree is not one that was grown on such a table.
    fn classify(&self, table: ArrayView2<f64>, sample: usize) -> Option<usize> {
        let mut at = 0;
        loop {
            at = match *self.nodes.get(at)? {
                Node::Leaf { class } => return Some(class),
                Node::Split { feature, right, .. } if right <= at || feature >= table.ncols() => {
                    return None;
                }
                Node::Split { feature, threshold, .. } if table[[sample, feature]] <= threshold => {
                    at + 1
                }
                Node::Split { right, .. } => right,
            };
        }
    }
}

/// Classes × samples: the number of trees that vote for each.
pub fn predict(
    trees: &[Tree],
    classes: usize,
    table: ArrayView2<f64>,
    runtime: &Runtime,
) -> Result<Array2<f64>> {
    let mut votes = array::zeros(classes, table.nrows())?;
    votes.flat_mut().par_chunks_mut(classes).enumerate().try_for_each(|(sample, votes)| {
        for tree in trees {
            let vote = tree.classify(table, sample).and_then(|class| votes.get_mut(class));
            *vote.ok_or_else(|| {
                Error::invalid("The forest's trees are damaged. Fit it again.")
            })? += 1.0;
        }
        runtime.check()
    })?;
    Ok(votes)
}
