//! Bland-Altman outliers: for each pair of samples, the features whose difference does not fit a
//! line through all features' differences against their averages.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use crate::array::{self, Columns, ColumnsMut};
use crate::distribution::f_median;
use crate::{Result, Runtime};

/// How the line is fitted, and how far from it a feature may lie.
pub struct Parameters {
    /// For the residual over its standard deviation.
    pub cutoff: f64,
    /// Whether the line has one; otherwise it passes through the origin.
    pub intercept: bool,
}

/// The rows of the counts in [`Marks`].
const COUNTS: usize = 5;

/// Counts in five rows: comparisons made, then those marked by any rule, by the residual, by Cook's
/// distance and by DFFITS.
pub struct Marks {
    /// One column a feature, summed over the pairs.
    pub features: Array2<f64>,
    /// One column a sample, summed over the features and its pairs.
    pub samples: Array2<f64>,
    /// One for each pair, in their order.
    pub lines: Vec<Line>,
}

/// The least-squares line of one pair. Without an intercept, `centre` and `level` are 0.
#[derive(Clone, Copy)]
pub struct Line {
    /// The features that both samples have.
    pub count: f64,
    /// The mean of the averages.
    pub centre: f64,
    /// The mean of the differences, which is the line's height at `centre`.
    pub level: f64,
    /// The change in the difference for each unit of the average.
    pub slope: f64,
    /// The sum of squares of the averages about `centre`.
    pub spread: f64,
    /// That of the residuals; 0 where no more than rounding error is left.
    pub residual: f64,
    /// The features that any rule marked. NaN if there are too few to judge.
    pub marked: f64,
}

/// `(feature, average, difference)` where both samples have a value.
fn points<'a>(a: &'a [f64], b: &'a [f64]) -> impl Iterator<Item = (usize, f64, f64)> + 'a {
    let all = a.iter().zip(b).enumerate().map(|(at, (a, b))| (at, (a + b) / 2.0, a - b));
    all.filter(|point| !point.2.is_nan())
}

impl Line {
    fn fit(a: &[f64], b: &[f64], intercept: bool) -> Self {
        let sum =
            |term: &dyn Fn(f64, f64) -> f64| points(a, b).map(|(_, x, y)| term(x, y)).sum::<f64>();
        let count = points(a, b).count() as f64;
        let (centre, level) =
            if intercept { (sum(&|x, _| x) / count, sum(&|_, y| y) / count) } else { (0.0, 0.0) };
        let spread = sum(&|x, _| (x - centre).powi(2));
        let slope = sum(&|x, y| (x - centre) * (y - level)) / spread;
        let residual = sum(&|x, y| (y - level - slope * (x - centre)).powi(2));
        // Proportional samples leave only rounding error, in which nothing stands out.
        let residual = if residual <= 1e-26 * sum(&|x, _| x * x) { 0.0 } else { residual };
        Self { count, centre, level, slope, spread, residual, marked: f64::NAN }
    }
}

/// Adds one pair's marks to `features`, and returns its line and their totals.
fn judge(
    a: &[f64],
    b: &[f64],
    parameters: &Parameters,
    features: &mut Array2<f64>,
) -> (Line, [f64; COUNTS]) {
    let mut line = Line::fit(a, b, parameters.intercept);
    let terms = 1.0 + f64::from(u8::from(parameters.intercept));
    let (df, mut totals) = (line.count - terms, [0.0; COUNTS]);
    if df < 2.0 {
        return (line, totals);
    }
    let (variance, cooks_limit) = (line.residual / df, f_median(terms, df));
    for (feature, x, y) in points(a, b) {
        let square = (y - line.level - line.slope * (x - line.centre)).powi(2);
        let leverage = (terms - 1.0) / line.count + (x - line.centre).powi(2) / line.spread;
        let influence = square * leverage / (1.0 - leverage).powi(2);
        let without = ((line.residual - square / (1.0 - leverage)) / (df - 1.0)).max(0.0);
        let rules = [
            square > parameters.cutoff.powi(2) * variance,
            influence >= cooks_limit * terms * variance,
            influence > 4.0 * terms / line.count * without,
        ]
        .map(|marked| marked && variance > 0.0);
        let marks = [true, rules.contains(&true), rules[0], rules[1], rules[2]];
        for ((own, total), mark) in
            features.column_slice_mut(feature).iter_mut().zip(&mut totals).zip(marks)
        {
            *own += f64::from(u8::from(mark));
            *total += f64::from(u8::from(mark));
        }
    }
    line.marked = totals[1];
    (line, totals)
}

/// Marks a feature in a pair of samples if its residual passes the cutoff, its Cook's distance
/// reaches the median of F, or its DFFITS passes 2√(terms / features).
pub fn mark(
    table: ArrayView2<f64>,
    pairs: &[(usize, usize)],
    parameters: &Parameters,
    runtime: &Runtime,
) -> Result<Marks> {
    let profiles = table.transposed()?;
    runtime.expect(pairs.len());
    // The counts are whole numbers, so their sums do not depend on how the pairs are shared out.
    let share = pairs.len().div_ceil(4 * rayon::current_num_threads()).max(1);
    let parts = pairs.par_chunks(share).map(|pairs| {
        let mut features = array::zeros(COUNTS, table.ncols())?;
        let judged = pairs.iter().map(|&(a, b)| {
            runtime.step()?;
            Ok(judge(profiles.column_slice(a), profiles.column_slice(b), parameters, &mut features))
        });
        Ok((judged.collect::<Result<Vec<_>>>()?, features))
    });
    let mut marks = Marks {
        features: array::zeros(COUNTS, table.ncols())?,
        samples: array::zeros(COUNTS, table.nrows())?,
        lines: Vec::new(),
    };
    for (judged, features) in parts.collect::<Result<Vec<_>>>()? {
        marks.features += &features;
        for (line, totals) in judged {
            let (a, b) = pairs[marks.lines.len()];
            for sample in [a, b] {
                marks
                    .samples
                    .column_slice_mut(sample)
                    .iter_mut()
                    .zip(totals)
                    .for_each(|(sum, more)| *sum += more);
            }
            marks.lines.push(line);
        }
    }
    Ok(marks)
}
