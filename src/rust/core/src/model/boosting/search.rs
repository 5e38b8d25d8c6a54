//! The best split of a node.

use rayon::prelude::*;

use super::Candidate;
use super::bounds::{Entry, Orders};
use crate::array::Columns;
use crate::error::try_filled;
use crate::model::Labelled;
use crate::{Result, Runtime};

/// A split must gain more than this.
const LEAST_GAIN: f32 = 1e-6;

/// The first and the second derivative of the loss for one sample, or zeros outside the node.
pub(super) type Slopes = [f32; 2];

/// The sums of the derivatives of some samples.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub first: f64,
    pub second: f64,
}

impl Sums {
    pub fn add(&mut self, [first, second]: Slopes) {
        self.first += f64::from(first);
        self.second += f64::from(second);
    }

    fn without(self, part: Self) -> Self {
        Self { first: self.first - part.first, second: self.second - part.second }
    }

    /// G² / (H + λ).
    fn score(self, lambda: f32) -> f32 {
        if self.second <= 0.0 {
            return 0.0;
        }
        (self.first * self.first) as f32 / (self.second + f64::from(lambda)) as f32
    }
}

/// Values below `threshold` go one way, and the others the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cut {
    pub column: usize,
    pub threshold: f32,
    pub missing_low: bool,
    pub gain: f32,
}

/// The training samples, with each feature sorted.
pub(super) struct Sorted {
    pub samples: usize,
    /// Feature after feature.
    values: Vec<f32>,
    /// For each feature the samples from low to high, and then those without a value.
    ascending: Vec<Entry>,
    /// How many samples have a value.
    present: Vec<usize>,
}

impl Sorted {
    pub fn new(data: &Labelled, rows: &[usize]) -> Result<Self> {
        let (samples, columns) = (rows.len(), data.table.ncols());
        let mut values = try_filled(0.0, samples * columns)?;
        let mut ascending = try_filled(Entry::default(), samples * columns)?;
        let each = values.par_chunks_mut(samples).zip(ascending.par_chunks_mut(samples));
        let present = each.zip(data.table.par_columns()).map(|((values, order), source)| {
            values.iter_mut().zip(rows).for_each(|(value, &row)| *value = source[row] as f32);
            let mut known: Vec<_> =
                values.iter().copied().zip(0..).filter(|own| !own.0.is_nan()).collect();
            known.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let missing = (0..samples).filter(|&sample| values[sample].is_nan());
            let mut last = None;
            for (entry, sample) in
                order.iter_mut().zip(known.iter().map(|own| own.1).chain(missing))
            {
                let value = Some(values[sample]).filter(|value| !value.is_nan());
                *entry = Entry::new(sample, value != last);
                last = value;
            }
            data.runtime.check().map(|()| known.len())
        });
        let present = present.collect::<Result<_>>()?;
        Ok(Self { samples, values, ascending, present })
    }

    pub fn columns(&self) -> usize {
        self.present.len()
    }

    pub fn values(&self, column: usize) -> &[f32] {
        &self.values[column * self.samples..][..self.samples]
    }

    /// The samples with a value from low to high, and those without.
    pub fn order(&self, column: usize) -> (&[Entry], &[Entry]) {
        self.ascending[column * self.samples..][..self.samples].split_at(self.present[column])
    }
}

/// One node's samples.
pub(super) struct Search<'a> {
    pub sorted: &'a Sorted,
    pub slopes: &'a [Slopes],
    pub total: Sums,
    pub settings: &'a Candidate,
}

impl Search<'_> {
    /// Of the `allowed` features, only those whose bound reaches the best gain so far are searched.
    /// Of equal gains the first feature wins.
    pub fn best(&self, orders: &Orders, allowed: &[bool], runtime: &Runtime) -> Option<Cut> {
        let own = self.total.score(self.settings.lambda);
        let mut open = orders.bounds(self.slopes, self.settings, runtime);
        open.retain(|&(bound, column)| allowed[column] && bound - own > LEAST_GAIN);
        let highest = open.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut best = self.best_of(highest.1);
        for (bound, column) in open {
            if best.is_some_and(|best| bound - own < best.gain) {
                continue;
            }
            best = match (best, self.best_of(column)) {
                (Some(old), Some(new)) if (new.gain, old.column) > (old.gain, new.column) => {
                    Some(new)
                }
                (old, new) => old.or(new),
            };
        }
        best
    }

    /// XGBoost's order decides ties: upwards with gaps going high, if the feature has any and varies;
    /// then downwards with gaps going low.
    pub fn best_of(&self, column: usize) -> Option<Cut> {
        let ((known, missing), values) = (self.sorted.order(column), self.sorted.values(column));
        let varies = values[known.first()?.sample()] != values[known.last()?.sample()];
        let mut best = None;
        if !missing.is_empty() && varies {
            self.scan(column, known.iter(), false, &mut best);
        }
        self.scan(column, known.iter().rev(), true, &mut best);
        best
    }

    fn scan<'e>(
        &self,
        column: usize,
        order: impl Iterator<Item = &'e Entry>,
        missing_low: bool,
        best: &mut Option<Cut>,
    ) {
        let Candidate { lambda, child_weight, .. } = *self.settings;
        let (values, own) = (self.sorted.values(column), self.total.score(lambda));
        let mut offer = |passed: Sums, threshold: f32| {
            let rest = self.total.without(passed);
            let gain = passed.score(lambda) + rest.score(lambda) - own;
            let heavy = passed.second.min(rest.second) >= f64::from(child_weight);
            if heavy && gain.is_finite() && gain > best.map_or(LEAST_GAIN, |best| best.gain) {
                *best = Some(Cut { column, threshold, missing_low, gain });
            }
        };
        let inside = |sample: &usize| self.slopes[*sample][1] > 0.0;
        let (mut passed, mut last) = (Sums::default(), None::<f32>);
        for sample in order.map(|entry| entry.sample()).filter(inside) {
            let value = values[sample];
            if let Some(last) = last.filter(|&last| last != value) {
                let middle = (value + last) * 0.5;
                offer(passed, if middle > value.min(last) { middle } else { value.max(last) });
            }
            passed.add(self.slopes[sample]);
            last = Some(value);
        }
        // All that have a value against all that have none.
        let has_gaps = self.sorted.order(column).1.iter().any(|entry| inside(&entry.sample()));
        if let Some(last) = last.filter(|_| has_gaps) {
            let beyond = last.abs() + 1e-6;
            offer(passed, if missing_low { last - beyond } else { last + beyond });
        }
    }
}
