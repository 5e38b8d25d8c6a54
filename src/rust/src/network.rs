//! Sets of features, and drawings of the network.

use extendr_api::prelude::*;
use peakstats_core::network::enrichment::{self, Design};
use peakstats_core::network::layout::flat_layouts;

use crate::convert::{counts, groups, index_lists, index_pairs, matrix, view};
use crate::session::Session;

#[extendr]
#[allow(clippy::too_many_arguments, reason = "they are R's arguments, one for one")]
fn rs_enrichment(
    table: RMatrix<f64>,
    sets: List,
    group: &[i32],
    strata: &[i32],
    ranks: bool,
    permutations: usize,
    seed: i64,
    session: Session,
) -> List {
    let (table, sets) = (view(&table), index_lists(&sets));
    let design =
        Design { groups: &groups(group), strata: &groups(strata), ranks, permutations, seed };
    session.run(
        |runtime| enrichment::test(table, &sets, &design, runtime),
        |found| {
            list!(
                explained = found.explained,
                means = matrix(found.means),
                statistic = found.statistic,
                reached = counts(found.reached)
            )
        },
    )
}

/// Of several graphs, each with its number of `nodes` and the ends of its `edges`.
#[extendr]
fn rs_layouts(nodes: &[i32], edges: List, session: Session) -> List {
    let graph = |(&nodes, ends): (&i32, Robj)| (nodes as usize, index_pairs(&ends));
    let graphs: Vec<_> = nodes.iter().zip(edges.values()).map(graph).collect();
    let present =
        |places: Vec<_>| List::from_values(places.into_iter().map(matrix).collect::<Vec<_>>());
    session.run(|runtime| flat_layouts(&graphs, runtime), present)
}

extendr_module! {
    mod network;
    fn rs_enrichment;
    fn rs_layouts;
}
