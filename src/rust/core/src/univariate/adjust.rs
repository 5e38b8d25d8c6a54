//! Adjusting p-values for the number of tests.

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::summary::{sort_tagged, step_up};

/// How m p-values are adjusted, ranked from the smallest. Those that R's `p.adjust()` has agree
/// with it.
#[derive(Clone, Copy, Debug)]
pub enum Adjustment {
    /// They stay as they are.
    None,
    /// p·m.
    Bonferroni,
    /// 1 − (1 − p)^m (Šidák 1967).
    Sidak,
    /// The running maximum of p·(m + 1 − rank), from the smallest up (Holm 1979).
    Holm,
    /// The running minimum of the same, from the largest down (Hochberg 1988).
    Hochberg,
    /// Closed testing with Simes's test (Hommel 1988).
    Hommel,
    /// The running minimum of p·m/rank, which controls the false discovery rate.
    BenjaminiHochberg,
    /// That times 1 + 1/2 + … + 1/m, which holds under any dependence.
    BenjaminiYekutieli,
    /// Benjamini-Hochberg times the share of true nulls, estimated from p-values of `lambda` or more.
    Storey {
        /// From 0 to below 1. The true nulls are the p-values that reach it, over 1 − `lambda`.
        lambda: f64,
    },
    /// p·m/rank without the running minimum, as `FSA::dunnTest(method = "bh")` reports it.
    Fsa,
}

/// Missing p-values stay missing and do not count as tests.
pub fn adjust(p: &[f64], method: Adjustment) -> Vec<f64> {
    let mut order: Vec<_> = p.iter().copied().zip(0..).filter(|own| !own.0.is_nan()).collect();
    sort_tagged(&mut order);
    // The first of equal p-values gets the highest rank, as in FSA. No other method minds.
    for equal in order.chunk_by_mut(|a, b| a.0 == b.0) {
        equal.sort_unstable_by_key(|own| Reverse(own.1));
    }
    let sorted: Vec<f64> = order.iter().map(|own| own.0).collect();
    let mut adjusted = vec![f64::NAN; p.len()];
    for ((_, index), value) in order.into_iter().zip(adjust_sorted(&sorted, method)) {
        adjusted[index] = value.min(1.0);
    }
    adjusted
}

/// Adjusts each of `families` interleaved sets on its own: one contrast across all features.
pub fn adjust_interleaved(p: &[f64], families: usize, method: Adjustment) -> Vec<f64> {
    let family = |first| p.iter().skip(first).step_by(families).copied().collect::<Vec<_>>();
    let adjusted: Vec<_> =
        (0..families).into_par_iter().map(|first| adjust(&family(first), method)).collect();
    (0..p.len()).map(|index| adjusted[index % families][index / families]).collect()
}

fn adjust_sorted(p: &[f64], method: Adjustment) -> Vec<f64> {
    let m = p.len() as f64;
    let times = |factor: &dyn Fn(f64) -> f64| -> Vec<f64> {
        p.iter().enumerate().map(|(index, p)| p * factor(index as f64 + 1.0)).collect()
    };
    match method {
        Adjustment::None => p.to_vec(),
        Adjustment::Bonferroni => times(&|_| m),
        Adjustment::Sidak => p.iter().map(|p| -(m * (-p).ln_1p()).exp_m1()).collect(),
        Adjustment::Holm => step_down(times(&|rank| m + 1.0 - rank)),
        Adjustment::Hochberg => step_up(times(&|rank| m + 1.0 - rank)),
        Adjustment::Hommel => hommel(p),
        Adjustment::BenjaminiHochberg => step_up(times(&|rank| m / rank)),
        Adjustment::BenjaminiYekutieli => {
            let harmonic: f64 = (1..=p.len()).map(|rank| 1.0 / rank as f64).sum();
            step_up(times(&|rank| harmonic * m / rank))
        }
        Adjustment::Storey { lambda } => {
            // With no large p-value the estimate would be 0, and every q with it; assume all null.
            let large = p.iter().filter(|&&p| p >= lambda).count() as f64;
            let nulls = if large > 0.0 { m.min(large / (1.0 - lambda)) } else { m };
            step_up(times(&|rank| nulls / rank))
        }
        Adjustment::Fsa => times(&|rank| m / rank),
    }
}

fn step_down(mut values: Vec<f64>) -> Vec<f64> {
    (1..values.len()).for_each(|at| values[at] = values[at].max(values[at - 1]));
    values
}

/// Hommel's adjustment in O(m log m), after Meijer, Krebs and Goeman (2019).
///
/// With S(k) the Simes p-value of the k largest p-values, the adjusted value of p is the largest
/// min(k·p, S(k)) over k. S(k)/k is the least slope from (m − k, 0) to a point (rank, p) on its
/// right, so it is found on the lower convex hull of those points.
fn hommel(p: &[f64]) -> Vec<f64> {
    let slope = |from: usize, to: usize| (p[to] - p[from]) / (to - from) as f64;
    let mut hull: Vec<usize> = Vec::new();
    let mut simes = Vec::with_capacity(p.len());
    for first in (0..p.len()).rev() {
        while matches!(hull[..], [.., far, near] if slope(first, near) >= slope(near, far)) {
            hull.pop();
        }
        hull.push(first);
        let height = |at: usize| p[hull[at]] / (hull[at] - first + 1) as f64;
        let lowest = first_where(hull.len() - 1, |at| height(at) <= height(at + 1));
        simes.push((p.len() - first) as f64 * height(lowest));
    }
    let adjusted = p.iter().map(|&p| {
        // k·p rises with k and S(k) falls, so the largest minimum is where they cross.
        let crossed = first_where(simes.len(), |at| (at + 1) as f64 * p >= simes[at]);
        simes.get(crossed).map_or(0.0, |&value| value).max(crossed as f64 * p)
    });
    adjusted.collect()
}

/// The first of `0..end` for which `holds`, which then holds for the rest; or `end`.
fn first_where(mut end: usize, holds: impl Fn(usize) -> bool) -> usize {
    let mut start = 0;
    while start < end {
        let middle = (start + end) / 2;
        if holds(middle) {
            end = middle;
        } else {
            start = middle + 1;
        }
    }
    start
}
