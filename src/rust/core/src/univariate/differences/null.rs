//! A table's residuals if a hypothesis holds, and what shuffling does to their sums of squares.
//!
//! Each sum that a test needs is ‖Tᵀr‖² for some matrix T. A shuffle only exchanges the means μ of
//! some units, which adds TᵀE(Πμ − μ) to Tᵀr, where E marks the units. With TᵀE = QR, the sum
//! changes only along the few columns of Q. So no model is fitted again, and all shuffles of all
//! features come to one small product of matrices.

use std::ops::Range;

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::model::{Hypothesis, Model};
use super::shuffle::Shuffles;
use crate::array::{self, Columns, ColumnsMut};
use crate::linalg::{Basis, add_multiple, column_products, product};
use crate::{Result, Runtime};

/// Features that are worked on together, within the cache.
const BLOCK: usize = 256;
/// The most pairs of a shuffle and a feature whose measures are held at once.
const HELD: usize = 1 << 22;
/// With few units, so many shuffles at a time keep their measures in the cache.
const TOGETHER: usize = 10;

/// What a test needs of each feature.
#[derive(Clone, Default)]
pub(super) struct Measures {
    /// The mean square of the hypothesis's functions.
    pub squares: Vec<f64>,
    /// What chance alone would make that.
    pub variances: Vec<f64>,
}

/// A table and what its model leaves of it, which all hypotheses share.
pub(super) struct Fit<'a> {
    pub model: Model,
    pub table: ArrayView2<'a, f64>,
    residuals: Array2<f64>,
    /// A column for each feature.
    forms: Array2<f64>,
}

impl<'a> Fit<'a> {
    pub fn new(model: Model, table: ArrayView2<'a, f64>, runtime: &Runtime) -> Result<Self> {
        let (samples, features) = table.dim();
        let mut residuals = array::zeros(samples, features)?;
        let mut forms = array::zeros(model.form_count(), features)?;
        let blocks = residuals.flat_mut().par_chunks_mut(samples * BLOCK);
        let blocks = blocks.zip(forms.flat_mut().par_chunks_mut(model.form_count() * BLOCK));
        blocks.enumerate().try_for_each(|(at, (residuals, forms))| {
            runtime.check()?;
            let block = table.column_range(at * BLOCK..features.min((at + 1) * BLOCK));
            model.fit(block, residuals, forms)
        })?;
        Ok(Self { model, table, residuals, forms })
    }
}

struct Block<'a> {
    features: &'a [usize],
    /// The hypothesis's functions × features.
    effects: Array2<f64>,
    /// Features × the sums of `Model::maps`.
    sums: Array2<f64>,
}

/// What the shuffles of one scheme need of a block's residuals.
struct Movable {
    /// Features × units.
    means: Array2<f64>,
    /// For each sum, features × its directions.
    before: Vec<Array2<f64>>,
}

/// A view cannot shorten its lifetime, so the table has its own.
pub(super) struct Null<'a, 'table> {
    fit: &'a Fit<'table>,
    pub hypothesis: &'a Hypothesis,
    blocks: Vec<Block<'a>>,
    runtime: &'a Runtime,
}

/// How the means of a scheme's units reach one sum of squares.
struct Reach {
    /// TQ: samples × rank.
    directions: Array2<f64>,
    /// Rᵀ: units × rank.
    slopes: Array2<f64>,
}

impl Reach {
    fn new(map: ArrayView2<f64>, units: &[Vec<usize>]) -> Result<Self> {
        let mut basis = Basis::default();
        let sums = |unit: &Vec<usize>| {
            map.each_column().map(|own| unit.iter().map(|&at| own[at]).sum()).collect()
        };
        let coordinates: Vec<_> = units.iter().map(|unit| basis.extend(sums(unit))).collect();
        let slope = |unit: usize, axis: usize| coordinates[unit].get(axis).copied().unwrap_or(0.0);
        let axes = array::from_vec(map.ncols(), basis.rank(), basis.vectors().concat());
        Ok(Self {
            directions: product(map, axes.view())?,
            slopes: array::from_fn(units.len(), basis.rank(), slope)?,
        })
    }
}

