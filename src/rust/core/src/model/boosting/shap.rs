//! What each feature adds to each sample's margin: TreeSHAP (Lundberg and others 2020).
//!
//! A feature that is not known sends a sample down both sides of its splits, in the shares of their
//! covers. Take a leaf with d features on its path. Let z be the product of a feature's shares, and o
//! be 1 if the sample meets all its conditions and else 0. The leaf gives feature i its value times
//! (oᵢ − zᵢ) Σ cₛ s! (d − 1 − s)! / d!, where cₛ is the coefficient of tˢ in the product of
//! (z + o t) over the other features.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::{Boosted, Ensemble, damaged, signed_value};
use crate::array::{self, ColumnsMut};
use crate::trees::Node;
use crate::{Result, Runtime};

/// One feature on the way to a leaf.
#[derive(Clone, Copy)]
struct Factor {
    column: usize,
    share: f64,
    met: f64,
}

impl Ensemble {
    /// A column for each sample: the table's features for the first output, then for the next.
    pub fn shap(&self, table: ArrayView2<f64>, runtime: &Runtime) -> Result<Array2<f64>> {
        let columns = table.ncols();
        let mut all = array::zeros(columns * self.outputs, table.nrows())?;
        let samples = all.flat_mut().par_chunks_mut((columns * self.outputs).max(1)).enumerate();
        samples.try_for_each(|(row, values)| {
            for (at, boosted) in self.trees.iter().enumerate() {
                let values = &mut values[at % self.outputs * columns..][..columns];
                let value = |feature| signed_value(table, row, feature);
                descend(boosted, 0, &[], &value, values).ok_or_else(damaged)?;
            }
            runtime.check()
        })?;
        Ok(all)
    }
}

/// `None` if the tree is damaged.
fn descend(
    boosted: &Boosted,
    node: usize,
    path: &[Factor],
    value: &impl Fn(usize) -> Option<f64>,
    shap: &mut [f64],
) -> Option<()> {
    match *boosted.tree.nodes.get(node)? {
        Node::Leaf(leaf) => credit(f64::from(leaf), path, shap),
        Node::Split { right, .. } if right <= node => return None,
        Node::Split { feature, threshold, right, .. } => {
            let goes_left = value(feature)? <= threshold;
            for (child, met) in [(node + 1, goes_left), (right, !goes_left)] {
                let share =
                    f64::from(*boosted.covers.get(child)?) / f64::from(boosted.covers[node]);
                let (column, met, mut path) = (feature / 2, f64::from(met), path.to_vec());
                match path.iter_mut().find(|factor| factor.column == column) {
                    Some(known) => {
                        (known.share, known.met) = (known.share * share, known.met * met)
                    }
                    None => path.push(Factor { column, share, met }),
                }
                descend(boosted, child, &path, value, shap)?;
            }
        }
    }
    Some(())
}

fn credit(leaf: f64, path: &[Factor], shap: &mut [f64]) {
    let count = path.len();
    let mut coefficients = vec![0.0; count];
    for own in path {
        coefficients.fill(0.0);
        coefficients[0] = 1.0;
        for other in path.iter().filter(|other| other.column != own.column) {
            for power in (0..count).rev() {
                let lower = if power > 0 { coefficients[power - 1] } else { 0.0 };
                coefficients[power] = coefficients[power] * other.share + lower * other.met;
            }
        }
        let (mut sum, mut weight) = (0.0, 1.0 / count as f64);
        for (known, coefficient) in coefficients.iter().enumerate() {
            sum += coefficient * weight;
            weight *= (known + 1) as f64 / (count - 1 - known).max(1) as f64;
        }
        shap[own.column] += leaf * (own.met - own.share) * sum;
    }
}
