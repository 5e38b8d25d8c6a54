//! C-classification, one class against one, by sequential minimal optimisation with the second-order
//! choice of pairs of Fan, Chen and Lin (2005).

use ndarray::{Array2, ArrayView2};

use super::validation::{Loss, Split, Tuning, Validation};
use super::{Labelled, Scaled, Scaling, one_against_one};
use crate::array::{self, Columns, ColumnsMut};
use crate::linalg::{column_products, dot, row_products};
use crate::{Error, Groups, Result, Runtime};

const MOST_STEPS: usize = 10_000_000;

/// The kernel of two samples u and v, as in LIBSVM.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// uᵀv.
    Linear,
    /// (γ uᵀv + offset)^degree.
    Polynomial,
    /// exp(−γ |u − v|²).
    Radial,
    /// tanh(γ uᵀv + offset).
    Sigmoid,
}

/// A kernel's formula with its constants. Those that the formula lacks are ignored.
#[derive(Clone, Copy)]
pub struct Kernel {
    /// The formula.
    pub shape: Shape,
    /// γ, which scales the product or the squared distance.
    pub gamma: f64,
    /// LIBSVM's `coef0`.
    pub offset: f64,
    /// The power of the polynomial.
    pub degree: i32,
}

/// Which machines are fitted.
pub struct Settings {
    /// The same for every pair of classes.
    pub kernel: Kernel,
    /// The prices of violating the margin, among which cross-validation chooses.
    pub costs: Vec<f64>,
    /// Whether each feature is divided by its standard deviation in the training samples.
    pub scaled: bool,
    /// How far the conditions of the optimum may be violated.
    pub tolerance: f64,
}

/// The decision between each pair of classes, as a weighted sum of kernels.
pub struct Machines {
    /// Training samples × pairs.
    pub weights: Array2<f64>,
    /// What is added to each pair's decision.
    pub intercepts: Vec<f64>,
}

/// The result of [`fit`], with the best cost.
pub struct Svm {
    /// All samples as the kernel saw them. Those with a weight are the support vectors.
    pub scaled: Scaled,
    /// Fitted to all samples.
    pub machines: Machines,
    /// The balanced error at each cost. It has no losses if there was only one.
    pub tuning: Tuning,
    /// For each repeat, classes × samples: the scores from models that never saw the sample.
    pub held_out: Vec<Array2<f64>>,
}

impl Kernel {
    /// Between the first `count` rows of `known`, and all rows of `others`.
    fn matrix(
        &self,
        known: ArrayView2<f64>,
        count: usize,
        others: ArrayView2<f64>,
    ) -> Result<Array2<f64>> {
        let mut matrix = row_products(known, count, others)?;
        let squares = |table: ArrayView2<f64>| {
            let mut sums = vec![0.0; table.nrows()];
            for values in table.each_column().filter(|_| self.shape == Shape::Radial) {
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * value);
            }
            sums
        };
        let own = squares(known);
        for (column, other) in squares(others).into_iter().enumerate() {
            for (value, own) in matrix.column_slice_mut(column).iter_mut().zip(&own) {
                *value = match self.shape {
                    Shape::Linear => *value,
                    Shape::Polynomial => (self.gamma * *value + self.offset).powi(self.degree),
                    Shape::Radial => (-self.gamma * (own + other - 2.0 * *value).max(0.0)).exp(),
                    Shape::Sigmoid => (self.gamma * *value + self.offset).tanh(),
                }
            }
        }
        if matrix.flat().iter().any(|value| !value.is_finite()) {
            return Err(Error::invalid(
                "The kernel overflows. Scale the features, or lower `gamma` or `degree`.",
            ));
        }
        Ok(matrix)
    }
}

/// Maximises the dual over weights that lie from 0 to `cost` times each sample's `side`, ±1, and sum
/// to zero. Gives them, the intercept, and whether it converged.
fn solve(
    kernel: &Array2<f64>,
    sides: &[f64],
    cost: f64,
    tolerance: f64,
    runtime: &Runtime,
) -> Result<(Vec<f64>, f64, bool)> {
    let count = sides.len();
    let room_up = |weights: &[f64], at: usize| (cost * sides[at]).max(0.0) - weights[at];
    let room_down = |weights: &[f64], at: usize| weights[at] - (cost * sides[at]).min(0.0);
    let diagonal: Vec<f64> = (0..count).map(|at| kernel[[at, at]]).collect();
    let (mut weights, mut gradient) = (vec![0.0; count], sides.to_vec());
    for step in 0.. {
        let rising = (0..count).filter(|&at| room_up(&weights, at) > 0.0);
        let first = rising.max_by(|&a, &b| gradient[a].total_cmp(&gradient[b])).unwrap_or(0);
        let (high, column) = (gradient[first], kernel.column_slice(first));
        let (mut low, mut best) = (f64::INFINITY, (0.0, first, 0.0));
        for at in (0..count).filter(|&at| room_down(&weights, at) > 0.0) {
            low = low.min(gradient[at]);
            let (gap, curvature) =
                (high - gradient[at], diagonal[first] + diagonal[at] - 2.0 * column[at]);
            let stride = gap / if curvature > 0.0 { curvature } else { 1e-12 };
            if gap > 0.0 && gap * stride >= best.0 {
                best = (gap * stride, at, stride);
            }
        }
        if high - low < tolerance || step == MOST_STEPS {
            let is_free =
                |&at: &usize| room_up(&weights, at) > 0.0 && room_down(&weights, at) > 0.0;
            let free: Vec<f64> = (0..count).filter(is_free).map(|at| gradient[at]).collect();
            let intercept = if free.is_empty() {
                (high + low) / 2.0
            } else {
                free.iter().sum::<f64>() / free.len() as f64
            };
            return Ok((weights, intercept, step < MOST_STEPS));
        }
        let (second, rooms) = (best.1, [room_up(&weights, first), room_down(&weights, best.1)]);
        let stride = best.2.min(rooms[0]).min(rooms[1]);
        // A weight that reaches its bound must be exactly on it.
        weights[first] = if stride == rooms[0] {
            (cost * sides[first]).max(0.0)
        } else {
            weights[first] + stride
        };
        weights[second] = if stride == rooms[1] {
            (cost * sides[second]).min(0.0)
        } else {
            weights[second] - stride
        };
        for ((gradient, a), b) in gradient.iter_mut().zip(column).zip(kernel.column_slice(second)) {
            *gradient -= stride * (a - b);
        }
        if step % 4096 == 0 {
            runtime.check()?;
        }
    }
    unreachable!("the steps are bounded")
}