impl<'a, 'table> Null<'a, 'table> {
    /// Of these `features` of the table.
    pub fn new(
        fit: &'a Fit<'table>,
        hypothesis: &'a Hypothesis,
        features: &'a [usize],
        runtime: &'a Runtime,
    ) -> Result<Self> {
        let block = |features: &'a [usize]| {
            runtime.check()?;
            let mut effects = Vec::new();
            for &feature in features {
                effects.extend(hypothesis.effects(fit.table.column_slice(feature)));
            }
            let effects = array::from_vec(effects.len() / features.len(), features.len(), effects);
            let sum = |at: usize, sum: usize| match sum.checked_sub(1) {
                None => effects.column_slice(at).iter().map(|own| own * own).sum(),
                Some(form) => fit.forms[[form, features[at]]],
            };
            let sums = array::from_fn(features.len(), 1 + fit.forms.nrows(), sum)?;
            Ok(Block { features, effects, sums })
        };
        let blocks = features.par_chunks(BLOCK).map(block).collect::<Result<_>>()?;
        Ok(Self { fit, hypothesis, blocks, runtime })
    }

    /// Each feature's value of the first function.
    pub fn estimates(&self) -> impl Iterator<Item = f64> {
        let effects = self.blocks.iter().flat_map(|block| block.effects.each_column());
        effects.map(|own| self.hypothesis.length * own[0])
    }

    pub fn observed(&self) -> Measures {
        let mut all = Measures::default();
        for Block { sums, .. } in &self.blocks {
            let mut own = vec![0.0; 2 * sums.nrows()];
            self.hypothesis.measure(sums.flat(), &mut own);
            all.append(&own);
        }
        all
    }

    /// Folds the measures after each shuffle, in any order, and joins the results.
    pub fn fold<T: Send>(
        &self,
        shuffles: &Shuffles,
        nothing: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, &Measures) + Sync,
        join: impl Fn(T, T) -> T + Sync,
    ) -> Result<T> {
        if shuffles.sources.is_empty() {
            return Ok(nothing());
        }
        let threads = rayon::current_num_threads().min(shuffles.sources.len());
        let mut parts: Vec<_> = (0..threads).map(|_| (nothing(), Measures::default())).collect();
        let maps = self.fit.model.maps(self.hypothesis);
        let reaches = maps.par_iter().map(|&map| Reach::new(map, shuffles.units));
        let reaches: Vec<_> = reaches.collect::<Result<_>>()?;
        let movable = |block| self.movable(block, shuffles.units, &reaches);
        let movables: Vec<_> = self.blocks.par_iter().map(movable).collect::<Result<_>>()?;
        let rank: usize = reaches.iter().map(|own| own.slopes.ncols()).sum();
        let widest = (BLOCK * self.blocks.len()).max(rank * shuffles.units.len().max(BLOCK));
        // All means are read again for each chunk, so many units call for large chunks.
        let together = TOGETHER.max(shuffles.units.len() / rank.max(1));
        for sources in shuffles.sources.chunks((HELD / widest).clamp(1, together)) {
            let changes = changes(&reaches, sources)?;
            let shuffled =
                |(block, own)| self.shuffled(block, own, shuffles.units, sources, &changes);
            let blocks = self.blocks.par_iter().zip(&movables).map(shuffled);
            let blocks: Vec<_> = blocks.collect::<Result<_>>()?;
            let run = |((part, measures), run): (&mut (T, Measures), Range<usize>)| {
                for at in run {
                    measures.squares.clear();
                    measures.variances.clear();
                    blocks.iter().for_each(|block| measures.append(block.column_slice(at)));
                    add(part, measures);
                    self.runtime.check()?;
                }
                Ok(())
            };
            let count = parts.len();
            let share = |at: usize| sources.len() * at / count..sources.len() * (at + 1) / count;
            parts.par_iter_mut().zip((0..count).into_par_iter().map(share)).try_for_each(run)?;
        }
        Ok(parts.into_iter().fold(nothing(), |all, part| join(all, part.0)))
    }

    /// The block's residuals if the hypothesis holds.
    fn residuals(&self, block: &Block) -> Array2<f64> {
        let samples = self.fit.table.nrows();
        let mut residuals = Vec::with_capacity(samples * block.features.len());
        for (&feature, effects) in block.features.iter().zip(block.effects.each_column()) {
            let start = residuals.len();
            residuals.extend_from_slice(self.fit.residuals.column_slice(feature));
            self.hypothesis.restore(effects, &mut residuals[start..]);
        }
        array::from_vec(samples, block.features.len(), residuals)
    }

    fn movable(&self, block: &Block, units: &[Vec<usize>], reaches: &[Reach]) -> Result<Movable> {
        self.runtime.check()?;
        let residuals = self.residuals(block);
        let mut means = array::zeros(residuals.ncols(), units.len())?;
        for (means, unit) in means.flat_mut().chunks_mut(residuals.ncols()).zip(units) {
            for &sample in unit {
                let values = residuals.flat()[sample..].iter().step_by(residuals.nrows());
                means.iter_mut().zip(values).for_each(|(mean, value)| *mean += value);
            }
            if unit.len() > 1 {
                means.iter_mut().for_each(|mean| *mean /= unit.len() as f64);
            }
        }
        let before = |own: &Reach| column_products(residuals.view(), own.directions.view());
        Ok(Movable { means, before: reaches.iter().map(before).collect::<Result<_>>()? })
    }

    /// A column for each shuffle, as `Hypothesis::measure` writes it.
    fn shuffled(
        &self,
        Block { sums: observed, .. }: &Block,
        Movable { means, before }: &Movable,
        units: &[Vec<usize>],
        sources: &[Vec<usize>],
        changes: &Array2<f64>,
    ) -> Result<Array2<f64>> {
        self.runtime.check()?;
        let features = means.nrows();
        let moves = product(means.view(), changes.view())?;
        let (mut moves, mut sums) = (moves.each_column(), observed.flat().to_vec());
        let mut result = array::zeros(2 * features, sources.len())?;
        self.runtime.vectorised(
            #[inline(always)]
            || {
                for (sources, measures) in
                    sources.iter().zip(result.flat_mut().chunks_mut(2 * features))
                {
                    sums.copy_from_slice(observed.flat());
                    for (at, (sums, before)) in sums.chunks_mut(features).zip(before).enumerate() {
                        // The residual sum is what the model's own leaves of the total.
                        let sign = if at == 1 { -1.0 } else { 1.0 };
                        for (before, moved) in before.each_column().zip(moves.by_ref()) {
                            for ((sum, before), moved) in sums.iter_mut().zip(before).zip(moved) {
                                *sum += sign * moved * (2.0 * before + moved);
                            }
                        }
                    }
                    for (unit, &source) in sources.iter().enumerate() {
                        // The total changes where a mean comes to another number of samples.
                        let more = units[unit].len() as f64 - units[source].len() as f64;
                        if more != 0.0 {
                            let pairs = sums[features..].iter_mut().zip(means.column_slice(source));
                            pairs.for_each(|(sum, mean)| *sum += more * mean * mean);
                        }
                    }
                    self.hypothesis.measure(&sums, measures);
                }
            },
        );
        Ok(result)
    }
}

