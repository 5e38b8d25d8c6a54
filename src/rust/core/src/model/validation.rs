//! Seeded, stratified, repeated and nested cross-validation.

use ndarray::{Array2, ArrayView2, Axis};
use rayon::prelude::*;

use super::{Labelled, winner};
use crate::array::{self, Columns, ColumnsMut};
use crate::forest::{self, Parameters};
use crate::groups::pairs;
use crate::random::{Purpose, Stream};
use crate::summary::{mean, rank_sums};
use crate::{Error, Groups, Result};

/// The samples to learn from, and those to predict.
pub struct Split {
    /// The rows that a model may see.
    pub train: Vec<usize>,
    /// The rows that it scores.
    pub test: Vec<usize>,
}

/// How samples are put into folds.
pub enum Folds {
    /// The units of each class are shuffled and dealt out in turn, so that their numbers differ by
    /// at most one.
    Stratified(usize),
    /// A fold for each unit.
    Each,
    /// Each sample's fold. Tuning within a fold uses the other folds.
    Given(Vec<usize>),
}

/// The plan of a cross-validation.
pub struct Validation {
    /// Both for the held-out predictions and for the tuning within each fold.
    pub folds: Folds,
    /// Each sample's unit, such as its extract. A unit is of one class, and is never split.
    pub units: Vec<usize>,
    /// How often the held-out predictions are made, each time on new folds.
    pub repeats: usize,
    /// Decides the folds, and any shuffles of the labels.
    pub seed: i64,
}

/// Each candidate's mean loss on held-out samples, and the standard error of that.
#[derive(Default)]
pub struct Tuning {
    /// In the order of the candidates.
    pub losses: Vec<f64>,
    /// From the spread between folds.
    pub errors: Vec<f64>,
    /// The first of the least losses.
    pub best: usize,
}

/// What a candidate is judged by.
#[derive(Clone, Copy)]
pub(super) enum Loss {
    /// Each class counts the same, whatever its size.
    BalancedError,
    /// Of the scores from 1 for the sample's class and 0 for the others.
    Squared,
    /// Binomial, of one row of log odds for the given class, with probabilities kept 1e-5 from 0 and 1.
    Deviance(usize),
}

impl Split {
    /// For the final fit.
    pub(super) fn whole(data: &Labelled) -> Self {
        Self { train: data.rows(), test: Vec::new() }
    }
}

impl Validation {
    /// The places within `rows` of each unit's samples.
    pub(super) fn units_of(&self, rows: &[usize]) -> Groups {
        Groups::occurring(rows.iter().map(|&row| self.units[row]))
    }

    pub(super) fn all_units(&self) -> Groups {
        Groups::from_labels(&self.units)
    }

    /// `task` tells apart the random streams of one validation.
    fn splits(&self, labels: &[usize], rows: &[usize], task: usize) -> Vec<Split> {
        let mut folds = vec![0; rows.len()];
        match &self.folds {
            Folds::Given(given) => folds = rows.iter().map(|&row| given[row]).collect(),
            Folds::Each => folds = rows.iter().map(|&row| self.units[row]).collect(),
            Folds::Stratified(count) => {
                let mut stream = Stream::new(self.seed, Purpose::Folds, task);
                let (units, mut dealt) = (self.units_of(rows), 0);
                for mut class in units.by_class(|at| labels[rows[at]]).members {
                    for taken in 0..class.len() {
                        let unit = &units.members[stream.take(&mut class, taken)];
                        unit.iter().for_each(|&at| folds[at] = dealt % count);
                        dealt += 1;
                    }
                }
            }
        }
        let split = |members: &Vec<usize>| {
            let test: Vec<usize> = members.iter().map(|&at| rows[at]).collect();
            Split {
                train: rows
                    .iter()
                    .copied()
                    .filter(|row| test.binary_search(row).is_err())
                    .collect(),
                test,
            }
        };
        Groups::occurring(folds).members.iter().map(split).collect()
    }

