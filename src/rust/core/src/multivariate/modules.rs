//! Modulated modularity clustering (Stone and Ayroles 2009): Newman's spectral splits of a graph whose
//! weights are exp((|r| − 1) / σ²), at the σ that gives the most modular result.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use crate::array::{self, Columns, ColumnsMut};
use crate::linalg::{Eigen, add_multiple, dot};
use crate::random::{Purpose, Stream};
use crate::{Result, Runtime};

/// The least gain of a split or a move, and the least eigenvalue that suggests a split.
const LEAST_GAIN: f64 = 1e-4;
const LEAST_EIGENVALUE: f64 = 1e-8;

/// A partition of the features.
pub struct Modules {
    /// The features of each module.
    pub members: Vec<Vec<usize>>,
    /// Newman's Q: the share of the weight that lies within modules, less what chance would put
    /// there.
    pub modularity: f64,
    /// Whether every eigenvector was found to full accuracy.
    pub converged: bool,
}

/// The result of [`search`].
pub struct Search {
    /// At the best σ, after refinement.
    pub modules: Modules,
    /// The position of that σ.
    pub best: usize,
    /// At each σ, before refinement.
    pub modularities: Vec<f64>,
    /// Each feature's mean |r| with the rest of its module.
    pub degrees: Vec<f64>,
}

/// The largest eigenvalue and its vector by Lanczos's method, restarted from its best so far.
fn leading(matrix: &Array2<f64>, runtime: &Runtime) -> Result<(f64, Vec<f64>, bool)> {
    let size = matrix.nrows();
    let mut stream = Stream::new(0, Purpose::Lanczos, size);
    let mut best = (0.0, (0..size).map(|_| stream.uniform() - 0.5).collect::<Vec<_>>());
    for _ in 0..20 {
        let (mut basis, mut diagonal, mut beside) =
            (Vec::<Vec<f64>>::new(), Vec::new(), Vec::new());
        let mut next = best.1.clone();
        let (mut length, mut scale, mut check_at) = (dot(&next, &next).sqrt(), 0.0f64, 12);
        while basis.len() < 140 {
            runtime.check()?;
            basis.push(next.iter().map(|value| value / length).collect());
            let last = &basis[basis.len() - 1];
            runtime.vectorised(
                #[inline(always)]
                || {
                    for (row, value) in next.iter_mut().enumerate() {
                        *value = dot(matrix.column_slice(row), last);
                    }
                    diagonal.push(dot(&next, last));
                    scale = scale.max(dot(&next, &next).sqrt());
                    // Twice, or rounding lets the vectors already found creep back in.
                    for earlier in basis.iter().rev().chain(&basis) {
                        let overlap = dot(&next, earlier);
                        add_multiple(&mut next, -overlap, earlier);
                    }
                },
            );
            length = dot(&next, &next).sqrt();
            beside.push(length);
            let steps = basis.len();
            let exhausted = steps == size || length <= 1e-14 * scale;
            if !(exhausted || steps == check_at || steps == 140) {
                continue;
            }
            check_at += check_at / 2;
            let entry = |a: usize, b: usize| {
                if a == b {
                    diagonal[a]
                } else if a == b + 1 {
                    beside[b]
                } else {
                    0.0
                }
            };
            let eigen = Eigen::of(array::from_fn(steps, steps, entry)?.view())?;
            let mix = eigen.vectors.column_slice(0);
            best = (eigen.values[0], vec![0.0; size]);
            basis
                .iter()
                .zip(mix)
                .for_each(|(vector, &weight)| add_multiple(&mut best.1, weight, vector));
            if exhausted || length * mix[steps - 1].abs() <= 1e-11 * scale {
                return Ok((best.0, best.1, true));
            }
        }
    }
    Ok((best.0, best.1, false))
}