impl Machines {
    fn fit(
        data: &Labelled,
        split: &Split,
        kernel: &Array2<f64>,
        cost: f64,
        tolerance: f64,
    ) -> Result<Self> {
        let groups = Groups::from_labels(&data.labels_of(&split.train));
        let pairs = groups.pairs();
        let (mut weights, mut intercepts) =
            (array::zeros(split.train.len(), pairs.len())?, Vec::new());
        for (pair, &(first, second)) in pairs.iter().enumerate() {
            let rows = [&groups.members[first][..], &groups.members[second]].concat();
            let sides: Vec<f64> = (0..rows.len())
                .map(|at| if at < groups.members[first].len() { -1.0 } else { 1.0 })
                .collect();
            let own = array::from_fn(rows.len(), rows.len(), |a, b| kernel[[rows[a], rows[b]]])?;
            let (found, intercept, converged) = solve(&own, &sides, cost, tolerance, data.runtime)?;
            data.note_convergence(converged);
            rows.iter().zip(found).for_each(|(&row, weight)| weights[[row, pair]] = weight);
            intercepts.push(intercept);
        }
        Ok(Self { weights, intercepts })
    }

    /// The class scores of the kernel's columns from `first` on.
    fn scores(&self, kernel: &Array2<f64>, first: usize, classes: usize) -> Result<Array2<f64>> {
        let decisions =
            array::from_fn(self.intercepts.len(), kernel.ncols() - first, |pair, sample| {
                dot(self.weights.column_slice(pair), kernel.column_slice(first + sample))
                    + self.intercepts[pair]
            })?;
        one_against_one(decisions.view(), classes)
    }

    /// `support` and `table` are both on the scale of the training samples.
    pub fn predict(
        &self,
        kernel: &Kernel,
        support: ArrayView2<f64>,
        table: ArrayView2<f64>,
        classes: usize,
    ) -> Result<Array2<f64>> {
        self.scores(&kernel.matrix(support, support.nrows(), table)?, 0, classes)
    }

    /// Features × pairs: the weights of a linear kernel.
    pub fn feature_weights(&self, support: ArrayView2<f64>) -> Result<Array2<f64>> {
        column_products(support, self.weights.view())
    }
}

/// Fits a machine to every pair of classes, and validates their joint vote with the cost tuned anew
/// in each fold.
pub fn fit(data: &Labelled, validation: &Validation, settings: &Settings) -> Result<Svm> {
    // Centring changes neither of these two machines, and saves their kernels from cancellation.
    let scaling = match settings.kernel.shape {
        _ if settings.scaled => Scaling::Auto,
        Shape::Linear | Shape::Radial => Scaling::Center,
        Shape::Polynomial | Shape::Sigmoid => Scaling::Raw,
    };
    let prepare = |split: &Split| {
        let scaled = data.scaled(split, scaling)?;
        let kernel =
            settings.kernel.matrix(scaled.table.view(), split.train.len(), scaled.table.view())?;
        Ok((scaled, kernel))
    };
    let scores = |split: &Split| {
        let kernel = prepare(split)?.1;
        let of_cost = |&cost: &f64| {
            Machines::fit(data, split, &kernel, cost, settings.tolerance)?.scores(
                &kernel,
                split.train.len(),
                data.classes,
            )
        };
        settings.costs.iter().map(of_cost).collect()
    };
    let (whole, fixed) = (Split::whole(data), (settings.costs.len() == 1).then_some(0));
    let (nested, prepared) = rayon::join(
        || validation.nested(data, Loss::BalancedError, fixed, scores),
        || prepare(&whole),
    );
    let ((tuning, held_out), (scaled, kernel)) = (nested?, prepared?);
    let machines =
        Machines::fit(data, &whole, &kernel, settings.costs[tuning.best], settings.tolerance)?;
    Ok(Svm { scaled, machines, tuning, held_out })
}
