//! PLS-DA by the kernel algorithm of Dayal and MacGregor (1997), which never deflates the table, and
//! OPLS-DA (Trygg and Wold 2002), which rotates the same model.

use ndarray::Array2;
use rayon::prelude::*;

use super::validation::{Loss, Split, Tuning, Validation};
use super::{Labelled, Linear, Scaled, Scaling};
use crate::array::{self, Columns, ColumnsMut};
use crate::linalg::{Eigen, add_multiple, dot, upright};
use crate::random::shuffled_labels;
use crate::{Error, Result, Runtime};

/// Which model is fitted, and how it is tested.
pub struct Settings {
    /// Learned anew from each set of training samples.
    pub scaling: Scaling,
    /// The most components; with `tuned`, the best number up to that is chosen.
    pub components: usize,
    /// Whether the number of components is the one with the highest Q².
    pub tuned: bool,
    /// Whether the axes are those of OPLS-DA, which needs two classes. Predictions are the same.
    pub orthogonal: bool,
    /// Shuffles of the labels, for the null distribution of Q².
    pub permutations: usize,
}

/// One component of the scaled table X.
pub struct Axis {
    /// t: each sample's place on it.
    pub scores: Vec<f64>,
    /// w: the direction among the features, of length 1.
    pub weights: Vec<f64>,
    /// p = Xᵀt / tᵀt: each feature's regression on the scores.
    pub loadings: Vec<f64>,
}

/// The result of [`fit`].
pub struct Pls {
    /// The components that were kept. With `orthogonal`, the predictive one is first.
    pub axes: Vec<Axis>,
    /// Each feature's variable importance in projection, whose mean square is 1.
    pub vip: Vec<f64>,
    /// From features to the predicted membership of each class.
    pub linear: Linear,
    /// The share of the table's variation on each axis.
    pub r2x: Vec<f64>,
    /// R²Y with each number of components.
    pub r2y: Vec<f64>,
    /// The same from cross-validation: Q² = 1 − PRESS / total sum of squares.
    pub q2: Vec<f64>,
    /// For each repeat, classes × samples: the scores from models that never saw the sample.
    pub held_out: Vec<Array2<f64>>,
    /// Q² of the held-out scores of each repeat.
    pub held_out_q2: Vec<f64>,
    /// The Q² of this call's share of the shuffles.
    pub null_q2: Vec<f64>,
    /// How many of `null_q2` are at least the observed Q².
    pub reached: usize,
}

struct Component {
    /// Its scores are those of the training samples, then those of the test samples.
    axis: Axis,
    /// The weights that give the scores from the table before deflation.
    direct: Vec<f64>,
    class_loadings: Vec<f64>,
    /// The sum of squares of the classes that it accounts for.
    explained: f64,
}

struct Model {
    scaled: Scaled,
    shares: Vec<f64>,
    components: Vec<Component>,
}

fn times(table: &Array2<f64>, weights: &[f64], runtime: &Runtime) -> Vec<f64> {
    let mut result = vec![0.0; table.nrows()];
    runtime.vectorised(
        #[inline(always)]
        || {
            for (feature, &weight) in weights.iter().enumerate() {
                add_multiple(&mut result, weight, table.column_slice(feature));
            }
        },
    );
    result
}

/// Each feature's regression on `scores`, which may be those of the first rows only.
fn loadings(table: &Array2<f64>, scores: &[f64], runtime: &Runtime) -> Vec<f64> {
    let (mut result, squares) = (vec![0.0; table.ncols()], dot(scores, scores));
    runtime.vectorised(
        #[inline(always)]
        || {
            for (feature, loading) in result.iter_mut().enumerate() {
                *loading = dot(scores, table.column_slice(feature)) / squares;
            }
        },
    );
    result
}

fn normalised(mut weights: Vec<f64>) -> Vec<f64> {
    let factor = upright(weights.iter().copied()) / dot(&weights, &weights).sqrt();
    weights.iter_mut().for_each(|weight| *weight *= factor);
    weights
}

fn class_shares(labels: &[usize], classes: usize) -> Vec<f64> {
    let share =
        |class| labels.iter().filter(|&&label| label == class).count() as f64 / labels.len() as f64;
    (0..classes).map(share).collect()
}