/// R(Π − I), transposed, for each shuffle and within it for each sum.
fn changes(reaches: &[Reach], sources: &[Vec<usize>]) -> Result<Array2<f64>> {
    let slopes: Vec<_> = reaches.iter().flat_map(|own| own.slopes.each_column()).collect();
    let mut changes = array::zeros(sources[0].len(), slopes.len() * sources.len())?;
    let mut columns = changes.flat_mut().chunks_mut(sources[0].len());
    for sources in sources {
        for (slopes, change) in slopes.iter().zip(columns.by_ref()) {
            sources.iter().zip(*slopes).for_each(|(&source, &slope)| change[source] = slope);
            add_multiple(change, -1.0, slopes);
        }
    }
    Ok(changes)
}

impl Measures {
    /// Adds some features' squares, which are followed by their variances.
    fn append(&mut self, both: &[f64]) {
        let (squares, variances) = both.split_at(both.len() / 2);
        self.squares.extend(squares);
        self.variances.extend(variances);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Groups;
    use crate::random::{Purpose, Stream};

    #[test]
    fn a_shuffle_gives_what_fitting_the_moved_residuals_would() {
        let (samples, runtime) = (24, Runtime::default());
        let mut stream = Stream::new(1, Purpose::Simulation, 0);
        let table = array::from_fn(samples, BLOCK + 3, |_, _| stream.normal()).unwrap();
        let column = |row, at| [1.0, (row % 2) as f64, f64::from(row < 9), row as f64][at];
        let columns = array::from_fn(samples, 4, column).unwrap();
        let levels =
            |size: usize| Groups::from_labels(&Vec::from_iter((0..samples).map(|s| s / size)));
        // Units of different sizes, and samples that stay.
        let units = [vec![0, 1, 2], vec![3], vec![5, 6], vec![9], vec![20, 23]];
        let shuffles = Shuffles { units: &units, sources: vec![vec![2, 0, 4, 3, 1]] };
        for random in [vec![], vec![(levels(3), 0.7)], vec![(levels(2), 0.0), (levels(5), 2.0)]] {
            let model = Model::new(columns.view(), random).unwrap();
            let functions = [vec![0.0, 1.0, 0.0, 0.0], vec![0.0, 0.0, 1.0, 0.0]];
            let hypothesis = model.hypothesis(&functions).unwrap().unwrap();
            let features = Vec::from_iter(0..table.ncols());
            let fit = Fit::new(model, table.view(), &runtime).unwrap();
            let null = Null::new(&fit, &hypothesis, &features, &runtime).unwrap();
            let keep = |all: &mut Vec<Measures>, own: &Measures| all.push(own.clone());
            let found = null.fold(&shuffles, Vec::new, keep, |a, b| [a, b].concat()).unwrap();

            let blocks = null.blocks.iter().map(|block| null.residuals(block).flat().to_vec());
            let mut moved = blocks.collect::<Vec<_>>().concat();
            for values in moved.chunks_mut(samples) {
                let mean = |unit: &Vec<usize>| {
                    unit.iter().map(|&at| values[at]).sum::<f64>() / unit.len() as f64
                };
                let means: Vec<_> = units.iter().map(mean).collect();
                for (at, &source) in shuffles.sources[0].iter().enumerate() {
                    units[at].iter().for_each(|&own| values[own] += means[source] - means[at]);
                }
            }
            let moved = array::view(samples, features.len(), &moved);
            let fit = Fit::new(fit.model, moved, &runtime).unwrap();
            let null = Null::new(&fit, &hypothesis, &features, &runtime).unwrap();
            let all = |own: &Measures| [&own.squares[..], &own.variances].concat();
            let (found, expected) = (all(&found[0]), all(&null.observed()));
            assert_eq!(found.len(), 2 * table.ncols());
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-11));
        }
    }
}
