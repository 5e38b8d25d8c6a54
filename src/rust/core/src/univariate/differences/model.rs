//! One linear model for all features, and the sums of squares that its tests need.
//!
//! With random terms the samples are weighted by a working covariance V = I + Σ γₖZₖZₖᵀ, whose
//! ratios γ are typical of the features. Each feature's own variances then come from quadratic forms
//! of its residuals (Rao's MINQUE), so a wrong γ costs only some precision. In a balanced design
//! these are the estimates and mean squares of the classical ANOVA, whatever γ is.

use ndarray::{Array2, ArrayView2};

use crate::array::{self, Columns, ColumnsMut};
use crate::linalg::{Basis, Eigen, add_multiple, column_products, dot, product, solve_positive};
use crate::univariate::estimable::{Function, estimable_part, factored};
use crate::{Error, Groups, Result};

/// A sum of squared residuals below this share of that of the values is rounding.
const ROUNDING: f64 = 1e-26;

pub(super) struct Model {
    basis: Basis,
    coordinates: Vec<Vec<f64>>,
    /// Each random term's levels, and its γ.
    random: Vec<(Groups, f64)>,
    /// F, for which P = I − FFᵀ gives V⁻¹ times the residuals.
    fitted: Array2<f64>,
    /// How much each variance adds to each quadratic form, the residual one first.
    expected: Vec<Vec<f64>>,
    /// A matrix T for each form of a vector r. The first form is ‖r‖² − ‖Tᵀr‖², the others ‖Tᵀr‖².
    maps: Vec<Array2<f64>>,
    /// The residual degrees of freedom of the fixed terms alone.
    pub df: f64,
}

/// Some linear functions of the parameters, to be tested together.
pub(super) struct Hypothesis {
    /// Samples × functions, made uncorrelated and of variance 1 under V.
    weights: Array2<f64>,
    /// V times those: what a unit of each function adds to the samples.
    patterns: Array2<f64>,
    /// What the first was divided by.
    pub length: f64,
    /// How much each variance adds to that of these functions.
    loads: Vec<f64>,
    /// How much each quadratic form adds to each variance.
    inverse: Vec<Vec<f64>>,
    /// Satterthwaite's, under V.
    pub df: f64,
}

fn level_sums(levels: &Groups, values: &[f64]) -> impl Iterator<Item = f64> {
    levels.members.iter().map(|members| members.iter().map(|&sample| values[sample]).sum())
}

fn indicators(levels: &Groups, samples: usize) -> Result<Array2<f64>> {
    let mut marks = array::zeros(samples, levels.count())?;
    for (level, members) in levels.members.iter().enumerate() {
        members.iter().for_each(|&sample| marks[[sample, level]] = 1.0);
    }
    Ok(marks)
}

fn side_by_side<'a>(rows: usize, columns: impl Iterator<Item = &'a [f64]>) -> Array2<f64> {
    let values: Vec<f64> = columns.flatten().copied().collect();
    array::from_vec(rows, values.len() / rows, values)
}