impl Model {
    /// With fewer components than asked for if nothing is left to explain.
    fn fit(data: &Labelled, split: &Split, settings: &Settings) -> Result<Self> {
        let (scaled, labels) =
            (data.scaled(split, settings.scaling)?, data.labels_of(&split.train));
        let (table, count) = (&scaled.table, labels.len());
        // XᵀY. The table is centred, so the classes need not be.
        let mut cross = array::zeros(table.ncols(), data.classes)?;
        for (feature, values) in table.each_column().enumerate() {
            let mut sums = cross.row_mut(feature);
            labels.iter().zip(values).for_each(|(&class, value)| sums[class] += value);
        }
        let (mut components, mut noise) = (Vec::<Component>::new(), 0.0f64);
        while components.len() < settings.components.min(count - 1).min(table.ncols()) {
            data.runtime.check()?;
            let small = array::from_fn(data.classes, data.classes, |a, b| {
                dot(cross.column_slice(a), cross.column_slice(b))
            })?;
            let eigen = Eigen::of(small.view())?;
            let (size, direction) = (eigen.values[0], eigen.vectors.column_slice(0));
            noise = noise.max(1e-22 * size);
            if size <= noise {
                break;
            }
            let weights = normalised(times(&cross, direction, data.runtime));
            let mut direct = weights.clone();
            for earlier in &components {
                add_multiple(&mut direct, -dot(&earlier.axis.loadings, &weights), &earlier.direct);
            }
            let scores = times(table, &direct, data.runtime);
            let squares = dot(&scores[..count], &scores);
            let loadings = loadings(table, &scores[..count], data.runtime);
            let class_loadings: Vec<f64> =
                cross.each_column().map(|class| dot(class, &direct) / squares).collect();
            for (class, loading) in class_loadings.iter().enumerate() {
                add_multiple(cross.column_slice_mut(class), -squares * loading, &loadings);
            }
            let explained = squares * dot(&class_loadings, &class_loadings);
            components.push(Component {
                axis: Axis { scores, weights, loadings },
                direct,
                class_loadings,
                explained,
            });
        }
        Ok(Self { shares: class_shares(&labels, data.classes), scaled, components })
    }

    /// The test samples' scores with each number of components.
    fn scores(&self, split: &Split, most: usize) -> Result<Vec<Array2<f64>>> {
        let mut scores =
            array::from_fn(self.shares.len(), split.test.len(), |class, _| self.shares[class])?;
        let with_next = |at| {
            if let Some(Component { axis, class_loadings, .. }) = self.components.get(at) {
                for (sample, &score) in axis.scores[split.train.len()..].iter().enumerate() {
                    add_multiple(scores.column_slice_mut(sample), score, class_loadings);
                }
            }
            scores.clone()
        };
        Ok((0..most).map(with_next).collect())
    }
}

