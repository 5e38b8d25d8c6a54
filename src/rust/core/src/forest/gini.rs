//! The forest's criterion: the cut that lowers Gini impurity most, until the leaves are pure.

use super::Training;
use super::lanes::{Candidates, LANES, LaneSearch};
use super::ranks::Ranks;
use super::split::{Cut, NodeSamples, ScalarSearch};
use super::wide::WideSearch;
use crate::array::Columns;
use crate::random::Stream;
use crate::trees::{Decision, midway};

const ABSENT: u16 = u16::MAX;

/// Its buffers are reused, but nothing carries over from one node to the next.
pub(super) struct Gini<'a, 'table> {
    training: &'a Training<'a, 'table>,
    labels: &'a [usize],
    node: NodeSamples,
    /// The node's number of each class, and the class of each number.
    numbers: Vec<u16>,
    classes: Vec<usize>,
    left_counts: Vec<u32>,
    candidates: Vec<usize>,
    is_candidate: Vec<bool>,
    scalar: ScalarSearch,
    lanes: LaneSearch<'a>,
    wide: WideSearch,
}

impl<'a, 'table> Gini<'a, 'table> {
    pub fn new(training: &'a Training<'a, 'table>, labels: &'a [usize], classes: usize) -> Self {
        Self {
            training,
            labels,
            node: NodeSamples::default(),
            numbers: vec![ABSENT; classes],
            classes: Vec::new(),
            left_counts: Vec::new(),
            candidates: Vec::new(),
            is_candidate: vec![false; training.table.ncols()],
            scalar: ScalarSearch::default(),
            lanes: LaneSearch::new(&training.networks),
            wide: WideSearch::default(),
        }
    }

    pub fn decide(&mut self, samples: &mut [usize], stream: &mut Stream) -> Decision<usize> {
        match &self.training.ranks {
            Ranks::Narrow(ranks) => self.decide_by(ranks, samples, stream),
            Ranks::Wide(ranks) => self.decide_by(ranks, samples, stream),
        }
    }

    fn decide_by<R: Copy + Into<u16>>(
        &mut self,
        ranks: &[R],
        samples: &mut [usize],
        stream: &mut Stream,
    ) -> Decision<usize> {
        self.enter(samples);
        let cut = if self.classes.len() > 1 { self.search(ranks, stream) } else { Cut::default() };
        if cut.score == 0.0 {
            return Decision::Leaf(self.majority(stream));
        }
        self.apply(cut, samples, ranks)
    }

    fn enter(&mut self, run: &[usize]) {
        self.classes.drain(..).for_each(|class| self.numbers[class] = ABSENT);
        let NodeSamples { samples, classes, counts } = &mut self.node;
        samples.clear();
        classes.clear();
        counts.clear();
        for &sample in run {
            let number = &mut self.numbers[self.labels[sample]];
            if *number == ABSENT {
                *number = counts.len() as u16;
                counts.push(0);
                self.classes.push(self.labels[sample]);
            }
            counts[usize::from(*number)] += 1;
            samples.push(sample as u16);
            classes.push(*number);
        }
    }

    /// The best cut among the node's candidates. They come in random order and the first of equals
    /// wins, so stopping at a cut that nothing can beat changes no result.
    fn search<R: Copy + Into<u16>>(&mut self, ranks: &[R], stream: &mut Stream) -> Cut {
        let Training { table, parameters, runtime, .. } = *self.training;
        let (mut best, unbeatable) = (Cut::default(), self.node.best_possible());
        // Once cancelled, the tree ends in leaves and is thrown away.
        while self.candidates.len() < parameters.candidates
            && best.score < unbeatable
            && runtime.check().is_ok()
        {
            let first = self.candidates.len();
            while self.candidates.len() < parameters.candidates.min(first + LANES) {
                let feature = stream.below(table.ncols());
                if !std::mem::replace(&mut self.is_candidate[feature], true) {
                    self.candidates.push(feature);
                }
            }
            let (features, node) = (&self.candidates[first..], &self.node);
            let candidates = Candidates { node, features, ranks, samples: table.nrows() };
            if !self.lanes.improve(runtime.arch(), &mut best, candidates)
                && !self.wide.improve(runtime, &mut best, candidates)
            {
                for &feature in features {
                    self.scalar.improve(
                        &mut best,
                        node,
                        feature,
                        &ranks[feature * table.nrows()..],
                    );
                }
            }
        }
        self.candidates.drain(..).for_each(|feature| self.is_candidate[feature] = false);
        best
    }

    /// Orders the node's samples by side of the cut.
    fn apply<R: Copy + Into<u16>>(
        &mut self,
        cut: Cut,
        run: &mut [usize],
        ranks: &[R],
    ) -> Decision<usize> {
        let table = self.training.table;
        let (values, ranks) =
            (table.column_slice(cut.feature), &ranks[cut.feature * table.nrows()..]);
        self.left_counts.clear();
        self.left_counts.resize(self.node.counts.len(), 0);
        let (mut middle, mut end) = (0, run.len());
        // The highest-ranked sample on the left and the lowest on the right, as `rank << 16 | sample`.
        let (mut below, mut above) = (0, u32::MAX);
        for (&sample, &class) in self.node.samples.iter().zip(&self.node.classes) {
            let rank: u16 = ranks[usize::from(sample)].into();
            let (left, key) = (rank <= cut.rank, (u32::from(rank) << 16) | u32::from(sample));
            below = below.max(if left { key } else { 0 });
            above = above.min(if left { u32::MAX } else { key });
            // Written to both ends, so that there is no branch; the wrong copy is overwritten.
            (run[middle], run[end - 1]) = (usize::from(sample), usize::from(sample));
            middle += usize::from(left);
            end -= usize::from(!left);
            self.left_counts[usize::from(class)] += u32::from(left);
        }
        let (low, high) = (values[(below & 0xffff) as usize], values[(above & 0xffff) as usize]);
        let (mut left_squares, mut right_squares) = (0.0, 0.0);
        for (&left, &count) in self.left_counts.iter().zip(&self.node.counts) {
            left_squares += f64::from(left).powi(2);
            right_squares += f64::from(count - left).powi(2);
        }
        let after = left_squares / middle as f64 + right_squares / (run.len() - middle) as f64;
        Decision::Split {
            feature: cut.feature,
            threshold: midway(low, high).unwrap_or(low),
            left: middle,
            gain: after - self.node.squares() as f64 / run.len() as f64,
        }
    }

    /// The commonest class of the node; of several, a random one.
    fn majority(&self, stream: &mut Stream) -> usize {
        if let [only] = self.classes[..] {
            return only;
        }
        let most = self.node.counts.iter().max();
        let tied =
            self.classes.iter().zip(&self.node.counts).filter(|(_, count)| Some(*count) == most);
        let tied: Vec<usize> = tied.map(|(&class, _)| class).collect();
        tied[stream.below(tied.len())]
    }
}
