//! The random forest. Its trees go to R as plain columns, one entry a node.

use extendr_api::prelude::*;
use peakstats_core::distribution::binomial_limits;
use peakstats_core::forest::{self, Forest, Parameters, Proximity};
use peakstats_core::trees::{Node, Tree};

use crate::convert::{counts, groups, index, indices, matrix, numbers, positions, view};
use crate::options::choice;
use crate::session::Session;

/// `target` is a split's right child within its tree, or a leaf's class. A leaf has no `feature`.
fn node_columns(trees: &[Tree<usize>]) -> List {
    let nodes = trees.iter().flat_map(|tree| &tree.nodes).map(|node| match *node {
        Node::Leaf(class) => (None, f64::NAN, class),
        Node::Split { feature, threshold, right, .. } => (Some(feature), threshold, right),
    });
    let nodes: Vec<_> = nodes.collect();
    list!(
        sizes = trees.iter().map(|tree| tree.nodes.len() as i32).collect::<Vec<_>>(),
        feature = positions(nodes.iter().map(|node| node.0)),
        threshold = numbers(nodes.iter().map(|node| node.1)),
        target = positions(nodes.iter().map(|node| Some(node.2)))
    )
}

fn present(fit: Forest) -> List {
    let reached = fit.reached.map(|reached| {
        list!(
            by_measure = counts(reached.by_measure),
            pooled = counts(reached.pooled),
            accuracy = counts([reached.accuracy])
        )
    });
    list!(
        trees = node_columns(&fit.trees),
        predicted = positions(fit.predicted),
        votes = matrix(fit.votes),
        error_trace = matrix(fit.error_trace),
        proximity = fit.proximity.map_or_else(|| ().into(), matrix),
        importance = matrix(fit.importance),
        accuracy_drop = fit.accuracy_drop,
        reached = reached.map_or_else(|| ().into(), Robj::from)
    )
}

#[extendr]
#[allow(clippy::too_many_arguments, reason = "they are R's arguments, one for one")]
fn rs_forest(
    table: RMatrix<f64>,
    group: &[i32],
    units: &[i32],
    trees: usize,
    candidates: usize,
    balanced: bool,
    replace: bool,
    permutations: usize,
    proximity: Robj,
    seed: i64,
    session: Session,
) -> List {
    const PROXIMITIES: [(&str, Proximity); 3] =
        [("none", Proximity::None), ("oob", Proximity::OutOfBag), ("all", Proximity::All)];
    let (table, proximity) = (view(&table), choice("proximity", &proximity, &PROXIMITIES));
    let work = |runtime: &_| {
        let proximity = proximity?;
        let parameters =
            Parameters { trees, candidates, balanced, replace, permutations, proximity, seed };
        forest::fit(table, &indices(group), &groups(units), &parameters, runtime)
    };
    session.run(work, present)
}

#[extendr]
fn rs_forest_q(importance: &[f64], pooled: &[f64], forests: usize) -> Robj {
    numbers(forest::q_values(importance, pooled, forests))
}

#[extendr]
fn rs_forest_votes(
    table: RMatrix<f64>,
    sizes: &[i32],
    feature: &[i32],
    threshold: &[f64],
    target: &[i32],
    classes: usize,
    session: Session,
) -> List {
    let table = view(&table);
    let mut nodes =
        feature.iter().zip(threshold).zip(target).map(|((&feature, &threshold), &target)| {
            let target = index(target).unwrap_or(usize::MAX);
            match index(feature) {
                Some(feature) => Node::Split { feature, threshold, right: target, gain: 0.0 },
                None => Node::Leaf(target),
            }
        });
    let tree = |&size: &i32| Tree { nodes: nodes.by_ref().take(size as usize).collect() };
    let trees: Vec<Tree<usize>> = sizes.iter().map(tree).collect();
    session.run(|runtime| forest::predict(&trees, classes, table, runtime), matrix)
}

#[extendr]
fn rs_binomial_limits(successes: &[i32], trials: &[i32]) -> List {
    let limits = successes
        .iter()
        .zip(trials)
        .map(|(&hits, &all)| binomial_limits(hits as usize, all as usize));
    let (low, high): (Vec<f64>, Vec<f64>) = limits.unzip();
    list!(conf_low = numbers(low), conf_high = numbers(high))
}

extendr_module! {
    mod forest;
    fn rs_forest;
    fn rs_forest_q;
    fn rs_forest_votes;
    fn rs_binomial_limits;
}
