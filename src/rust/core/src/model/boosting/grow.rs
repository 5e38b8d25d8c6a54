//! The rounds of boosting, and the tree of each.

use super::bounds::{MOST_SAMPLES, Orders};
use super::search::{Cut, Search, Slopes, Sorted, Sums};
use super::{Boosted, Candidate, Ensemble, first_margin};
use crate::model::Labelled;
use crate::model::validation::Validation;
use crate::random::{Purpose, Stream};
use crate::trees::{Decision, Grower, Node, Side, Tree, partition};
use crate::{Error, Groups, Result, Runtime};

/// Training samples, ready for any candidate.
pub(super) struct Learner<'a> {
    sorted: Sorted,
    orders: Orders,
    labels: Vec<usize>,
    units: Groups,
    outputs: usize,
    seed: i64,
    runtime: &'a Runtime,
}

/// What a node would be as a leaf.
#[derive(Clone, Copy)]
struct Stump {
    value: f32,
    cover: f32,
}

impl<'a> Learner<'a> {
    pub fn new(data: &Labelled<'a>, validation: &Validation, rows: &[usize]) -> Result<Self> {
        if rows.len() > MOST_SAMPLES {
            return Err(Error::invalid("Boosting takes at most 32,768 samples."));
        }
        let sorted = Sorted::new(data, rows)?;
        Ok(Self {
            orders: Orders::new(&sorted)?,
            sorted,
            labels: data.labels_of(rows),
            units: validation.units_of(rows),
            outputs: if data.classes == 2 { 1 } else { data.classes },
            seed: validation.seed,
            runtime: data.runtime,
        })
    }

    pub fn boost(&self, settings: &Candidate) -> Result<Ensemble> {
        let outputs = self.outputs;
        let mut margins = vec![first_margin(outputs); self.labels.len() * outputs];
        let (mut trees, mut inside) = (Vec::new(), vec![[0.0; 2]; MOST_SAMPLES]);
        for round in 0..settings.rounds {
            let each = margins.chunks(outputs).zip(&self.labels);
            let slopes: Vec<_> = each.flat_map(|(own, &label)| derivatives(own, label)).collect();
            for output in 0..outputs {
                self.runtime.check()?;
                let stream = Stream::nested(self.seed, Purpose::Boosting, round, output);
                let own = |sample: usize| slopes[sample * outputs + output];
                let boosted = self.grow(own, &mut inside, settings, stream);
                for (sample, margins) in margins.chunks_mut(outputs).enumerate() {
                    let leaf = boosted.tree.route(|feature| Some(self.value(feature, sample)));
                    margins[output] += leaf.expect("a new tree is whole");
                }
                trees.push(boosted);
            }
        }
        Ok(Ensemble { trees, outputs })
    }

    fn value(&self, feature: usize, sample: usize) -> f64 {
        let value = f64::from(self.sorted.values(feature / 2)[sample]);
        if feature % 2 == 1 { -value } else { value }
    }

    /// The samples of one tree, whole units at a time, and for each feature whether it may be used.
    fn draw(&self, settings: &Candidate, mut stream: Stream) -> (Vec<usize>, Vec<bool>) {
        let drawn = self.units.members.iter().filter(|_| stream.uniform() < settings.rows);
        let mut bag: Vec<usize> = drawn.flatten().copied().collect();
        bag.sort_unstable();
        let columns = self.sorted.columns();
        let count = ((settings.columns * columns as f64) as usize).max(1);
        let mut allowed = vec![count == columns; columns];
        if count < columns {
            let mut pool: Vec<usize> = (0..columns).collect();
            (0..count).for_each(|taken| allowed[stream.take(&mut pool, taken)] = true);
        }
        (bag, allowed)
    }

