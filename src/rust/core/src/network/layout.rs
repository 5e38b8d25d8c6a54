//! Places for the nodes of a small graph, by stress majorization (Gansner, Koren and North 2004).

use std::collections::VecDeque;

use ndarray::Array2;
use rayon::prelude::*;

use crate::array::{self, Columns, ColumnsMut};
use crate::multivariate::pca::pca;
use crate::summary::range;
use crate::{Result, Runtime};

/// A number of nodes, and the edges between them.
pub type Graph = (usize, Vec<(usize, usize)>);

/// The steps between all nodes. Those that no path joins count as one step beyond the longest path.
fn steps(nodes: usize, edges: &[(usize, usize)]) -> Result<Array2<f64>> {
    let mut neighbours = vec![Vec::new(); nodes];
    for &(a, b) in edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let mut steps = array::from_fn(nodes, nodes, |a, b| if a == b { 0.0 } else { f64::NAN })?;
    for start in 0..nodes {
        let (steps, mut queue) = (steps.column_slice_mut(start), VecDeque::from([start]));
        while let Some(node) = queue.pop_front() {
            for &next in &neighbours[node] {
                if steps[next].is_nan() {
                    steps[next] = steps[node] + 1.0;
                    queue.push_back(next);
                }
            }
        }
    }
    let beyond = steps.flat().iter().copied().fold(0.0, f64::max) + 1.0;
    steps.flat_mut().iter_mut().filter(|step| step.is_nan()).for_each(|step| *step = beyond);
    Ok(steps)
}

/// For each graph, the nodes × 2 places. They lie around zero, turned to lie flat, and an edge is
/// about 1 long. The same graph always gets the same places.
pub fn flat_layouts(graphs: &[Graph], runtime: &Runtime) -> Result<Vec<Array2<f64>>> {
    runtime.expect(graphs.len());
    let flat = |(nodes, edges): &Graph| {
        let mut places = array::from_fn(*nodes, 2, |node, axis| [node as f64, 0.0][axis])?;
        if *nodes > 2 {
            let free = layout(*nodes, edges, runtime)?.transposed()?;
            let scores = pca(free.view(), 2, &runtime.inner())?.scores;
            places.flat_mut()[..scores.len()].copy_from_slice(scores.flat());
        }
        for along in places.flat_mut().chunks_mut((*nodes).max(1)) {
            let (low, high) = range(along);
            along.iter_mut().for_each(|place| *place -= (low + high) / 2.0);
        }
        runtime.step().map(|()| places)
    };
    graphs.par_iter().with_max_len(1).map(flat).collect()
}

/// 2 × nodes.
fn layout(nodes: usize, edges: &[(usize, usize)], runtime: &Runtime) -> Result<Array2<f64>> {
    // A round takes the square of the nodes, so a family of thousands gets fewer.
    let rounds = (400_000_000 / nodes.max(1).pow(2)).clamp(30, 400);
    let steps = steps(nodes, edges)?;
    // A sunflower's spiral, on which no two nodes start together or in line.
    let spiral = |node: usize| {
        let (radius, angle) = ((node as f64 + 0.5).sqrt(), node as f64 * 2.399_963);
        [radius * libm::cos(angle), radius * libm::sin(angle)]
    };
    let mut places: Vec<[f64; 2]> = (0..nodes).map(spiral).collect();
    for round in 0..if nodes > 1 { rounds } else { 0 } {
        runtime.check()?;
        for node in 0..nodes {
            let (own, mut sum, mut total) = (places[node], [0.0; 2], 0.0);
            for (other, &wanted) in
                places.iter().zip(steps.column_slice(node)).filter(|pair| *pair.1 > 0.0)
            {
                // Equal weights untangle the graph first; then near nodes count most.
                let weight = if round < rounds / 2 { 1.0 } else { wanted.powi(-2) };
                let gap = [own[0] - other[0], own[1] - other[1]];
                let stretch = wanted / (gap[0] * gap[0] + gap[1] * gap[1]).sqrt().max(1e-9);
                (0..2).for_each(|axis| sum[axis] += weight * (other[axis] + stretch * gap[axis]));
                total += weight;
            }
            places[node] = sum.map(|sum| sum / total);
        }
    }
    Ok(array::from_vec(2, nodes, places.into_flattened()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::squared_distance;

    #[test]
    fn a_chain_is_laid_out_straight_however_it_is_numbered() {
        let edges = [(3, 0), (0, 5), (5, 1), (1, 4), (4, 2)];
        let places = layout(6, &edges, &Runtime::default()).unwrap();
        let ends = squared_distance(places.column_slice(3), places.column_slice(2)).sqrt();
        assert!((ends - 5.0).abs() < 0.05, "{ends}");
    }
}
