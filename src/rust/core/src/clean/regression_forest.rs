//! A forest of regression trees (Breiman 2001) that predicts the gaps of one feature.

use crate::random::Stream;
use crate::summary::mean;
use crate::trees::{Decision, Grower, Side, midway, partition};

const TREES: usize = 100;
/// A node of no more samples is a leaf.
const LEAF: usize = 5;

/// Writes the forest's prediction into `values` wherever `target` is missing. The `predictors` have
/// no gaps.
pub(super) fn fill(values: &mut [f64], target: &[f64], predictors: &[&[f64]], stream: &mut Stream) {
    let (gaps, known): (Vec<usize>, Vec<usize>) =
        (0..values.len()).partition(|&sample| target[sample].is_nan());
    gaps.iter().for_each(|&gap| values[gap] = 0.0);
    let mut criterion = Squares { target, predictors, ..Squares::default() };
    let (mut grower, mut bag) = (Grower::new(Side::Right), Vec::new());
    for _ in 0..TREES {
        bag.clear();
        bag.extend(known.iter().map(|_| known[stream.below(known.len())]));
        bag.extend(&gaps);
        let tree = grower.grow(&mut bag, |samples, _| criterion.decide(samples, stream));
        for &gap in &gaps {
            let level = tree.route(|feature| Some(predictors[feature][gap]));
            values[gap] += level.expect("a tree that was just grown is whole") / TREES as f64;
        }
    }
}

/// The criterion of least squares, with its buffers.
#[derive(Default)]
struct Squares<'a> {
    target: &'a [f64],
    predictors: &'a [&'a [f64]],
    /// The target's values in the node.
    levels: Vec<f64>,
    pool: Vec<usize>,
    sorted: Vec<(f64, f64)>,
    spare: Vec<usize>,
}

impl Squares<'_> {
    /// The gaps follow the drawn samples down the tree, so that it is grown only where they fall.
    fn decide(&mut self, samples: &mut [usize], stream: &mut Stream) -> Decision<f64> {
        let count = samples.partition_point(|&sample| !self.target[sample].is_nan());
        if count == samples.len() {
            return Decision::Leaf(f64::NAN);
        }
        self.levels.clear();
        self.levels.extend(samples[..count].iter().map(|&sample| self.target[sample]));
        let Some((feature, threshold, gain)) = self.search(&samples[..count], stream) else {
            return Decision::Leaf(mean(&self.levels));
        };
        let values = self.predictors[feature];
        let left = partition(samples, &mut self.spare, |sample| values[sample] <= threshold);
        Decision::Split { feature, threshold, gain, left }
    }

    /// The predictor and threshold that lower the sum of squares most, among a third of the
    /// predictors, and by how much: n s² / (left × right), for the sum s of the left deviations.
    fn search(&mut self, drawn: &[usize], stream: &mut Stream) -> Option<(usize, f64, f64)> {
        if drawn.len() <= LEAF {
            return None;
        }
        let size = drawn.len() as f64;
        let centre = self.levels.iter().sum::<f64>() / size;
        let (mut best, mut most) = (None, 0.0);
        self.pool.clear();
        self.pool.extend(0..self.predictors.len());
        for taken in 0..self.pool.len().div_ceil(3) {
            let feature = stream.take(&mut self.pool, taken);
            let (values, pairs) = (self.predictors[feature], drawn.iter().zip(&self.levels));
            self.sorted.clear();
            self.sorted.extend(pairs.map(|(&sample, level)| (values[sample], level - centre)));
            self.sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut sum = 0.0;
            for (pair, left) in self.sorted.windows(2).zip(1..) {
                sum += pair[0].1;
                let score = sum * sum / (f64::from(left) * (size - f64::from(left)));
                if score > most {
                    if let Some(threshold) = midway(pair[0].0, pair[1].0) {
                        (best, most) = (Some((feature, threshold, size * score)), score);
                    }
                }
            }
        }
        best
    }
}