    /// `inside` is all zeros, before and after.
    fn grow(
        &self,
        slopes: impl Fn(usize) -> Slopes,
        inside: &mut [Slopes],
        settings: &Candidate,
        stream: Stream,
    ) -> Boosted {
        let (mut bag, allowed) = self.draw(settings, stream);
        let (mut stumps, mut spare, mut grower) = (Vec::new(), Vec::new(), Grower::new(Side::Left));
        // The shorter orders that the node's ancestors made, each with its depth.
        let mut narrowed: Vec<(usize, Orders)> = Vec::new();
        let tree = grower.grow(&mut bag, |samples, depth| {
            let mut total = Sums::default();
            samples.iter().for_each(|&sample| total.add(slopes(sample)));
            stumps.push(stump(total, settings));
            let light = total.second < 2.0 * f64::from(settings.child_weight) * (1.0 - 1e-12);
            if depth >= settings.depth || samples.len() < 2 || light {
                return Decision::Leaf(());
            }
            samples.iter().for_each(|&sample| inside[sample] = slopes(sample));
            narrowed.retain(|made| made.0 < depth);
            let orders = narrowed.last().map_or(&self.orders, |made| &made.1);
            // Narrowing costs more than a pass, so it pays only if many nodes are still to come.
            if 4 * samples.len() < orders.samples
                && total.second > 16.0
                && depth + 1 < settings.depth
            {
                narrowed.push((depth, orders.narrowed(inside, samples.len())));
            }
            let orders = narrowed.last().map_or(&self.orders, |made| &made.1);
            let search = Search { sorted: &self.sorted, slopes: inside, total, settings };
            let cut = search.best(orders, &allowed, self.runtime);
            samples.iter().for_each(|&sample| inside[sample] = [0.0; 2]);
            cut.map_or(Decision::Leaf(()), |cut| {
                let (feature, threshold) = question(cut);
                let goes_left = |sample| self.value(feature, sample) <= threshold;
                let left = partition(samples, &mut spare, goes_left);
                Decision::Split { feature, threshold, gain: f64::from(cut.gain), left }
            })
        });
        let mut boosted = Boosted { tree: Tree { nodes: Vec::new() }, covers: Vec::new() };
        copy_pruned(tree, &stumps, 0, settings.gamma, &mut boosted);
        boosted
    }
}

/// For each output of one sample. XGBoost doubles the second derivative of several classes.
fn derivatives(margins: &[f32], label: usize) -> Vec<Slopes> {
    let exp = |power: f32| libm::exp(f64::from(power)) as f32;
    let slopes = |share: f32, own: bool, factor: f32| {
        [share - f32::from(own), (factor * share * (1.0 - share)).max(1e-16)]
    };
    if let [margin] = *margins {
        return vec![slopes(1.0 / (exp((-margin).min(88.7)) + 1.0), label == 1, 1.0)];
    }
    let most = margins.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let total = margins.iter().map(|margin| f64::from(exp(margin - most))).sum::<f64>() as f32;
    let each = margins.iter().enumerate();
    each.map(|(class, margin)| slopes(exp(margin - most) / total, class == label, 2.0)).collect()
}

fn stump(total: Sums, settings: &Candidate) -> Stump {
    let light = total.second < f64::from(settings.child_weight) || total.second <= 0.0;
    let weight =
        if light { 0.0 } else { -total.first / (total.second + f64::from(settings.lambda)) };
    Stump { value: weight as f32 * settings.rate, cover: total.second as f32 }
}

/// The feature and threshold of a [`Tree`] that make the cut.
fn question(cut: Cut) -> (usize, f64) {
    if cut.missing_low {
        (2 * cut.column + 1, f64::from(-cut.threshold))
    } else {
        (2 * cut.column, f64::from(libm::nextafterf(cut.threshold, f32::NEG_INFINITY)))
    }
}

/// Appends the subtree at `node`. A split that gains less than `gamma` stays only for one below it.
fn copy_pruned(grown: &Tree<()>, stumps: &[Stump], node: usize, gamma: f32, to: &mut Boosted) {
    let start = to.covers.len();
    to.tree.nodes.push(Node::Leaf(stumps[node].value));
    to.covers.push(stumps[node].cover);
    if let Node::Split { feature, threshold, right, gain } = grown.nodes[node] {
        copy_pruned(grown, stumps, node + 1, gamma, to);
        let middle = to.covers.len();
        copy_pruned(grown, stumps, right, gamma, to);
        if to.covers.len() == start + 3 && gain < f64::from(gamma) {
            to.tree.nodes.truncate(start + 1);
            to.covers.truncate(start + 1);
        } else {
            to.tree.nodes[start] = Node::Split { feature, threshold, right: middle, gain };
        }
    }
}
