//! The path of a logistic elastic net by coordinate descent (Friedman, Hastie and Tibshirani 2010),
//! with warm starts and the sequential strong rule (Tibshirani and others 2012).

use ndarray::Array2;

use super::validation::Split;
use super::{Labelled, Scaled};
use crate::array::{self, Columns};
use crate::linalg::{add_multiple, dot, sum_pairs};
use crate::summary::{Moments, is_negligible};
use crate::{Result, Runtime};

const PENALTIES: usize = 100;
const MOST_PASSES: usize = 100_000;

/// The solution at one penalty.
pub struct Point {
    /// The size of the penalty.
    pub lambda: f64,
    /// The features in the model, with their coefficients on the standardised scale.
    pub coefficients: Vec<(usize, f64)>,
    /// The log odds of a sample at the mean of every feature.
    pub intercept: f64,
    /// The share of the deviance that is explained.
    pub explained: f64,
    /// The log odds of the test samples.
    pub(super) odds: Vec<f64>,
}

/// The solutions at up to a hundred penalties, evenly spaced as logarithms.
pub struct Path {
    /// From the largest penalty down.
    pub points: Vec<Point>,
    /// Each feature's mean in the training samples.
    pub centers: Vec<f64>,
    /// The inverse of its standard deviation with divisor n; 0 if it does not vary.
    pub factors: Vec<f64>,
}

struct Descent<'a> {
    table: &'a Array2<f64>,
    outcomes: Vec<f64>,
    alpha: f64,
    /// The least fall in the loss for which a pass is repeated.
    threshold: f64,
    passes: usize,
    coefficients: Vec<f64>,
    intercept: f64,
    /// Of all rows, the test samples too.
    odds: Vec<f64>,
    /// Of the quadratic approximation, each divided by the number of samples.
    weights: Vec<f64>,
    residuals: Vec<f64>,
}

impl Descent<'_> {
    #[inline(always)]
    fn approximate(&mut self, features: &[usize]) {
        self.odds.fill(self.intercept);
        for &feature in features {
            if self.coefficients[feature] != 0.0 {
                add_multiple(
                    &mut self.odds,
                    self.coefficients[feature],
                    self.table.column_slice(feature),
                );
            }
        }
        let count = self.outcomes.len() as f64;
        for (row, outcome) in self.outcomes.iter().enumerate() {
            let p = (1.0 / (1.0 + (-self.odds[row]).exp())).clamp(1e-9, 1.0 - 1e-9);
            (self.weights[row], self.residuals[row]) =
                (p * (1.0 - p) / count, (outcome - p) / count);
        }
    }

    /// One pass over `features`, each with its curvature or NaN until that is needed. Gives the
    /// largest weighted square of a change.
    #[inline(always)]
    fn pass(&mut self, features: &mut [(usize, f64)], lambda: f64) -> f64 {
        let (lasso, ridge) = (lambda * self.alpha, lambda * (1.0 - self.alpha));
        let mut largest = 0.0f64;
        for (feature, curvature) in features {
            let (values, before) = (self.table.column_slice(*feature), self.coefficients[*feature]);
            let gradient = dot(&self.residuals, values);
            if before == 0.0 && gradient.abs() <= lasso {
                continue;
            }
            if curvature.is_nan() {
                *curvature =
                    sum_pairs(&self.weights, values, |weight, value| weight * value * value);
            }
            let pull = gradient + *curvature * before;
            let after = (pull.abs() - lasso).max(0.0).copysign(pull) / (*curvature + ridge);
            let change = after - before;
            self.coefficients[*feature] = after;
            for ((residual, weight), value) in
                self.residuals.iter_mut().zip(&self.weights).zip(values)
            {
                *residual -= change * weight * value;
            }
            largest = largest.max(*curvature * change * change);
        }
        let total: f64 = self.weights.iter().sum();
        let change = self.residuals.iter().sum::<f64>() / total;
        self.intercept += change;
        add_multiple(&mut self.residuals, -change, &self.weights);
        self.passes += 1;
        largest.max(total * change * change)
    }

    /// Newton's steps among `features`, until the first pass on a fresh approximation is idle.
    #[inline(always)]
    fn solve(&mut self, features: &[usize], lambda: f64, runtime: &Runtime) -> Result<()> {
        let mut all: Vec<_> = features.iter().map(|&feature| (feature, f64::NAN)).collect();
        loop {
            let idle = self.pass(&mut all, lambda) < self.threshold;
            let mut active = all.clone();
            active.retain(|&(feature, _)| !idle && self.coefficients[feature] != 0.0);
            while !idle
                && self.passes < MOST_PASSES
                && self.pass(&mut active, lambda) >= self.threshold
            {
                runtime.check()?;
            }
            self.approximate(features);
            if idle || self.passes >= MOST_PASSES {
                return runtime.check();
            }
            all.iter_mut().for_each(|feature| feature.1 = f64::NAN);
        }
    }

    #[inline(always)]
    fn gradients(&self, gradients: &mut [f64]) {
        for (feature, gradient) in gradients.iter_mut().enumerate() {
            *gradient = dot(&self.residuals, self.table.column_slice(feature)).abs();
        }
    }

    fn deviance(&self) -> f64 {
        let of_sample = |(&outcome, &odds): (&f64, &f64)| {
            (if outcome == 1.0 { -odds } else { odds }).exp().ln_1p()
        };
        2.0 * self.outcomes.iter().zip(&self.odds).map(of_sample).sum::<f64>()
    }

    /// Moves from the solution at `earlier` to that at `lambda`. Features that the strong rule left
    /// out are checked afterwards, and added if it was wrong.
    #[inline(always)]
    fn advance(
        &mut self,
        gradients: &mut [f64],
        earlier: f64,
        lambda: f64,
        runtime: &Runtime,
    ) -> Result<()> {
        let mut chosen: Vec<bool> = self.coefficients.iter().map(|&value| value != 0.0).collect();
        let (mut limit, mut first) = (self.alpha * (2.0 * lambda - earlier), true);
        loop {
            let mut added = false;
            for (chosen, &gradient) in chosen.iter_mut().zip(gradients.iter()) {
                added |= !*chosen && gradient > limit;
                *chosen |= gradient > limit;
            }
            if !(added || first) {
                return Ok(());
            }
            let features: Vec<usize> =
                (0..chosen.len()).filter(|&feature| chosen[feature]).collect();
            self.solve(&features, lambda, runtime)?;
            self.gradients(gradients);
            (limit, first) = (self.alpha * lambda, false);
        }
    }
}

