//! Classifiers, and the one validation that serves them all.
//!
//! A model scores the test samples of a `Split` from its training samples alone, once for each of
//! its candidate settings. Scores are classes × samples, and the highest is the prediction.

pub mod boosting;
pub mod elastic_net;
pub mod lda;
mod logistic_path;
pub mod pls;
pub mod scores;
pub mod svm;
pub mod validation;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use ndarray::{Array2, ArrayView2};

use crate::array::{self, Columns, ColumnsMut};
use crate::groups::pairs;
use crate::linalg::{dot, product};
use crate::summary::{Moments, is_negligible};
use crate::{Result, Runtime};
use validation::Split;

/// A table with a class for each sample, and what was noticed while learning from it.
pub struct Labelled<'a> {
    table: ArrayView2<'a, f64>,
    labels: &'a [usize],
    classes: usize,
    runtime: &'a Runtime,
    constant: Vec<AtomicBool>,
    unconverged: AtomicUsize,
}

/// What each feature is divided by, after it is centred.
#[derive(Clone, Copy, PartialEq)]
pub enum Scaling {
    /// Its standard deviation.
    Auto,
    /// The square root of that.
    Pareto,
    /// Nothing.
    Center,
    /// Not even centred.
    Raw,
}

/// Samples on the scale of the training samples, which are its first rows.
pub struct Scaled {
    /// The training samples and then the test samples, by features.
    pub table: Array2<f64>,
    /// What was subtracted from each feature.
    pub centers: Vec<f64>,
    /// What the centred values were multiplied by: 0 for a feature that is ignored.
    pub factors: Vec<f64>,
}

/// Scores that are linear in the features as they were given.
pub struct Linear {
    /// Features × scores.
    pub coefficients: Array2<f64>,
    /// What is added to each score.
    pub intercepts: Vec<f64>,
}

impl<'a> Labelled<'a> {
    /// `labels` gives each sample's class from 0. Every class must occur, and only boosting
    /// takes missing values.
    pub fn new(table: ArrayView2<'a, f64>, labels: &'a [usize], runtime: &'a Runtime) -> Self {
        Self {
            table,
            labels,
            classes: labels.iter().max().map_or(0, |last| last + 1),
            runtime,
            constant: (0..table.ncols()).map(|_| AtomicBool::new(false)).collect(),
            unconverged: AtomicUsize::new(0),
        }
    }

    /// For each feature, whether some fit ignored it because it did not vary.
    pub fn constant(&self) -> Vec<bool> {
        self.constant.iter().map(|flag| flag.load(Relaxed)).collect()
    }

    /// How many fits stopped before they had converged.
    pub fn unconverged(&self) -> usize {
        self.unconverged.load(Relaxed)
    }

    fn note_convergence(&self, converged: bool) {
        self.unconverged.fetch_add(usize::from(!converged), Relaxed);
    }

    fn rows(&self) -> Vec<usize> {
        (0..self.table.nrows()).collect()
    }

    fn labels_of(&self, rows: &[usize]) -> Vec<usize> {
        rows.iter().map(|&row| self.labels[row]).collect()
    }

    fn scaled(&self, split: &Split, scaling: Scaling) -> Result<Scaled> {
        self.scaled_by(split, |values| {
            let moments = Moments::of(values);
            let deviation = moments.variance().sqrt();
            match scaling {
                Scaling::Raw => Some((0.0, 1.0)),
                _ if is_negligible(deviation, moments.mean) => None,
                Scaling::Auto => Some((moments.mean, deviation)),
                Scaling::Pareto => Some((moments.mean, deviation.sqrt())),
                Scaling::Center => Some((moments.mean, 1.0)),
            }
        })
    }

    /// `measure` gives a feature's centre and divisor from its training values, if it varies.
    fn scaled_by(
        &self,
        split: &Split,
        measure: impl Fn(&[f64]) -> Option<(f64, f64)>,
    ) -> Result<Scaled> {
        let rows = [&split.train[..], &split.test].concat();
        let mut table = array::zeros(rows.len(), self.table.ncols())?;
        let (mut centers, mut factors) = (Vec::new(), Vec::new());
        for (feature, source) in self.table.each_column().enumerate() {
            let values = table.column_slice_mut(feature);
            values.iter_mut().zip(&rows).for_each(|(value, &row)| *value = source[row]);
            let (center, divisor) = measure(&values[..split.train.len()]).unwrap_or_else(|| {
                self.constant[feature].store(true, Relaxed);
                (0.0, f64::INFINITY)
            });
            let factor = 1.0 / divisor;
            values.iter_mut().for_each(|value| *value = (*value - center) * factor);
            centers.push(center);
            factors.push(factor);
        }
        self.runtime.check()?;
        Ok(Scaled { table, centers, factors })
    }
}

impl Scaled {
    /// From coefficients and intercepts that apply to the scaled table.
    fn linear(&self, mut coefficients: Array2<f64>, mut intercepts: Vec<f64>) -> Linear {
        for (score, intercept) in intercepts.iter_mut().enumerate() {
            let column = coefficients.column_slice_mut(score);
            column.iter_mut().zip(&self.factors).for_each(|(value, factor)| *value *= factor);
            *intercept -= dot(column, &self.centers);
        }
        Linear { coefficients, intercepts }
    }
}

impl Linear {
    /// Scores × samples.
    pub fn scores(&self, table: ArrayView2<f64>) -> Result<Array2<f64>> {
        let product = product(table, self.coefficients.view())?;
        array::from_fn(product.ncols(), product.nrows(), |score, sample| {
            product[[sample, score]] + self.intercepts[score]
        })
    }
}

/// The class with the highest score; of equal ones, the first.
fn winner(scores: &[f64]) -> usize {
    (0..scores.len()).fold(0, |best, class| if scores[class] > scores[best] { class } else { best })
}

/// Class scores from pairs × samples decisions, each positive for the later class of its pair. With
/// two classes the scores are the decision itself. With more they are votes, plus less than a third
/// for confidence, which breaks ties and ranks samples for the ROC curve.
pub fn one_against_one(decisions: ArrayView2<f64>, classes: usize) -> Result<Array2<f64>> {
    let mut scores = array::zeros(classes, decisions.ncols())?;
    for (sample, decisions) in decisions.each_column().enumerate() {
        let (votes, mut sums) = (scores.column_slice_mut(sample), vec![0.0; classes]);
        for ((first, second), &decision) in pairs(classes).zip(decisions) {
            votes[if decision > 0.0 { second } else { first }] += 1.0;
            sums[first] -= decision;
            sums[second] += decision;
        }
        for (votes, sum) in votes.iter_mut().zip(sums) {
            *votes = if classes == 2 { sum } else { *votes + sum / (3.0 * (sum.abs() + 1.0)) };
        }
    }
    Ok(scores)
}