impl Model {
    pub fn new(columns: ArrayView2<f64>, random: Vec<(Groups, f64)>) -> Result<Self> {
        let samples = columns.nrows();
        let (basis, coordinates) = factored(columns, &(0..samples).collect::<Vec<_>>());
        let df = (samples - basis.rank()) as f64;
        let marks = random.iter().map(|term| indicators(&term.0, samples));
        let marks: Vec<_> = marks.collect::<Result<_>>()?;
        let mut fitted = basis.vectors().to_vec();
        let mut own_squares = df;
        if !random.is_empty() {
            let mut scaled = Vec::new();
            for (marks, (_, ratio)) in marks.iter().zip(&random) {
                scaled.extend(marks.each_column().map(|column| {
                    let mut column: Vec<_> = column.iter().map(|on| on * ratio.sqrt()).collect();
                    basis.remove(&mut column);
                    column
                }));
            }
            let scaled = side_by_side(samples, scaled.iter().map(Vec::as_slice));
            let axes = Eigen::of(column_products(scaled.view(), scaled.view())?.view())?;
            let turned = product(scaled.view(), axes.vectors.view())?;
            for (axis, value) in turned.each_column().zip(axes.values).filter(|own| own.1 > 1e-12) {
                fitted.push(axis.iter().map(|own| own / (1.0 + value).sqrt()).collect());
                own_squares += (1.0 + value).powi(-2) - 1.0;
            }
        }
        let fitted = side_by_side(samples, fitted.iter().map(Vec::as_slice));
        // F's columns are orthogonal, so P² = I − Σ (2 − ‖f‖²) ffᵀ.
        let maps = vec![fitted.map_columns(|_, own| {
            let weight = (2.0 - dot(own, own)).sqrt();
            own.iter_mut().for_each(|value| *value *= weight);
        })?];
        let mut model = Self { basis, coordinates, random, fitted, expected: Vec::new(), maps, df };
        let mut expected = vec![vec![own_squares]];
        for marks in &marks {
            let mut row = vec![0.0; model.random.len() + 1];
            let map = model.unexplained(marks.view())?;
            map.each_column().for_each(|own| add_multiple(&mut row, 1.0, &model.forms(own)));
            model.maps.push(map);
            expected[0].push(row[0]);
            expected.push(row);
        }
        model.expected = expected;
        Ok(model)
    }

    /// P times each column.
    fn unexplained(&self, table: ArrayView2<f64>) -> Result<Array2<f64>> {
        let effects = column_products(self.fitted.view(), table)?;
        let mut left = product(self.fitted.view(), effects.view())?;
        left.flat_mut().iter_mut().zip(table.flat()).for_each(|(fit, own)| *fit = own - *fit);
        Ok(left)
    }

    /// The sum of squares of `values`, and then that of their sums in each term's levels.
    fn forms(&self, values: &[f64]) -> Vec<f64> {
        let of_term = |(levels, _): &(Groups, f64)| level_sums(levels, values).map(|s| s * s).sum();
        [dot(values, values)].into_iter().chain(self.random.iter().map(of_term)).collect()
    }

    /// (V − I) times `values`.
    fn shared(&self, values: &[f64]) -> Vec<f64> {
        let mut result = vec![0.0; values.len()];
        for (levels, ratio) in &self.random {
            for (members, sum) in levels.members.iter().zip(level_sums(levels, values)) {
                members.iter().for_each(|&sample| result[sample] += ratio * sum);
            }
        }
        result
    }

    /// Of the part of `functions` that the design can estimate, if there is any.
    pub fn hypothesis(&self, functions: &[Vec<f64>]) -> Result<Option<Hypothesis>> {
        let samples = self.fitted.nrows();
        let functions = functions.iter().map(|wanted| Function::of(wanted, &self.coordinates));
        let (mut basis, mut lengths) = (Basis::default(), Vec::new());
        for function in estimable_part(functions) {
            let mut weights = vec![0.0; samples];
            for (vector, &weight) in self.basis.vectors().iter().zip(&function) {
                add_multiple(&mut weights, weight, vector);
            }
            let needless = self.unexplained(array::view(samples, 1, &self.shared(&weights)))?;
            add_multiple(&mut weights, -1.0, needless.flat());
            // With the levels' sums appended, the plain product of two vectors is that under V.
            let mut long = weights.clone();
            for (levels, ratio) in &self.random {
                long.extend(level_sums(levels, &weights).map(|sum| sum * ratio.sqrt()));
            }
            lengths.extend(basis.extend(long).last());
        }
        let Some(&length) = lengths.first() else { return Ok(None) };
        let weights = side_by_side(samples, basis.vectors().iter().map(|own| &own[..samples]));
        let mut loads = vec![0.0; self.expected.len()];
        for column in weights.each_column() {
            add_multiple(&mut loads, 1.0 / basis.rank() as f64, &self.forms(column));
        }
        let df = 1.0 / dot(&loads, &self.solved(&loads)?);
        let unit = |at: usize| (0..loads.len()).map(|k| f64::from(k == at)).collect::<Vec<_>>();
        let inverse = (0..loads.len()).map(|at| self.solved(&unit(at))).collect::<Result<_>>()?;
        let patterns = weights.map_columns(|_, own| self.colour(own))?;
        Ok(Some(Hypothesis { weights, patterns, length, loads, inverse, df }))
    }