    /// Drops random units until each class has as many in every training set. Otherwise a class is
    /// rarer in training just when it is tested, and a model that leans towards the commoner class
    /// scores below chance (Austin, Pe'er and Korem 2025). Folds that were given stay as they are.
    fn evened(&self, data: &Labelled, mut splits: Vec<Split>, task: usize) -> Vec<Split> {
        if matches!(self.folds, Folds::Given(_)) {
            return splits;
        }
        let sorted = |rows: &[usize]| {
            let units = self.units_of(rows);
            (units.by_class(|at| data.labels[rows[at]]).members, units)
        };
        let mut fewest = vec![usize::MAX; data.classes];
        for split in &splits {
            let classes = sorted(&split.train).0;
            fewest.iter_mut().zip(classes).for_each(|(least, own)| *least = own.len().min(*least));
        }
        let mut stream = Stream::new(self.seed, Purpose::EvenFolds, task);
        for split in &mut splits {
            let ((classes, units), mut kept) = (sorted(&split.train), Vec::new());
            for (mut class, &count) in classes.into_iter().zip(&fewest) {
                for taken in 0..count {
                    let unit = &units.members[stream.take(&mut class, taken)];
                    kept.extend(unit.iter().map(|&at| split.train[at]));
                }
            }
            kept.sort_unstable();
            split.train = kept;
        }
        splits
    }

    /// Judges `candidates` among `rows`. A fold that holds all of a class cannot, and is skipped.
    pub(super) fn tune(
        &self,
        data: &Labelled,
        rows: &[usize],
        task: usize,
        loss: Loss,
        candidates: impl Fn(&Split) -> Result<Vec<Array2<f64>>> + Sync,
    ) -> Result<Tuning> {
        let mut sizes = vec![0.0; data.classes];
        rows.iter().for_each(|&row| sizes[data.labels[row]] += 1.0);
        let of_sample = |scores: &[f64], class: usize| match loss {
            Loss::BalancedError => {
                f64::from(winner(scores) != class) * rows.len() as f64
                    / (sizes[class] * data.classes as f64)
            }
            Loss::Squared => {
                (0..scores.len()).map(|at| (f64::from(at == class) - scores[at]).powi(2)).sum()
            }
            Loss::Deviance(positive) => {
                let odds = if class == positive { scores[0] } else { -scores[0] };
                -2.0 * (1.0 / (1.0 + (-odds).exp())).clamp(1e-5, 1.0 - 1e-5).ln()
            }
        };
        let mut splits = self.splits(data.labels, rows, task);
        splits.retain(|split| can_learn(data, split));
        // Folds × candidates × samples.
        let found = splits.par_iter().map(|split| {
            let of_candidate = |scores: &Array2<f64>| -> Vec<f64> {
                let samples = scores.each_column().zip(&split.test);
                samples.map(|(scores, &row)| of_sample(scores, data.labels[row])).collect()
            };
            Ok(candidates(split)?.iter().map(of_candidate).collect())
        });
        let found: Vec<Vec<Vec<f64>>> = found.collect::<Result<_>>()?;
        let summary = |candidate: usize| {
            mean_and_error(found.iter().map(|fold| &fold[candidate][..]).collect())
        };
        let (losses, errors): (Vec<_>, _) =
            (0..found.first().map_or(0, Vec::len)).map(summary).unzip();
        Ok(Tuning { best: first_least(&losses), losses, errors })
    }

