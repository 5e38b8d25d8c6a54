//! Drawing a bag of samples and growing a tree on it until its leaves are pure.

use std::ops::Range;

use super::lanes::{Candidates, LANES, LaneSearch};
use super::ranks::Ranks;
use super::split::{Cut, NodeSamples, ScalarSearch};
use super::wide::WideSearch;
use super::{Node, Training, Tree};
use crate::array::Columns;
use crate::random::Stream;

const ABSENT: u16 = u16::MAX;

/// Its buffers are reused, but nothing carries over from one tree to the next.
pub(super) struct Grower<'a, 'table> {
    training: &'a Training<'a, 'table>,
    labels: &'a [usize],
    /// The units to draw from, and how many to draw from each list.
    strata: Vec<Vec<usize>>,
    draws: usize,
    tree: Tree,
    /// Each node's samples are a run of the bag.
    bag: Vec<usize>,
    spare: Vec<usize>,
    /// Runs still to be made into nodes, with the split whose right child they are.
    pending: Vec<(Range<usize>, Option<usize>)>,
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

impl<'a, 'table> Grower<'a, 'table> {
    pub fn new(training: &'a Training<'a, 'table>, labels: &'a [usize]) -> Self {
        let (parameters, units) = (training.parameters, training.units.count());
        let classes = training.units.by_class(|sample| labels[sample]);
        let numbers = vec![ABSENT; classes.count()];
        let smallest = classes.members.iter().map(Vec::len).min().unwrap_or(0);
        let (strata, draws) = match (parameters.balanced, parameters.replace) {
            (true, _) => (classes.members, smallest.div_ceil(2)),
            (false, true) => (vec![(0..units).collect()], units),
            (false, false) => (vec![(0..units).collect()], (units * 632).div_ceil(1000)),
        };
        Self {
            training,
            labels,
            strata,
            draws,
            tree: Tree::default(),
            bag: Vec::new(),
            spare: Vec::new(),
            pending: Vec::new(),
            node: NodeSamples::default(),
            numbers,
            classes: Vec::new(),
            left_counts: Vec::new(),
            candidates: Vec::new(),
            is_candidate: vec![false; training.table.ncols()],
            scalar: ScalarSearch::default(),
            lanes: LaneSearch::new(&training.networks),
            wide: WideSearch::default(),
        }
    }

    /// The tree, and the samples that it saw.
    pub fn grow(&mut self, stream: &mut Stream) -> (&Tree, &[usize]) {
        self.draw_bag(stream);
        let training = self.training;
        match &training.ranks {
            Ranks::Narrow(ranks) => self.grow_nodes(ranks, stream),
            Ranks::Wide(ranks) => self.grow_nodes(ranks, stream),
        }
        (&self.tree, &self.bag)
    }

    fn draw_bag(&mut self, stream: &mut Stream) {
        self.bag.clear();
        for units in &self.strata {
            self.spare.clone_from(units);
            for taken in 0..self.draws {
                let unit = if self.training.parameters.replace {
                    units[stream.below(units.len())]
                } else {
                    stream.take(&mut self.spare, taken)
                };
                self.bag.extend(self.training.units.members[unit].iter().copied());
            }
        }
    }

    fn grow_nodes<R: Copy + Into<u16>>(&mut self, ranks: &[R], stream: &mut Stream) {
        self.tree.nodes.clear();
        self.pending.push((0..self.bag.len(), None));
        while let Some((run, parent)) = self.pending.pop() {
            let index = self.tree.nodes.len();
            if let Some(Node::Split { right, .. }) =
                parent.map(|parent| &mut self.tree.nodes[parent])
            {
                *right = index;
            }
            self.enter(run.clone());
            let cut =
                if self.classes.len() > 1 { self.search(ranks, stream) } else { Cut::default() };
            if cut.score == 0.0 {
                self.tree.nodes.push(Node::Leaf { class: self.majority(stream) });
                continue;
            }
            let (node, middle) = self.apply(cut, run.clone(), ranks);
            self.tree.nodes.push(node);
            self.pending.extend([(middle..run.end, Some(index)), (run.start..middle, None)]);
        }
    }

    fn enter(&mut self, run: Range<usize>) {
        self.classes.drain(..).for_each(|class| self.numbers[class] = ABSENT);
        let NodeSamples { samples, classes, counts } = &mut self.node;
        samples.clear();
        classes.clear();
        counts.clear();
        for &sample in &self.bag[run] {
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

    /// Orders the run by side of the cut. Returns the split and where its right side starts.
    fn apply<R: Copy + Into<u16>>(
        &mut self,
        cut: Cut,
        run: Range<usize>,
        ranks: &[R],
    ) -> (Node, usize) {
        let table = self.training.table;
        let (values, ranks) =
            (table.column_slice(cut.feature), &ranks[cut.feature * table.nrows()..]);
        self.left_counts.clear();
        self.left_counts.resize(self.node.counts.len(), 0);
        let (mut middle, mut end) = (run.start, run.end);
        // The highest-ranked sample on the left and the lowest on the right, as `rank << 16 | sample`.
        let (mut below, mut above) = (0, u32::MAX);
        for (&sample, &class) in self.node.samples.iter().zip(&self.node.classes) {
            let rank: u16 = ranks[usize::from(sample)].into();
            let (left, key) = (rank <= cut.rank, (u32::from(rank) << 16) | u32::from(sample));
            below = below.max(if left { key } else { 0 });
            above = above.min(if left { u32::MAX } else { key });
            // Written to both ends, so that there is no branch; the wrong copy is overwritten.
            (self.bag[middle], self.bag[end - 1]) = (usize::from(sample), usize::from(sample));
            middle += usize::from(left);
            end -= usize::from(!left);
            self.left_counts[usize::from(class)] += u32::from(left);
        }
        let (low, high) = (values[(below & 0xffff) as usize], values[(above & 0xffff) as usize]);
        let midway = low / 2.0 + high / 2.0;
        let (mut left_squares, mut right_squares) = (0.0, 0.0);
        for (&left, &count) in self.left_counts.iter().zip(&self.node.counts) {
            left_squares += f64::from(left).powi(2);
            right_squares += f64::from(count - left).powi(2);
        }
        let after =
            left_squares / (middle - run.start) as f64 + right_squares / (run.end - middle) as f64;
        let split = Node::Split {
            feature: cut.feature,
            threshold: if (low..high).contains(&midway) { midway } else { low },
            right: 0,
            gain: after - self.node.squares() as f64 / run.len() as f64,
        };
        (split, middle)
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
