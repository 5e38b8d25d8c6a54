//! Linear discriminant analysis, from the singular values of the residuals within classes, so that
//! no features × features matrix is needed.

use ndarray::{Array2, ArrayView2};

use super::validation::{Loss, Split, Tuning, Validation};
use super::{Labelled, Linear, Scaled};
use crate::array::{self, Columns, ColumnsMut};
use crate::linalg::{Eigen, Svd, add_multiple, column_products, dot, product, upright};
use crate::summary::{Moments, is_negligible, mean};
use crate::{Error, Groups, Result};

/// Directions in which the classes vary less than this within are ignored, as in MASS.
const TOLERANCE: f64 = 1e-4;

/// One setting among which cross-validation chooses.
#[derive(Clone, Copy)]
pub struct Candidate {
    /// How far the correlations within classes are drawn towards zero, from 0 to 1.
    pub shrinkage: f64,
    /// The most axes to classify by.
    pub components: usize,
}

/// The result of [`fit`], with the best candidate.
pub struct Lda {
    /// From features to the scores on all axes.
    pub axes: Linear,
    /// From features to the log posterior of each class, up to a constant.
    pub linear: Linear,
    /// The axes' coefficients for features of variance 1 within classes.
    pub standardised: Array2<f64>,
    /// The share of the variance between classes on each axis.
    pub proportions: Vec<f64>,
    /// The balanced error of each candidate. It has no losses if there was only one.
    pub tuning: Tuning,
    /// For each repeat, classes × samples: log posteriors from models that never saw the sample.
    pub held_out: Vec<Array2<f64>>,
}

struct Within {
    scaled: Scaled,
    priors: Vec<f64>,
    /// Features × classes, centred on the mean of all samples.
    means: Array2<f64>,
    /// The principal directions of the residuals, and their standard deviations.
    directions: Array2<f64>,
    deviations: Vec<f64>,
}

impl Within {
    fn of(data: &Labelled, split: &Split) -> Result<Self> {
        let labels = data.labels_of(&split.train);
        let (groups, count) = (Groups::from_labels(&labels), labels.len());
        let df = (count - data.classes) as f64;
        let pick = |values: &[f64], members: &[usize]| -> Vec<f64> {
            members.iter().map(|&row| values[row]).collect()
        };
        let scaled = data.scaled_by(split, |values| {
            let squares: f64 = groups
                .members
                .iter()
                .map(|members| Moments::of(&pick(values, members)).squares)
                .sum();
            let (center, deviation) = (mean(values), (squares / df).sqrt());
            (!is_negligible(deviation, center)).then_some((center, deviation))
        })?;
        let table = &scaled.table;
        let means = array::from_fn(table.ncols(), data.classes, |feature, class| {
            mean(&pick(table.column_slice(feature), &groups.members[class]))
        })?;
        let residuals = array::from_fn(table.ncols(), count, |feature, row| {
            (table[[row, feature]] - means[[feature, labels[row]]]) / df.max(1.0).sqrt()
        })?;
        let (directions, deviations) = principal_directions(residuals.view())?;
        data.runtime.check()?;
        let priors =
            groups.members.iter().map(|members| members.len() as f64 / count as f64).collect();
        Ok(Self { scaled, priors, means, directions, deviations })
    }

    /// Features × axes, scaled to variance 1 within classes; and each axis's variance between them.
    fn axes(&self, shrinkage: f64) -> Result<(Array2<f64>, Vec<f64>)> {
        let classes = self.priors.len();
        let outside = if shrinkage > 0.0 { 1.0 / shrinkage } else { 0.0 };
        // The inverse covariance times each class's weighted mean.
        let mut solved = array::zeros(self.means.nrows(), classes)?;
        for (class, means) in self.means.each_column().enumerate() {
            let (target, weight) = (solved.column_slice_mut(class), self.priors[class].sqrt());
            add_multiple(target, weight * outside, means);
            for (direction, deviation) in self.directions.each_column().zip(&self.deviations) {
                let inverse = 1.0 / ((1.0 - shrinkage) * deviation * deviation + shrinkage);
                add_multiple(
                    target,
                    weight * (inverse - outside) * dot(direction, means),
                    direction,
                );
            }
        }
        let between = array::from_fn(classes, classes, |a, b| {
            self.priors[a].sqrt() * dot(self.means.column_slice(a), solved.column_slice(b))
        })?;
        let Eigen { mut values, vectors } = Eigen::of(between.view())?;
        let least = (values[0] * TOLERANCE * TOLERANCE).max(0.0);
        values.truncate(classes - 1);
        values.retain(|&value| value > least);
        let mixes = array::from_fn(classes, values.len(), |class, axis| {
            vectors[[class, axis]] / values[axis].sqrt()
        })?;
        Ok((product(solved.view(), mixes.view())?, values))
    }

