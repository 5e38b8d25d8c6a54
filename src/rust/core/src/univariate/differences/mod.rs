//! Tests of each feature that hold their level in small, uneven and sparse studies.
//!
//! The statistic is a moderated F. Its p-value is the larger of the usual one, and one from
//! shuffling the residuals of the null model (Freedman and Lane 1983). The shuffled statistics of
//! like features are pooled, so that a few dozen arrangements still reach the far tail.

mod class;
mod model;
mod null;
mod pool;
mod shuffle;

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use self::class::{Class, Detections};
use self::model::Model;
use self::null::{Fit, Measures, Null};
pub use self::shuffle::Scheme;
use super::mixed;
use crate::array::Columns;
use crate::summary::median;
use crate::{Groups, Result, Runtime};

/// Some linear functions of the parameters, and how to shuffle if they are zero.
pub struct Question {
    /// Each has a weight for each column of the model.
    pub functions: Vec<Vec<f64>>,
    /// The samples that it is about, in order. They make up whole cells of the design.
    pub samples: Vec<usize>,
    /// A feature is tested if so many of those have a value.
    pub fewest: usize,
    /// The p-value is the largest that any of them gives.
    pub schemes: Vec<Scheme>,
}

/// A model, and what is asked of it.
pub struct Design<'a> {
    /// Samples × parameters, with the intercept.
    pub columns: ArrayView2<'a, f64>,
    /// For each random term, each sample's level.
    pub random: Vec<Vec<usize>>,
    /// The samples that agree in all factors.
    pub cells: Groups,
    /// What to test.
    pub questions: Vec<Question>,
    /// The most shuffles of each scheme.
    pub permutations: usize,
    /// Of the shuffles.
    pub seed: i64,
}

/// The names of a row of [`Answer::rows`]. The estimate is that of the first function, and the
/// statistic is F.
pub const COLUMNS: [&str; 8] =
    ["estimate", "std_error", "conf_low", "conf_high", "statistic", "df", "df_residual", "p_value"];

/// The outcome for one question.
pub struct Answer {
    /// One for each feature; NaN if it was not tested.
    pub rows: Vec<[f64; 8]>,
    /// The most that a scheme had, with the observed one; 0 if the design cannot answer at all.
    pub arrangements: usize,
}

/// With fewer, chance repeats the observed arrangement in over 5% of studies.
const ENOUGH: usize = 20;
/// The most values of the table that all questions being worked on hold together.
const SHARED: usize = 1 << 24;
/// Statistics that differ by less than this share differ by rounding.
const TIE: f64 = 1e-9;

/// Logarithms to base 2 with half of their feature's smallest value in each gap, less that value.
pub fn half_filled(logs: ArrayView2<f64>) -> Result<Array2<f64>> {
    logs.map_columns(|_, values| {
        let least = values.iter().copied().fold(f64::NAN, f64::min);
        values.iter_mut().for_each(|own| *own = if own.is_nan() { -1.0 } else { *own - least });
    })
}

/// `logs` are to base 2, and NaN where nothing was detected.
pub fn test(logs: ArrayView2<f64>, design: &Design, runtime: &Runtime) -> Result<Vec<Answer>> {
    let filled = half_filled(logs)?;
    let fit = Fit::new(working_model(filled.view(), design)?, filled.view(), runtime)?;
    let detections = Detections::new(logs, &design.cells);
    runtime.expect(design.questions.len());
    let answer = |question: &Question| {
        let mut answer = Answer { rows: vec![[f64::NAN; 8]; logs.ncols()], arrangements: 0 };
        if let Some(hypothesis) = fit.model.hypothesis(&question.functions)? {
            let mut schemes = Vec::new();
            for scheme in &question.schemes {
                if !scheme.spare || answer.arrangements < ENOUGH {
                    let shuffles = scheme.shuffles(design.permutations, design.seed);
                    answer.arrangements = answer.arrangements.max(shuffles.sources.len() + 1);
                    schemes.push((shuffles, scheme.spare));
                }
            }
            for class in Class::all(&detections, &fit, question) {
                let null = Null::new(&fit, &hypothesis, &class.features, runtime)?;
                let rows = class.tested(&null, &schemes, runtime)?;
                class.features.iter().zip(rows).for_each(|(&at, row)| answer.rows[at] = row);
            }
        }
        runtime.step().map(|()| answer)
    };
    // One question of a small table is too little work to share well among threads.
    let mut answers = Vec::new();
    for questions in design.questions.chunks((SHARED / logs.len().max(1)).clamp(1, 32)) {
        answers
            .extend(questions.par_iter().with_max_len(1).map(answer).collect::<Result<Vec<_>>>()?);
    }
    Ok(answers)
}

/// For each question, the p-value of all features of a table without gaps together: that of their
/// summed mean squares over their summed variances. It is NaN if nothing can be shuffled.
pub fn test_jointly(
    table: ArrayView2<f64>,
    design: &Design,
    runtime: &Runtime,
) -> Result<Vec<f64>> {
    let fit = Fit::new(working_model(table, design)?, table, runtime)?;
    runtime.expect(design.questions.len());
    let features = Vec::from_iter(0..table.ncols());
    let p_value = |question: &Question| {
        let Some(hypothesis) = fit.model.hypothesis(&question.functions)? else {
            return Ok(f64::NAN);
        };
        let null = Null::new(&fit, &hypothesis, &features, runtime)?;
        let statistic =
            |own: &Measures| own.squares.iter().sum::<f64>() / own.variances.iter().sum::<f64>();
        let (observed, mut largest) = (statistic(&null.observed()), f64::NAN);
        for scheme in question.schemes.iter().filter(|scheme| !scheme.spare) {
            let shuffles = scheme.shuffles(design.permutations, design.seed);
            let count = |reached: &mut usize, own: &Measures| {
                *reached += usize::from(statistic(own) >= observed * (1.0 - TIE));
            };
            let reached = null.fold(&shuffles, || 0, count, |a, b| a + b)?;
            if !shuffles.sources.is_empty() && !observed.is_nan() {
                largest = largest.max((1 + reached) as f64 / (1 + shuffles.sources.len()) as f64);
            }
        }
        runtime.step().map(|()| largest)
    };
    design.questions.iter().map(p_value).collect()
}

/// The ratios of its variances are the medians of up to 200 features' own, by REML.
fn working_model(table: ArrayView2<f64>, design: &Design) -> Result<Model> {
    let step = table.ncols().div_ceil(200).max(1);
    let fits: Vec<_> = match design.random.is_empty() {
        true => Vec::new(),
        false => (table.par_columns().step_by(step))
            .filter_map(|values| mixed::ratios(values, design.columns, &design.random))
            .collect(),
    };
    let term = |(at, levels): (usize, &Vec<usize>)| {
        let typical = median(&mut fits.iter().map(|ratios| ratios[at]).collect::<Vec<_>>());
        (Groups::from_labels(levels), if typical.is_nan() { 1.0 } else { typical.min(1e3) })
    };
    Model::new(design.columns, design.random.iter().enumerate().map(term).collect())
}
