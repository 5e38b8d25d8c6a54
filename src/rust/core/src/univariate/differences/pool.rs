//! One null distribution from the shuffled statistics of many features.

use super::TIE;
use super::null::{Measures, Null};
use super::shuffle::Shuffles;
use crate::distribution::f_upper;
use crate::{Result, Runtime};

/// A feature's moderated F, with the variance behind it and that one's degrees of freedom.
#[derive(Clone, Copy)]
pub(super) struct Statistic {
    pub f: f64,
    pub variance: f64,
    pub df: f64,
}

/// The observed statistics, with an index that places a number among them in a step or two.
struct Marks {
    /// Largest first, and then `AT_ONCE` that no number is below.
    values: Vec<f64>,
    /// A number's slot is its leading bits. For each, the marks that are in higher ones.
    higher: Vec<u32>,
    shift: u32,
}

impl Marks {
    /// Marks that are compared without a branch. Few slots have more.
    const AT_ONCE: usize = 4;
    /// The slots span the 32 powers of two from here.
    const LEAST: f64 = 1.0 / (1 << 22) as f64;

    fn new(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        let bits = (values.len() / 4).max(1).ilog2().min(16);
        let mut marks = Self { values, higher: vec![0; 32 << bits], shift: 52 - bits };
        let mut passed = 0;
        for slot in (0..marks.higher.len()).rev() {
            passed +=
                marks.values[passed..].iter().take_while(|&&own| marks.slot(own) > slot).count();
            marks.higher[slot] = passed as u32;
        }
        marks.values.extend([f64::NEG_INFINITY; Self::AT_ONCE]);
        marks
    }

    fn count(&self) -> usize {
        self.values.len() - Self::AT_ONCE
    }

    /// Of a number that is not negative.
    #[inline(always)]
    fn slot(&self, value: f64) -> usize {
        let slot = value.abs().to_bits().saturating_sub(Self::LEAST.to_bits()) >> self.shift;
        (slot as usize).min(self.higher.len() - 1)
    }

    /// Counts each of `statistics` under the number of marks that it does not reach. Gives the
    /// largest of them and `largest`.
    #[inline(always)]
    fn count_under(&self, statistics: &[f64], counts: &mut [usize], mut largest: f64) -> f64 {
        let raised = |f: f64| f * (1.0 + TIE) + TIE;
        // Each step for many at a time, so that no load waits for the one before.
        for run in statistics.chunks(64) {
            let mut places = [0; 64];
            places.iter_mut().zip(run).for_each(|(place, &f)| *place = self.slot(raised(f)));
            places.iter_mut().for_each(|place| *place = self.higher[*place] as usize);
            for (place, &f) in places.iter_mut().zip(run) {
                *place = self.above_from(*place, raised(f));
            }
            for (&place, &f) in places.iter().zip(run) {
                counts[place] += usize::from(!f.is_nan());
                largest = if f > largest { f } else { largest };
            }
        }
        largest
    }

    /// How many marks are above `value`.
    fn above(&self, value: f64) -> usize {
        self.above_from(self.higher[self.slot(value)] as usize, value)
    }

    /// The same, where those before `start` are known to be.
    #[inline(always)]
    fn above_from(&self, start: usize, value: f64) -> usize {
        let rest = &self.values[start..];
        match rest[..Self::AT_ONCE].iter().map(|&mark| usize::from(mark > value)).sum() {
            Self::AT_ONCE => start + rest.partition_point(|&mark| mark > value),
            few => start + few,
        }
    }
}

/// The statistics of all features after all shuffles, as far as the observed ones need them.
pub(super) struct Pool {
    marks: Marks,
    /// How many shuffled ones reach each mark; and last, how many there are.
    reached: Vec<usize>,
    largest: f64,
}

impl Pool {
    pub fn of(
        observed: &[Statistic],
        null: &Null,
        shuffles: &Shuffles,
        runtime: &Runtime,
        statistics: impl Fn(&Measures) -> Vec<f64> + Sync,
    ) -> Result<Self> {
        let marks = Marks::new(observed.iter().map(|own| own.f).filter(|f| !f.is_nan()).collect());
        let nothing = || (vec![0; marks.count() + 1], 0.0);
        let count = |(counts, largest): &mut (Vec<usize>, f64), measures: &Measures| {
            let statistics = statistics(measures);
            *largest = runtime.vectorised(
                #[inline(always)]
                || marks.count_under(&statistics, counts, *largest),
            );
        };
        let join = |mut all: (Vec<usize>, f64), more: (Vec<usize>, f64)| {
            all.0.iter_mut().zip(more.0).for_each(|(all, more)| *all += more);
            (all.0, all.1.max(more.1))
        };
        let (mut reached, largest) = null.fold(shuffles, nothing, count, join)?;
        (1..reached.len()).for_each(|at| reached[at] += reached[at - 1]);
        Ok(Self { marks, reached, largest })
    }

    /// Beyond the largest shuffled statistic, p falls as a power of the `usual` one: the power that
    /// would turn that statistic's usual p-value into its pooled one, or 1 if that is more.
    pub fn p_value(&self, own: Statistic, usual: f64, functions: f64) -> f64 {
        let size = self.reached[self.marks.count()];
        let reached = self.reached[self.marks.above(own.f)];
        let pooled = (1 + reached) as f64 / (1 + size) as f64;
        if reached > 0 {
            return pooled;
        }
        if size == 0 {
            return usual;
        }
        let edge = f_upper(self.largest, functions, own.df);
        pooled * (usual / edge).powf((pooled.ln() / edge.ln()).abs().min(1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Stream};

    #[test]
    fn the_index_counts_as_a_search_of_all_marks_would() {
        let mut stream = Stream::new(1, Purpose::Simulation, 0);
        for count in [0, 1, 5, 3000] {
            let mut draw = |at: usize| match at % 4 {
                0 => stream.below(3) as f64,
                1 => (10.0 * stream.normal()).exp(),
                _ => stream.normal().powi(2),
            };
            let values: Vec<_> = (0..count).map(&mut draw).collect();
            let marks = Marks::new(values.clone());
            for value in (0..2000).map(draw).chain(values.clone()).chain([f64::INFINITY]) {
                assert_eq!(marks.above(value), values.iter().filter(|&&own| own > value).count());
            }
        }
    }
}