    /// The coefficients and intercepts of the log posteriors, on the scaled table.
    fn rule(&self, axes: &Array2<f64>, components: usize) -> Result<(Array2<f64>, Vec<f64>)> {
        let axes = axes.column_range(0..components.min(axes.ncols()));
        let centres = column_products(axes, self.means.view())?;
        let intercept = |(centre, prior): (&[f64], &f64)| prior.ln() - dot(centre, centre) / 2.0;
        let intercepts = centres.each_column().zip(&self.priors).map(intercept).collect();
        Ok((product(axes, centres.view())?, intercepts))
    }
}

/// The left singular vectors and values above the tolerance. With far more features than samples
/// they come from the small matrix of cross products, which is ten times as fast.
fn principal_directions(residuals: ArrayView2<f64>) -> Result<(Array2<f64>, Vec<f64>)> {
    if residuals.nrows() > 4 * residuals.ncols() {
        let Eigen { values, vectors } = Eigen::of(column_products(residuals, residuals)?.view())?;
        let kept = values.iter().filter(|&&value| value > TOLERANCE * TOLERANCE);
        let deviations: Vec<f64> = kept.map(|value| value.sqrt()).collect();
        let mixes = array::from_fn(residuals.ncols(), deviations.len(), |row, at| {
            vectors[[row, at]] / deviations[at]
        })?;
        return Ok((product(residuals, mixes.view())?, deviations));
    }
    let svd = Svd::of(residuals)?;
    let values: Vec<f64> = svd.values().take_while(|&value| value > TOLERANCE).collect();
    Ok((array::from_fn(residuals.nrows(), values.len(), |row, at| svd.left(row, at))?, values))
}

/// Candidates of one shrinkage must be adjacent.
pub fn fit(data: &Labelled, validation: &Validation, candidates: &[Candidate]) -> Result<Lda> {
    let scores = |split: &Split| {
        let within = Within::of(data, split)?;
        let table = &within.scaled.table;
        let test = array::from_fn(split.test.len(), table.ncols(), |row, feature| {
            table[[split.train.len() + row, feature]]
        })?;
        let mut all = Vec::new();
        for alike in candidates.chunk_by(|a, b| a.shrinkage == b.shrinkage) {
            let axes = within.axes(alike[0].shrinkage)?.0;
            for candidate in alike {
                let (coefficients, intercepts) = within.rule(&axes, candidate.components)?;
                all.push(log_posteriors(Linear { coefficients, intercepts }.scores(test.view())?));
            }
        }
        Ok(all)
    };
    let (tuning, held_out) = validation.nested(
        data,
        Loss::BalancedError,
        (candidates.len() == 1).then_some(0),
        scores,
    )?;

    let best = candidates[tuning.best];
    let within = Within::of(data, &Split::whole(data))?;
    let (mut axes, variances) = within.axes(best.shrinkage)?;
    if variances.is_empty() {
        return Err(Error::invalid(
            "No feature both varies within the groups and differs between them.",
        ));
    }
    for axis in 0..axes.ncols() {
        let sign =
            upright(within.means.each_column().map(|means| dot(means, axes.column_slice(axis))));
        axes.column_slice_mut(axis).iter_mut().for_each(|value| *value *= sign);
    }
    let (coefficients, intercepts) = within.rule(&axes, best.components)?;
    Ok(Lda {
        axes: within.scaled.linear(axes.clone(), vec![0.0; axes.ncols()]),
        linear: within.scaled.linear(coefficients, intercepts),
        standardised: axes,
        proportions: variances
            .iter()
            .map(|variance| variance / variances.iter().sum::<f64>())
            .collect(),
        tuning,
        held_out,
    })
}

/// Shifts each sample's scores so that their exponentials sum to 1.
pub fn log_posteriors(mut scores: Array2<f64>) -> Array2<f64> {
    let classes = scores.nrows();
    for sample in scores.flat_mut().chunks_mut(classes) {
        let best = super::winner(sample);
        let top = sample[best];
        let rest: f64 = (0..sample.len())
            .filter(|&class| class != best)
            .map(|class| (sample[class] - top).exp())
            .sum();
        sample.iter_mut().for_each(|score| *score = (*score - top) - rest.ln_1p());
    }
    scores
}
