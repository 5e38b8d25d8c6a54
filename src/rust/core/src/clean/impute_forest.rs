//! Imputation by regression forests, after missForest (Stekhoven and Bühlmann 2012).
//!
//! Gaps start at their feature's mean. In each round every incomplete feature is predicted from the
//! table of the round before, until the change stops falling. Unlike missForest, a feature is
//! predicted only from those that correlate with it most: among thousands, nearly all are noise to
//! it, and the forests would take hours.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::regression_forest;
use super::scale::{Spread, scale};
use crate::array::Columns;
use crate::linalg::dot;
use crate::random::{Purpose, Stream};
use crate::summary::{Moments, mid_ranks, present};
use crate::{Result, Runtime};

const PREDICTORS: usize = 30;
const ROUNDS: usize = 5;

/// A feature without any value stays missing. `part` tells apart the blocks of one table.
pub fn impute(
    table: ArrayView2<f64>,
    seed: i64,
    part: usize,
    runtime: &Runtime,
) -> Result<Array2<f64>> {
    let observed: Vec<Moments> =
        table.each_column().map(|values| Moments::of(&present(values.iter().copied()))).collect();
    let mut current = table.map_columns(|feature, values| {
        values
            .iter_mut()
            .filter(|value| value.is_nan())
            .for_each(|value| *value = observed[feature].mean);
    })?;
    let predictors = choose_predictors(table, &observed, runtime)?;
    runtime.expect(ROUNDS * table.ncols());
    let mut last_change = f64::INFINITY;
    for _ in 0..ROUNDS {
        let next = current.map_columns(|feature, values| {
            if runtime.step().is_ok() && !predictors[feature].is_empty() {
                // The same draws in each round, so that the change is that of the table alone.
                let mut stream = Stream::nested(seed, Purpose::Imputation, part, feature);
                let columns: Vec<_> =
                    predictors[feature].iter().map(|&other| current.column_slice(other)).collect();
                regression_forest::fill(values, table.column_slice(feature), &columns, &mut stream);
            }
        })?;
        runtime.check()?;
        let moved = |feature: usize| {
            let squares = next
                .column_slice(feature)
                .iter()
                .zip(current.column_slice(feature))
                .map(|(a, b)| (a - b).powi(2));
            squares.sum::<f64>() / observed[feature].variance()
        };
        let change: f64 =
            (0..table.ncols()).filter(|&f| !predictors[f].is_empty()).map(moved).sum();
        if change >= last_change {
            break;
        }
        (current, last_change) = (next, change);
    }
    Ok(current)
}

/// By rank correlation, with gaps at the middle rank. None for a complete or a constant feature.
fn choose_predictors(
    table: ArrayView2<f64>,
    observed: &[Moments],
    runtime: &Runtime,
) -> Result<Vec<Vec<usize>>> {
    let ranks = table.map_columns(|feature, values| {
        mid_ranks(values);
        let middle = (observed[feature].count + 1.0) / 2.0;
        values.iter_mut().filter(|rank| rank.is_nan()).for_each(|rank| *rank = middle);
    })?;
    let scores = scale(ranks.view(), true, Spread::Deviation)?.table;
    let varying: Vec<usize> =
        (0..table.ncols()).filter(|&f| observed[f].variance() > 0.0).collect();
    let choose = |feature: usize| {
        runtime.check()?;
        if observed[feature].count == table.nrows() as f64
            || varying.binary_search(&feature).is_err()
        {
            return Ok(Vec::new());
        }
        let strength = |&other: &usize| {
            (dot(scores.column_slice(feature), scores.column_slice(other)).abs(), other)
        };
        let mut others: Vec<_> =
            varying.iter().filter(|&&other| other != feature).map(strength).collect();
        others.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        Ok(others.iter().take(PREDICTORS).map(|other| other.1).collect())
    };
    (0..table.ncols()).into_par_iter().map(choose).collect()
}