    fn solved(&self, forms: &[f64]) -> Result<Vec<f64>> {
        solve_positive(&self.expected, forms).ok_or_else(|| {
            Error::invalid("These samples cannot tell the variances of the random terms apart.")
        })
    }

    /// How many quadratic forms a feature has.
    pub fn form_count(&self) -> usize {
        self.expected.len()
    }

    /// Writes the `residuals` of each column of `table`, and their quadratic `forms`.
    pub fn fit(
        &self,
        table: ArrayView2<f64>,
        residuals: &mut [f64],
        forms: &mut [f64],
    ) -> Result<()> {
        residuals.copy_from_slice(self.unexplained(table)?.flat());
        let results = residuals.chunks_mut(table.nrows()).zip(forms.chunks_mut(self.form_count()));
        for ((left, forms), given) in results.zip(table.each_column()) {
            // What is left of a perfect fit is rounding, which must not pass for a variance.
            if dot(left, left) <= ROUNDING * dot(given, given) {
                left.fill(0.0);
            }
            forms.copy_from_slice(&self.forms(left));
            self.colour(left);
        }
        Ok(())
    }

    /// Multiplies `values` by V.
    fn colour(&self, values: &mut [f64]) {
        if !self.random.is_empty() {
            add_multiple(values, 1.0, &self.shared(values));
        }
    }

    /// The matrix T of the sum of squares of the hypothesis's functions, and then of each form.
    pub fn maps<'a>(&'a self, hypothesis: &'a Hypothesis) -> Vec<ArrayView2<'a, f64>> {
        [&hypothesis.weights].into_iter().chain(&self.maps).map(|own| own.view()).collect()
    }
}

impl Hypothesis {
    pub fn count(&self) -> f64 {
        self.weights.ncols() as f64
    }

    /// From a column for each sum of `Model::maps`, writes each feature's mean square of the functions, and
    /// after those what chance alone would make them.
    #[inline(always)]
    pub fn measure(&self, sums: &[f64], measures: &mut [f64]) {
        let (squares, variances) = measures.split_at_mut(measures.len() / 2);
        let (own, forms) = sums.split_at(squares.len());
        variances.fill(0.0);
        for (row, load) in self.inverse.iter().zip(&self.loads) {
            // `squares` serves as scratch space for now.
            squares.fill(0.0);
            for (&weight, form) in row.iter().zip(forms.chunks_exact(own.len())) {
                add_multiple(squares, weight, form);
            }
            variances
                .iter_mut()
                .zip(&*squares)
                .for_each(|(all, part)| *all += load * part.max(0.0));
        }
        let share = 1.0 / self.count();
        squares.iter_mut().zip(own).for_each(|(square, sum)| *square = share * sum.max(0.0));
    }

    /// The functions of one feature's `values`, each in units of its `length`.
    #[inline(always)]
    pub fn effects(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        self.weights.each_column().map(move |weights| dot(weights, values))
    }

    /// Turns the model's `residuals` into those of the model in which this holds.
    #[inline(always)]
    pub fn restore(&self, effects: &[f64], residuals: &mut [f64]) {
        for (&effect, pattern) in effects.iter().zip(self.patterns.each_column()) {
            add_multiple(residuals, effect, pattern);
        }
    }
}
