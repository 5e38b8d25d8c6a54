//! Files that look like repeat injections of one extract.
//!
//! Such a file is much closer to one, two or three files of its group than to the rest. The
//! thresholds are a rule of thumb, and a second treatment within the groups can meet them too.

use ndarray::{Array2, ArrayView2};

use crate::array::{self, Columns};
use crate::clean::impute::{fill_with, half_minima};
use crate::multivariate::distance::{Distance, distances};
use crate::multivariate::{Items, Triangle};
use crate::summary::{mean, median};
use crate::{Error, Groups, Result, Runtime};

/// A smaller group has too few other files to tell a twin from.
const FEWEST: usize = 4;

/// What one file's neighbours are like.
pub struct Neighbour {
    /// The nearest file of any group.
    pub nearest: usize,
    /// The smallest ratio of one distance to the next among the nearest few of its group; 1 if the
    /// nearest file is of another group. NaN if the group is too small to judge.
    pub ratio: f64,
}

/// The result of [`find`].
pub struct Repeats {
    /// One for each file.
    pub neighbours: Vec<Neighbour>,
    /// Which of the candidates cuts the groups into the units that the neighbours suggest.
    pub column: Option<usize>,
    /// A file whose ratio is below this has a twin.
    pub cutoff: f64,
    /// Whether so many have one that the study seems to hold repeats.
    pub likely: bool,
}

/// `labels` are the files' groups, and each of `candidates` is a way to sort them into units. With
/// `logs`, the values are intensities, and are compared as logarithms.
pub fn find(
    table: ArrayView2<f64>,
    logs: bool,
    labels: &[usize],
    candidates: &[Vec<usize>],
    runtime: &Runtime,
) -> Result<Repeats> {
    let profiles = profiles(table, logs)?;
    let apart = distances(profiles.view(), Items::Samples, Distance::Manhattan, runtime)?;
    let groups = Groups::from_labels(labels);
    let neighbours: Vec<Neighbour> = (0..table.nrows())
        .map(|file| neighbour(&apart, file, &groups.members[labels[file]]))
        .collect();
    let judged: Vec<usize> =
        (0..table.nrows()).filter(|&file| !neighbours[file].ratio.is_nan()).collect();

    let (mut column, mut best) = (None, 0.0);
    for (index, units) in candidates.iter().enumerate() {
        let gain = agreement(units, labels, &neighbours, &judged);
        if gain > best {
            (column, best) = (Some(index), gain);
        }
    }
    // A column of the metadata that agrees is evidence too, so the distances need show less.
    let (cutoff, share) = if column.is_some() { (0.85, 1.0 / 3.0) } else { (0.6, 0.5) };
    let twinned = judged.iter().filter(|&&file| neighbours[file].ratio < cutoff).count();
    let likely = twinned as f64 / judged.len() as f64 >= share;
    Ok(Repeats { neighbours, column, cutoff, likely })
}

/// The better detected half of the features, less each file's mean, which takes out its dilution.
fn profiles(table: ArrayView2<f64>, logs: bool) -> Result<Array2<f64>> {
    let is_known = |value: f64| if logs { value > 0.0 } else { !value.is_nan() };
    let counts: Vec<f64> = table
        .each_column()
        .map(|values| values.iter().filter(|&&value| is_known(value)).count() as f64)
        .collect();
    let fewest = if logs { median(&mut counts.clone()) } else { table.nrows() as f64 };
    let kept: Vec<usize> = (0..table.ncols()).filter(|&at| counts[at] >= fewest).collect();
    if kept.is_empty() {
        return Err(Error::invalid("No feature has a value in every file."));
    }
    let mut values = array::from_fn(table.nrows(), kept.len(), |row, at| table[[row, kept[at]]])?;
    if logs {
        values = fill_with(values.view(), true, &half_minima(values.view())?)?;
        values.mapv_inplace(f64::ln);
    }
    let levels: Vec<f64> =
        (0..table.nrows()).map(|file| mean(&values.row(file).to_vec())).collect();
    values.map_columns(|_, values| {
        values.iter_mut().zip(&levels).for_each(|(value, level)| *value -= level);
    })
}

fn neighbour(apart: &Triangle, file: usize, group: &[usize]) -> Neighbour {
    let nearest = (0..apart.size)
        .filter(|&other| other != file)
        .min_by(|&a, &b| apart.get(file, a).total_cmp(&apart.get(file, b)))
        .unwrap_or(file);
    if group.len() < FEWEST {
        return Neighbour { nearest, ratio: f64::NAN };
    }
    if !group.contains(&nearest) {
        return Neighbour { nearest, ratio: 1.0 };
    }
    let others = group.iter().filter(|&&other| other != file);
    let mut sorted: Vec<f64> = others.map(|&other| apart.get(file, other)).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    // Twins leave a gap among the nearest few, with at least as many files beyond it as before.
    let near = sorted.windows(2).take(3.min((sorted.len() - 1) / 2));
    Neighbour { nearest, ratio: near.map(|pair| pair[0] / pair[1]).fold(1.0, f64::min) }
}

/// How much more often than by chance a file's nearest neighbour is of its own unit. 0 unless the
/// units lie within the groups, are small beside them, and hold three in four of the neighbours.
fn agreement(units: &[usize], labels: &[usize], neighbours: &[Neighbour], judged: &[usize]) -> f64 {
    let (by_unit, by_group) = (Groups::from_labels(units), Groups::from_labels(labels));
    let average = |of: &dyn Fn(usize) -> f64| {
        judged.iter().map(|&file| of(file)).sum::<f64>() / judged.len() as f64
    };
    let nested =
        (0..units.len()).all(|file| labels[file] == labels[by_unit.members[units[file]][0]]);
    let chance = average(&|file| {
        (by_unit.members[units[file]].len() - 1) as f64
            / (by_group.members[labels[file]].len() - 1) as f64
    });
    let share = average(&|file| f64::from(units[file] == units[neighbours[file].nearest]));
    if nested && chance <= 0.4 && share >= 0.75 { share - chance } else { 0.0 }
}