/// Moves the feature that gains most to the other side, while one does. Gives the split's gain.
fn refine(block: &Array2<f64>, sides: &mut [f64], moving: bool) -> f64 {
    let mut pulls: Vec<f64> = block.each_column().map(|column| dot(column, sides)).collect();
    loop {
        let gain = |at: usize| 2.0 * (block[[at, at]] - sides[at] * pulls[at]);
        let best =
            (0..sides.len()).fold(0, |best, at| if gain(at) > gain(best) { at } else { best });
        if !moving || gain(best) < LEAST_GAIN {
            break;
        }
        sides[best] = -sides[best];
        add_multiple(&mut pulls, 2.0 * sides[best], block.column_slice(best));
    }
    dot(sides, &pulls) / 2.0
}

fn cluster(
    correlations: ArrayView2<f64>,
    sigma: f64,
    refined: bool,
    runtime: &Runtime,
) -> Result<Modules> {
    let count = correlations.nrows();
    // Weights below 1e-100, whose products would be slow subnormal numbers, are zero. So are those
    // of unknown correlations.
    let weights = array::from_fn(count, count, |a, b| {
        let power = (correlations[[a, b]].abs() - 1.0) / (sigma * sigma);
        if a != b && power > -230.0 { power.exp() } else { 0.0 }
    })?;
    let strengths: Vec<f64> = weights.each_column().map(|column| column.iter().sum()).collect();
    let total = strengths.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let mut found = Modules { members: Vec::new(), modularity: 0.0, converged: true };
    let mut open = vec![(0..count).collect::<Vec<_>>()];
    while let Some(members) = open.pop() {
        let mut block = array::zeros(members.len(), members.len())?;
        for (at, &b) in members.iter().enumerate() {
            let (column, source, share) =
                (block.column_slice_mut(at), weights.column_slice(b), strengths[b] / total);
            column
                .iter_mut()
                .zip(&members)
                .for_each(|(value, &a)| *value = source[a] - strengths[a] * share);
            column[at] -= column.iter().sum::<f64>();
        }
        let (value, vector, converged) = leading(&block, runtime)?;
        found.converged &= converged;
        let mut sides: Vec<f64> =
            vector.iter().map(|&entry| if entry < 0.0 { -1.0 } else { 1.0 }).collect();
        let divided = value >= LEAST_EIGENVALUE && sides.contains(&-sides[0]);
        let gain = if divided { refine(&block, &mut sides, refined) } else { 0.0 };
        if gain > LEAST_GAIN {
            let side = |wanted| {
                members
                    .iter()
                    .zip(&sides)
                    .filter(|pair| *pair.1 == wanted)
                    .map(|pair| *pair.0)
                    .collect()
            };
            open.extend([side(-1.0), side(1.0)]);
            found.modularity += gain / total;
        } else {
            found.members.push(members);
        }
    }
    Ok(found)
}

/// Clusters at each of `sigmas`, and again at the best while moving single features across each
/// split. `correlations` is features × features, with NaN where one is unknown.
pub fn search(correlations: ArrayView2<f64>, sigmas: &[f64], runtime: &Runtime) -> Result<Search> {
    runtime.expect(sigmas.len());
    let modularities = sigmas.par_iter().map(|&sigma| {
        let modularity = cluster(correlations, sigma, false, runtime)?.modularity;
        runtime.step().map(|()| modularity)
    });
    let modularities: Vec<f64> = modularities.collect::<Result<_>>()?;
    let best = (0..sigmas.len())
        .fold(0, |best, at| if modularities[at] > modularities[best] { at } else { best });
    let modules = cluster(correlations, sigmas[best], true, runtime)?;
    let mut degrees = vec![0.0; correlations.nrows()];
    for members in &modules.members {
        for &own in members {
            let others = members
                .iter()
                .filter(|&&other| other != own)
                .map(|&other| correlations[[other, own]].abs());
            degrees[own] =
                others.filter(|r| !r.is_nan()).sum::<f64>() / (members.len() - 1).max(1) as f64;
        }
    }
    Ok(Search { modules, best, modularities, degrees })
}