impl Path {
    /// For the log odds of the class `positive`. The penalties and the rules to stop are glmnet's.
    pub(super) fn fit(
        data: &Labelled,
        split: &Split,
        positive: usize,
        alpha: f64,
        tolerance: f64,
    ) -> Result<Self> {
        let Scaled { table, centers, factors } = data.scaled_by(split, |values| {
            let moments = Moments::of(values);
            let deviation = (moments.squares / moments.count).sqrt();
            (!is_negligible(deviation, moments.mean)).then_some((moments.mean, deviation))
        })?;
        let count = split.train.len();
        let outcomes: Vec<f64> =
            split.train.iter().map(|&row| f64::from(data.labels[row] == positive)).collect();
        let positives: f64 = outcomes.iter().sum();
        let mut descent = Descent {
            table: &table,
            outcomes,
            alpha,
            threshold: 0.0,
            passes: 0,
            coefficients: vec![0.0; table.ncols()],
            intercept: (positives / (count as f64 - positives)).ln(),
            odds: vec![0.0; table.nrows()],
            weights: vec![0.0; count],
            residuals: vec![0.0; count],
        };
        descent.approximate(&[]);
        let null = descent.deviance();
        descent.threshold = tolerance * null / count as f64;
        let mut gradients = vec![0.0; table.ncols()];
        descent.gradients(&mut gradients);
        let largest =
            gradients.iter().fold(0.0f64, |largest, &next| largest.max(next)) / alpha.max(1e-3);
        let smallest: f64 = if count < table.ncols() { 1e-2 } else { 1e-4 };

        let mut points: Vec<Point> = Vec::new();
        for step in 0..if largest > 1e-12 { PENALTIES } else { 1 } {
            let lambda = largest * smallest.powf(step as f64 / (PENALTIES - 1) as f64);
            if let Some(earlier) = points.last() {
                data.runtime.vectorised(
                    #[inline(always)]
                    || descent.advance(&mut gradients, earlier.lambda, lambda, data.runtime),
                )?;
            }
            if descent.passes >= MOST_PASSES {
                data.note_convergence(false);
                break;
            }
            let explained = 1.0 - descent.deviance() / null;
            let gain = explained - points.last().map_or(0.0, |point| point.explained);
            let coefficients = descent
                .coefficients
                .iter()
                .copied()
                .enumerate()
                .filter(|pair| pair.1 != 0.0)
                .collect();
            let odds = descent.odds[count..].to_vec();
            points.push(Point {
                lambda,
                coefficients,
                intercept: descent.intercept,
                explained,
                odds,
            });
            if step >= 4 && (explained > 0.999 || gain < 1e-5) {
                break;
            }
        }
        Ok(Self { points, centers, factors })
    }

    /// The test samples' log odds at any penalty, as one row: linear between the points, and
    /// constant beyond them.
    pub(super) fn odds_at(&self, lambda: f64) -> Result<Array2<f64>> {
        let next = self.points.partition_point(|point| point.lambda > lambda);
        let (above, below) =
            (&self.points[next.saturating_sub(1)], &self.points[next.min(self.points.len() - 1)]);
        let span = above.lambda - below.lambda;
        let share = if span > 0.0 { (lambda - below.lambda) / span } else { 0.0 };
        array::from_fn(1, above.odds.len(), |_, sample| {
            share * above.odds[sample] + (1.0 - share) * below.odds[sample]
        })
    }
}