    /// For each repeat, every sample's scores from a model that never saw it. `predict` is also
    /// given a task for the folds of its own tuning.
    pub(super) fn held_out(
        &self,
        data: &Labelled,
        predict: impl Fn(&Split, usize) -> Result<Array2<f64>> + Sync,
    ) -> Result<Vec<Array2<f64>>> {
        let tasks = data.table.nrows() + 1;
        let plans: Vec<_> = (1..=self.repeats)
            .map(|repeat| {
                self.evened(data, self.splits(data.labels, &data.rows(), repeat * tasks), repeat)
            })
            .collect();
        if !plans.iter().flatten().all(|split| can_learn(data, split)) {
            return Err(Error::invalid(
                "One fold holds all samples of a group, so that group cannot be learned.",
            ));
        }
        data.runtime.expect(plans.iter().map(Vec::len).sum());
        let repeat = |(repeat, splits): (usize, &Vec<Split>)| {
            let found = splits.par_iter().enumerate().map(|(fold, split)| {
                let scores = predict(split, (repeat + 1) * tasks + fold + 1)?;
                data.runtime.step().map(|()| scores)
            });
            let mut all = array::zeros(data.classes, data.table.nrows())?;
            for (split, scores) in splits.iter().zip(found.collect::<Result<Vec<_>>>()?) {
                for (&row, scores) in split.test.iter().zip(scores.each_column()) {
                    all.column_slice_mut(row).copy_from_slice(scores);
                }
            }
            Ok(all)
        };
        plans.par_iter().enumerate().map(repeat).collect()
    }

    /// About how often `nested` asks for the candidates' scores.
    pub(super) fn nested_calls(&self, data: &Labelled, tuned: bool) -> usize {
        let folds = self.splits(data.labels, &data.rows(), 0).len();
        let outer = self.repeats * folds;
        outer + if tuned { folds * (1 + outer) } else { 0 }
    }

    /// The tuning on all samples, and the held-out scores of models that were each tuned on their
    /// own training samples. With a `fixed` candidate, that one is used throughout.
    pub(super) fn nested(
        &self,
        data: &Labelled,
        loss: Loss,
        fixed: Option<usize>,
        candidates: impl Fn(&Split) -> Result<Vec<Array2<f64>>> + Sync,
    ) -> Result<(Tuning, Vec<Array2<f64>>)> {
        let tune = |rows: &[usize], task| match fixed {
            Some(best) => Ok(Tuning { best, ..Tuning::default() }),
            None => self.tune(data, rows, task, loss, &candidates),
        };
        let predict = |split: &Split, task| {
            Ok(candidates(split)?.swap_remove(tune(&split.train, task)?.best))
        };
        let (tuning, held_out) =
            rayon::join(|| tune(&data.rows(), 0), || self.held_out(data, predict));
        Ok((tuning?, held_out?))
    }

    /// The held-out shares of votes of forests, which can also be judged out of bag.
    pub fn forest(&self, data: &Labelled, parameters: &Parameters) -> Result<Vec<Array2<f64>>> {
        let pick = |rows: &[usize]| {
            array::from_fn(rows.len(), data.table.ncols(), |row, feature| {
                data.table[[rows[row], feature]]
            })
        };
        self.held_out(data, |split, _| {
            let (labels, units) = (data.labels_of(&split.train), self.units_of(&split.train));
            let fit = forest::fit(
                pick(&split.train)?.view(),
                &labels,
                &units,
                parameters,
                &data.runtime.inner(),
            )?;
            forest::predict(&fit.trees, data.classes, pick(&split.test)?.view(), data.runtime)
        })
    }
}

fn can_learn(data: &Labelled, split: &Split) -> bool {
    let known = data.labels_of(&split.train);
    split.test.iter().all(|&row| known.contains(&data.labels[row]))
}

pub(super) fn first_least(values: &[f64]) -> usize {
    let is_less = |at: usize, best: usize| values[at] < values[best] - 1e-12 * values[best].abs();
    (0..values.len()).fold(0, |best, at| if is_less(at, best) { at } else { best })
}

/// The error is from the folds' means, or with fewer than three samples a fold from the samples.
fn mean_and_error(mut folds: Vec<&[f64]>) -> (f64, f64) {
    let count: usize = folds.iter().map(|fold| fold.len()).sum();
    if count < 3 * folds.len() {
        folds = folds.iter().flat_map(|fold| fold.chunks(1)).collect();
    }
    let mean = folds.iter().copied().flatten().sum::<f64>() / count as f64;
    let square = |fold: &&[f64]| {
        fold.len() as f64 * (fold.iter().sum::<f64>() / fold.len() as f64 - mean).powi(2)
    };
    (mean, (folds.iter().map(square).sum::<f64>() / (count * (folds.len() - 1)) as f64).sqrt())
}