/// Regresses the classes, coded as 0 and 1, on the table, and validates the model.
pub fn fit(data: &Labelled, validation: &Validation, settings: &Settings) -> Result<Pls> {
    let (rows, most) = (data.rows(), settings.components);
    let candidates =
        |data: &Labelled, split: &Split| Model::fit(data, split, settings)?.scores(split, most);
    let tune = |data: &Labelled| {
        validation.tune(data, &rows, 0, Loss::Squared, |split| candidates(data, split))
    };
    let variance = |labels: &[usize]| {
        let shares = class_shares(labels, data.classes);
        1.0 - dot(&shares, &shares)
    };
    let q2 = |tuning: &Tuning, labels: &[usize]| -> Vec<f64> {
        tuning.losses.iter().map(|loss| 1.0 - loss / variance(labels)).collect()
    };
    let chosen = |tuning: &Tuning| if settings.tuned { tuning.best } else { most - 1 };
    let reached = |tuning: &Tuning, labels: &[usize]| {
        q2(tuning, labels).get(chosen(tuning)).copied().unwrap_or(f64::NEG_INFINITY)
    };

    let fixed = (!settings.tuned).then_some(most - 1);
    let whole = Split::whole(data);
    let (nested, model) = rayon::join(
        || validation.nested(data, Loss::Squared, fixed, |split| candidates(data, split)),
        || Model::fit(data, &whole, settings),
    );
    let ((tuning, held_out), mut model) = (nested?, model?);
    let tuning = if settings.tuned { tuning } else { tune(data)? };

    // The choice of components is made again for each shuffle, so it cannot flatter the p-value.
    let (share, units) = (data.runtime.share(settings.permutations), validation.all_units());
    data.runtime.expect(share.len());
    let null = share.into_par_iter().map(|index| {
        let labels = shuffled_labels(data.labels, &units, validation.seed, index);
        let tuning = tune(&Labelled::new(data.table.view(), &labels, data.runtime))?;
        data.runtime.step().map(|()| reached(&tuning, &labels))
    });
    let null_q2: Vec<f64> = null.collect::<Result<_>>()?;
    let observed = reached(&tuning, data.labels);

    let total = variance(data.labels) * rows.len() as f64;
    let running = |sum: &mut f64, component: &Component| {
        *sum += component.explained / total;
        Some(*sum)
    };
    let r2y = model.components.iter().scan(0.0, running).collect();
    model.components.truncate(chosen(&tuning) + 1);
    if model.components.is_empty() {
        return Err(Error::invalid(
            "No feature differs between the groups, so there are no components.",
        ));
    }
    let press = |scores: &Array2<f64>| -> f64 {
        let scores = scores.flat();
        let error =
            |at: usize| scores[at] - f64::from(data.labels[at / data.classes] == at % data.classes);
        (0..scores.len()).map(|at| error(at).powi(2)).sum()
    };
    let (vip, linear) = (vip(&model.components), model.linear()?);
    let variation = dot(model.scaled.table.flat(), model.scaled.table.flat());
    let axes = model.axes(settings.orthogonal, data.runtime);
    Ok(Pls {
        r2x: axes
            .iter()
            .map(|a| dot(&a.scores, &a.scores) * dot(&a.loadings, &a.loadings) / variation)
            .collect(),
        axes,
        vip,
        linear,
        r2y,
        q2: q2(&tuning, data.labels),
        held_out_q2: held_out.iter().map(|scores| 1.0 - press(scores) / total).collect(),
        held_out,
        reached: null_q2.iter().filter(|&&null| null >= observed - 1e-9).count(),
        null_q2,
    })
}

/// Variable importance in projection, whose mean square is 1.
fn vip(components: &[Component]) -> Vec<f64> {
    let features = components[0].direct.len();
    let total: f64 = components.iter().map(|component| component.explained).sum();
    let share = |feature: usize| {
        components.iter().map(|c| c.explained * c.axis.weights[feature].powi(2)).sum::<f64>()
            / total
    };
    (0..features).map(|feature| (features as f64 * share(feature)).sqrt()).collect()
}

impl Model {
    fn linear(&self) -> Result<Linear> {
        let coefficients =
            array::from_fn(self.scaled.table.ncols(), self.shares.len(), |feature, class| {
                self.components.iter().map(|c| c.direct[feature] * c.class_loadings[class]).sum()
            })?;
        Ok(self.scaled.linear(coefficients, self.shares.clone()))
    }

    /// The orthogonal ones are a predictive axis, pointing to the second class, and then the axes
    /// that were taken out before it. Their weights are those of PLS's later components (Ergon 2005).
    fn axes(self, orthogonal: bool, runtime: &Runtime) -> Vec<Axis> {
        let side = 1f64.copysign(self.components[0].class_loadings[1]);
        let mut axes: Vec<Axis> =
            self.components.into_iter().map(|component| component.axis).collect();
        if orthogonal {
            let mut table = self.scaled.table;
            axes[0].weights.iter_mut().for_each(|weight| *weight *= side);
            for at in (1..axes.len()).chain([0]) {
                let axis = &mut axes[at];
                axis.scores = times(&table, &axis.weights, runtime);
                axis.loadings = loadings(&table, &axis.scores, runtime);
                for (feature, loading) in axis.loadings.iter().enumerate() {
                    add_multiple(table.column_slice_mut(feature), -loading, &axis.scores);
                }
            }
        }
        axes
    }
}
