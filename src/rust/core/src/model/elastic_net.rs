//! The elastic net of each pair of classes, with its penalty chosen by cross-validation.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ndarray::Array2;
use rayon::prelude::*;

pub use super::logistic_path::{Path, Point};
use super::validation::{Loss, Split, Tuning, Validation, first_least};
use super::{Labelled, one_against_one};
use crate::Result;
use crate::array;
use crate::groups::pairs;

/// Which penalty of the path is used.
#[derive(Clone, Copy)]
pub enum Penalty {
    /// The one with the least cross-validated deviance.
    Best,
    /// The largest within one standard error of that.
    WithinOneError,
}

/// The penalty λ (α Σ|β| + (1 − α) Σβ² / 2) of Zou and Hastie (2005), and how λ is chosen.
pub struct Settings {
    /// 0 is ridge regression and 1 the LASSO.
    pub alpha: f64,
    /// The descent stops when no step gains this share of the null deviance.
    pub tolerance: f64,
    /// Which of the tuned penalties predicts.
    pub penalty: Penalty,
    /// Allow no penalty below the end of any fold's path, as glmnet once did.
    pub within_paths: bool,
}

/// The model of one pair of classes.
pub struct Net {
    /// Its solutions on all samples of the pair, at falling penalties.
    pub path: Path,
    /// Its `best` is the least deviance.
    pub tuning: Tuning,
    /// The point with the largest penalty whose deviance is within one standard error of the least.
    pub within_one_error: usize,
}

/// The result of [`fit`].
pub struct ElasticNet {
    /// One for each pair of classes, in the order of R's `combn()`.
    pub nets: Vec<Net>,
    /// For each repeat, classes × samples: the scores from models that never saw the sample.
    pub held_out: Vec<Array2<f64>>,
}

impl Net {
    fn fit(
        data: &Labelled,
        validation: &Validation,
        settings: &Settings,
        split: &Split,
        pair: (usize, usize),
        task: usize,
    ) -> Result<Self> {
        let is_own = |row: &usize| [pair.0, pair.1].contains(&data.labels[*row]);
        let own = Split {
            train: split.train.iter().copied().filter(is_own).collect(),
            test: split.test.clone(),
        };
        let path_of =
            |split: &Split| Path::fit(data, split, pair.1, settings.alpha, settings.tolerance);
        let path = path_of(&own)?;
        // The bits of positive numbers are ordered as the numbers are.
        let end = AtomicU64::new(0);
        let mut tuning =
            validation.tune(data, &own.train, task, Loss::Deviance(pair.1), |split| {
                let fold = path_of(split)?;
                end.fetch_max(fold.points[fold.points.len() - 1].lambda.to_bits(), Relaxed);
                path.points.iter().map(|point| fold.odds_at(point.lambda)).collect()
            })?;
        if settings.within_paths {
            let allowed = path
                .points
                .partition_point(|point| point.lambda >= f64::from_bits(end.load(Relaxed)));
            tuning.best = first_least(&tuning.losses[..allowed.min(tuning.losses.len())]);
        }
        let is_near = |&at: &usize| {
            tuning.losses[at] <= tuning.losses[tuning.best] + tuning.errors[tuning.best]
        };
        let within_one_error = (0..tuning.best).find(is_near).unwrap_or(tuning.best);
        Ok(Self { path, tuning, within_one_error })
    }

    /// The solution at that penalty.
    pub fn chosen(&self, penalty: Penalty) -> &Point {
        &self.path.points[match penalty {
            Penalty::Best => self.tuning.best,
            Penalty::WithinOneError => self.within_one_error,
        }]
    }
}

/// Fits every pair of classes, and validates their joint vote with the penalties tuned anew in each
/// fold.
pub fn fit(data: &Labelled, validation: &Validation, settings: &Settings) -> Result<ElasticNet> {
    let pairs: Vec<_> = pairs(data.classes).collect();
    let net = |split: &Split, pair, task| Net::fit(data, validation, settings, split, pair, task);
    let predict = |split: &Split, task| {
        let odds = pairs
            .par_iter()
            .map(|&pair| Ok(net(split, pair, task)?.chosen(settings.penalty).odds.clone()));
        let odds: Vec<Vec<f64>> = odds.collect::<Result<_>>()?;
        let decisions =
            array::from_fn(pairs.len(), split.test.len(), |pair, sample| odds[pair][sample])?;
        one_against_one(decisions.view(), data.classes)
    };
    let whole = Split::whole(data);
    data.runtime.expect(pairs.len());
    let last = |&pair: &(usize, usize)| data.runtime.step().and_then(|()| net(&whole, pair, 0));
    let (nets, held_out) = rayon::join(
        || pairs.par_iter().map(last).collect::<Result<_>>(),
        || validation.held_out(data, predict),
    );
    Ok(ElasticNet { nets: nets?, held_out: held_out? })
}
