//! Drawing the samples that one tree sees.

use super::Parameters;
use crate::Groups;
use crate::random::Stream;

/// Draws whole units, so that the injections of one extract are in the bag or out of it together.
pub(super) struct Bagger<'a> {
    units: &'a Groups,
    replace: bool,
    /// The units to draw from, and how many to draw from each list.
    strata: Vec<Vec<usize>>,
    draws: usize,
    bag: Vec<usize>,
    pool: Vec<usize>,
}

impl<'a> Bagger<'a> {
    pub fn new(units: &'a Groups, labels: &[usize], parameters: &Parameters) -> Self {
        let (count, replace) = (units.count(), parameters.replace);
        let classes = units.by_class(|sample| labels[sample]);
        let smallest = classes.members.iter().map(Vec::len).min().unwrap_or(0);
        let (strata, draws) = match (parameters.balanced, replace) {
            (true, _) => (classes.members, smallest.div_ceil(2)),
            (false, true) => (vec![(0..count).collect()], count),
            (false, false) => (vec![(0..count).collect()], (count * 632).div_ceil(1000)),
        };
        Self { units, replace, strata, draws, bag: Vec::new(), pool: Vec::new() }
    }

    pub fn draw(&mut self, stream: &mut Stream) -> &mut [usize] {
        self.bag.clear();
        for units in &self.strata {
            self.pool.clone_from(units);
            for taken in 0..self.draws {
                let unit = if self.replace {
                    units[stream.below(units.len())]
                } else {
                    stream.take(&mut self.pool, taken)
                };
                self.bag.extend(self.units.members[unit].iter().copied());
            }
        }
        &mut self.bag
    }
}