/// For each class, the chance that one of its samples has a higher score for it than another
/// sample has. Ties count half, and samples without scores not at all.
pub fn areas_under_curve(scores: ArrayView2<f64>, labels: &[usize]) -> Vec<f64> {
    let area = |class| {
        let known =
            scores.row(class).into_iter().copied().zip(labels).filter(|(score, _)| !score.is_nan());
        let mut values: Vec<_> =
            known.map(|(score, &label)| (score, usize::from(label == class))).collect();
        let own = values.iter().filter(|value| value.1 == 1).count() as f64;
        let mut sums = [0.0; 2];
        rank_sums(&mut values, &mut sums);
        (sums[1] - own * (own + 1.0) / 2.0) / (own * (values.len() as f64 - own))
    };
    (0..scores.nrows()).map(area).collect()
}

/// The mean over all pairs of classes of both their areas, among the samples of the pair alone
/// (Hand and Till 2001).
pub fn pairwise_area(scores: ArrayView2<f64>, labels: &[usize]) -> f64 {
    let of_pair = |(first, second): (usize, usize)| {
        let own: Vec<usize> =
            (0..labels.len()).filter(|&at| [first, second].contains(&labels[at])).collect();
        let labels: Vec<usize> = own.iter().map(|&at| usize::from(labels[at] == second)).collect();
        let scores = scores.select(Axis(0), &[first, second]).select(Axis(1), &own);
        areas_under_curve(scores.view(), &labels)
    };
    mean(&pairs(scores.nrows()).flat_map(of_pair).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]

        #[test]
        fn folds_part_the_samples_and_each_class_evenly(
            labels in prop::collection::vec(0..4usize, 8..60),
            count in 2..8usize,
            seed: i64,
        ) {
            let rows: Vec<usize> = (0..labels.len()).collect();
            let splits = Validation { folds: Folds::Stratified(count), units: rows.clone(), repeats: 1, seed }.splits(&labels, &rows, 0);
            let mut tested: Vec<_> = splits.iter().flat_map(|split| split.test.clone()).collect();
            tested.sort_unstable();
            prop_assert_eq!(&tested, &rows);
            prop_assert!(splits.iter().all(|s| s.train.len() + s.test.len() == rows.len()));
            prop_assert!(splits.iter().all(|s| s.train.iter().all(|row| !s.test.contains(row))));
            for class in 0..4 {
                let sizes = || splits.iter().map(|s| s.test.iter().filter(|&&row| labels[row] == class).count());
                prop_assert!(sizes().max() <= sizes().min().map(|least| least + 1));
            }
        }

        #[test]
        fn units_stay_whole_and_every_training_set_has_the_same_classes(
            units in prop::collection::vec(0..24usize, 40..90),
            count in 1..8usize,
            seed: i64,
        ) {
            let labels: Vec<usize> = units.iter().map(|unit| unit % 2).collect();
            let (table, runtime) = (array::zeros(labels.len(), 1)?, crate::Runtime::default());
            let data = Labelled::new(table.view(), &labels, &runtime);
            let folds = if count == 1 { Folds::Each } else { Folds::Stratified(count) };
            let plan = Validation { folds, units: units.clone(), repeats: 1, seed };
            let splits = plan.evened(&data, plan.splits(&labels, &data.rows(), 0), 0);
            let sizes = |rows: &[usize]| -> Vec<usize> {
                plan.units_of(rows).by_class(|at| labels[rows[at]]).members.iter().map(Vec::len).collect()
            };
            for Split { train, test } in &splits {
                prop_assert!(train.iter().all(|&a| test.iter().all(|&b| units[a] != units[b])));
                prop_assert_eq!(sizes(train), sizes(&splits[0].train));
            }
        }
    }
}
