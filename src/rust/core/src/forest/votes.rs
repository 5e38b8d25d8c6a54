//! Counting out-of-bag votes, and how often samples share a leaf.

use ndarray::Array2;

use super::Proximity;
use super::evaluate::Evaluation;
use crate::Result;
use crate::array::{self, Columns, ColumnsMut};
use crate::random::{Purpose, Stream};
use crate::summary::{mean, present};
use crate::trees::{Node, Tree};

pub(super) struct Votes<'a> {
    labels: &'a [usize],
    /// Classes × samples.
    pub counts: Array2<f64>,
    /// A random fraction of a vote for each, so that ties favour no class.
    tie_breaks: Array2<f64>,
}

impl<'a> Votes<'a> {
    pub fn new(labels: &'a [usize], classes: usize, seed: i64) -> Result<Self> {
        let mut stream = Stream::new(seed, Purpose::VoteTies, 0);
        let tie_breaks = array::from_fn(classes, labels.len(), |_, _| stream.uniform() / 2.0)?;
        Ok(Self { labels, counts: array::zeros(classes, labels.len())?, tie_breaks })
    }

    pub fn add(&mut self, tree: &Tree<usize>, evaluation: &Evaluation) {
        for &sample in &evaluation.out_of_bag {
            if let Node::Leaf(class) = tree.nodes[evaluation.leaves[sample]] {
                self.counts[[class, sample]] += 1.0;
            }
        }
    }

    pub fn winner(&self, sample: usize) -> Option<usize> {
        let counts =
            self.counts.column_slice(sample).iter().zip(self.tie_breaks.column_slice(sample));
        let totals = counts.map(|(count, extra)| count + extra).enumerate();
        totals.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 >= 1.0).map(|best| best.0)
    }

    /// The share of wrong predictions in each class and then overall, among samples with a vote.
    pub fn errors(&self) -> Vec<f64> {
        let classes = self.counts.nrows();
        let mut tallies = vec![(0.0, 0.0); classes + 1];
        for (sample, &label) in self.labels.iter().enumerate() {
            let Some(winner) = self.winner(sample) else { continue };
            for at in [label, classes] {
                tallies[at].0 += f64::from(u8::from(winner != label));
                tallies[at].1 += 1.0;
            }
        }
        tallies.iter().map(|(wrong, all)| wrong / all).collect()
    }

    /// The mean of the classes' accuracies.
    pub fn balanced_accuracy(&self) -> f64 {
        1.0 - mean(&present(self.errors().into_iter().take(self.counts.nrows())))
    }
}

/// Above the diagonal, the trees in which two samples shared a leaf; below it, the trees counted.
pub(super) struct Neighbours {
    kind: Proximity,
    counts: Array2<f64>,
    everyone: Vec<usize>,
}

impl Neighbours {
    pub fn new(samples: usize, kind: Proximity) -> Result<Self> {
        let size = if kind == Proximity::None { 0 } else { samples };
        Ok(Self { kind, counts: array::zeros(size, size)?, everyone: (0..size).collect() })
    }

    pub fn add(&mut self, evaluation: &Evaluation) {
        let samples =
            if self.kind == Proximity::OutOfBag { &evaluation.out_of_bag } else { &self.everyone };
        for (at, &sample) in samples.iter().enumerate() {
            let (counts, leaf) = (self.counts.column_slice_mut(sample), evaluation.leaves[sample]);
            for &earlier in &samples[..at] {
                counts[earlier] += f64::from(u8::from(evaluation.leaves[earlier] == leaf));
            }
            samples[at + 1..].iter().for_each(|&later| counts[later] += 1.0);
        }
    }

    pub fn shares(mut self) -> Option<Array2<f64>> {
        for later in 0..self.counts.nrows() {
            for earlier in 0..later {
                let share = self.counts[[earlier, later]] / self.counts[[later, earlier]].max(1.0);
                self.counts[[earlier, later]] = share;
                self.counts[[later, earlier]] = share;
            }
            self.counts[[later, later]] = 1.0;
        }
        (self.kind != Proximity::None).then_some(self.counts)
    }
}
