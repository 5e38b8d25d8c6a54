//! Distances between samples or between features, as vegan and R's `dist()` define them.

use std::convert::identity;
use std::f64::consts::LN_2;

use ndarray::{Array2, ArrayView2};

use super::panels::Panels;
use super::{Items, Triangle};
use crate::array::Columns;
use crate::groups::pairs;
use crate::summary::range;
use crate::{Result, Runtime};

/// The distance between two items with the values x and y in each variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Distance {
    /// √Σ(x − y)².
    Euclidean,
    /// Σ|x − y|.
    Manhattan,
    /// The mean of |x − y| / (|x| + |y|) where either is not zero.
    Canberra,
    /// Σ|x − y| / Σ(x + y).
    Bray,
    /// 2B / (1 + B) of the Bray-Curtis B.
    Jaccard,
    /// The mean of |x − y| over each variable's range.
    Gower,
    /// Σ [x ln(x/n) + y ln(y/n) + n ln 2] / n with n = x + y.
    Binomial,
    /// Euclidean between profiles, each variable weighted by the inverse of its share of the total.
    ChiSquare,
    /// The largest |x − y|.
    Maximum,
    /// (Σ|x − y|ᵖ)^(1/p).
    Minkowski {
        /// p, which must be positive.
        power: f64,
    },
}

/// A distance is NaN where its definition divides by zero, as Bray-Curtis between two empty items.
pub fn distances(
    table: ArrayView2<f64>,
    of: Items,
    distance: Distance,
    runtime: &Runtime,
) -> Result<Triangle> {
    if of == Items::Features && matches!(distance, Distance::Gower | Distance::ChiSquare) {
        return distances(table.transposed()?.view(), Items::Samples, distance, runtime);
    }
    let panels = match distance {
        Distance::Gower => Panels::new(over_ranges(table)?.view(), of),
        Distance::ChiSquare => Panels::new(weighted_profiles(table)?.view(), of),
        _ => Panels::new(table, of),
    }?;
    let manhattan = |sum, x: f64, y: f64| sum + (x - y).abs();
    match distance {
        Distance::Euclidean | Distance::ChiSquare => {
            panels.fold(runtime, |sum, x, y| sum + (x - y) * (x - y), f64::sqrt)
        }
        Distance::Manhattan => panels.fold(runtime, manhattan, identity),
        Distance::Gower => panels.fold(runtime, manhattan, |sum| sum / panels.variables as f64),
        Distance::Bray | Distance::Jaccard => {
            let mut bray = over_totals(panels.fold(runtime, manhattan, identity)?, table, of);
            if distance == Distance::Jaccard {
                bray.values.iter_mut().for_each(|b| *b = 2.0 * *b / (1.0 + *b));
            }
            Ok(bray)
        }
        Distance::Canberra => panels.canberra(runtime),
        Distance::Binomial => {
            panels.fold(runtime, |sum, x, y| sum + binomial_deviance(x, y), identity)
        }
        Distance::Maximum => {
            let larger = |largest, x: f64, y: f64| {
                if (x - y).abs() > largest { (x - y).abs() } else { largest }
            };
            panels.fold(runtime, larger, identity)
        }
        Distance::Minkowski { power } => panels.fold(
            runtime,
            |sum, x, y| sum + (x - y).abs().powf(power),
            |sum| sum.powf(1.0 / power),
        ),
    }
}

fn binomial_deviance(x: f64, y: f64) -> f64 {
    if x == y {
        return 0.0;
    }
    let part = |share: f64| if share > 0.0 { share * share.ln() } else { 0.0 };
    (part(x / (x + y)) + part(y / (x + y)) + LN_2).max(0.0)
}

fn row_totals(table: ArrayView2<f64>) -> Vec<f64> {
    let mut totals = vec![0.0; table.nrows()];
    for column in table.each_column() {
        totals.iter_mut().zip(column).for_each(|(total, value)| *total += value);
    }
    totals
}

fn over_totals(mut sums: Triangle, table: ArrayView2<f64>, of: Items) -> Triangle {
    let totals = match of {
        Items::Samples => row_totals(table),
        Items::Features => table.each_column().map(|column| column.iter().sum()).collect(),
    };
    for (sum, (a, b)) in sums.values.iter_mut().zip(pairs(totals.len())) {
        *sum /= totals[a] + totals[b];
    }
    sums
}

fn over_ranges(table: ArrayView2<f64>) -> Result<Array2<f64>> {
    table.map_columns(|_, values| {
        let (low, high) = range(values);
        let width = if high > low { high - low } else { 1.0 };
        values.iter_mut().for_each(|value| *value = (*value - low) / width);
    })
}

fn weighted_profiles(table: ArrayView2<f64>) -> Result<Array2<f64>> {
    let totals = row_totals(table);
    let overall: f64 = totals.iter().sum();
    table.map_columns(|_, values| {
        let own: f64 = values.iter().sum();
        let weight = if own > 0.0 { (overall / own).sqrt() } else { 0.0 };
        values.iter_mut().zip(&totals).for_each(|(value, total)| *value *= weight / total);
    })
}
