//! k-means: the search for a good partition, from which `transfers` goes to a local optimum.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::transfers::{Coordinates, coarse, transfer};
use crate::array::{self, Columns, ColumnsMut};
use crate::linalg::squared_distance;
use crate::random::{Purpose, Stream};
use crate::{Error, Result, Runtime};

/// Points (columns) sorted into clusters.
pub struct Partition {
    /// Each point's cluster, from 0.
    pub labels: Vec<usize>,
    /// One column a cluster.
    pub centres: Array2<f64>,
    /// The number of points in each cluster.
    pub sizes: Vec<f64>,
}

impl Partition {
    /// Works out the means and sizes of the `count` clusters that `labels` give.
    #[inline(always)]
    pub fn new(points: ArrayView2<f64>, labels: Vec<usize>, count: usize) -> Result<Self> {
        let (mut centres, mut sizes) = (array::zeros(points.nrows(), count)?, vec![0.0; count]);
        for (point, &label) in points.each_column().zip(&labels) {
            sizes[label] += 1.0;
            f64::shift(centres.column_slice_mut(label), point, 1.0 / sizes[label]);
        }
        Ok(Self { labels, centres, sizes })
    }

    /// Each cluster's sum of squared distances to its centre.
    #[inline(always)]
    pub fn within(&self, points: ArrayView2<f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.sizes.len()];
        for (point, &label) in points.each_column().zip(&self.labels) {
            sums[label] += squared_distance(point, self.centres.column_slice(label));
        }
        sums
    }
}

/// Starts alternate between k-means++ seeds (Arthur and Vassilvitskii 2007), which suit distinct
/// clusters, and random partitions, which suit vague ones. Then come twice as many jumps, up to
/// `MOST_JUMPS`, each of which dissolves one cluster of the best partition and splits another.
/// All these runs are coarse, and stop once few points move. Only the best is taken to its end.
/// Clusters are numbered in order of first appearance.
pub fn kmeans(
    points: ArrayView2<f64>,
    count: usize,
    starts: usize,
    seed: i64,
    runtime: &Runtime,
) -> Result<Partition> {
    const MOST_JUMPS: usize = 20;
    const JUMPS_AT_ONCE: usize = 2;
    if count > points.ncols() {
        return Err(Error::invalid(format!(
            "Cannot make {count} clusters of {} items.",
            points.ncols()
        )));
    }
    let tasks = starts + if count > 1 { MOST_JUMPS.min(2 * starts) } else { 0 };
    runtime.expect(tasks);
    let coarse = coarse(points)?;
    let scored = |labels| {
        runtime.vectorised(
            #[inline(always)]
            || {
                let partition = Partition::new(points, renumbered(labels), count)?;
                Ok((partition.within(points).iter().sum::<f64>(), partition))
            },
        )
    };
    let run = |task, from: Option<&Partition>| {
        let mut stream = Stream::new(seed, Purpose::KmeansStart, task);
        let mut labels = runtime.vectorised(
            #[inline(always)]
            || match from {
                Some(partition) => Ok(jump(points, partition, task, &mut stream)),
                None if task % 2 == 0 => plant(points, count, &mut stream),
                None => Ok(deal(points.ncols(), count, &mut stream)),
            },
        )?;
        transfer(&coarse, &mut labels, count, points.ncols() / 250, runtime)?;
        runtime.step()?;
        scored(labels)
    };
    // Of equally good runs the earliest wins, whichever thread finished first.
    let better = |a: (f64, Partition), b: (f64, Partition)| if b.0 < a.0 { b } else { a };
    let runs = (0..starts).into_par_iter().map(|task| run(task, None));
    let best = runs.try_reduce_with(|a, b| Ok(better(a, b)));
    let mut best = best.ok_or_else(|| Error::invalid("k-means needs at least one start."))??;
    for first in (starts..tasks).step_by(JUMPS_AT_ONCE) {
        let tasks = (first..tasks.min(first + JUMPS_AT_ONCE)).into_par_iter();
        let runs = tasks.map(|task| run(task, Some(&best.1))).collect::<Result<Vec<_>>>()?;
        best = runs.into_iter().fold(best, better);
    }
    // Judged by fresh sums, since rounding in running centres could move points back and forth.
    loop {
        let mut labels = best.1.labels.clone();
        transfer(points.flat(), &mut labels, count, 0, runtime)?;
        let next = scored(labels)?;
        if next.0 < best.0 {
            best = next;
        } else {
            return Ok(best.1);
        }
    }
}

/// Clusters of equal size, at random.
fn deal(points: usize, count: usize, stream: &mut Stream) -> Vec<usize> {
    let mut labels: Vec<usize> = (0..points).map(|point| point % count).collect();
    (0..points).map(|taken| stream.take(&mut labels, taken)).collect()
}

/// Each point's cluster after one cluster is dissolved and begun again with a random half of another.
/// Successive tasks go through all pairs of the two or more clusters.
#[inline(always)]
fn jump(points: ArrayView2<f64>, from: &Partition, task: usize, stream: &mut Stream) -> Vec<usize> {
    let (count, mut labels) = (from.sizes.len(), from.labels.clone());
    let (dissolved, split) = (task % count, (task + 1 + task / count % (count - 1)) % count);
    let mut halved = Vec::new();
    for (index, label) in labels.iter_mut().enumerate() {
        if *label == dissolved {
            let mut least = f64::INFINITY;
            for other in (0..count).filter(|&other| other != dissolved) {
                let gap =
                    squared_distance(points.column_slice(index), from.centres.column_slice(other));
                if gap < least {
                    (least, *label) = (gap, other);
                }
            }
        }
        if *label == split {
            halved.push(index);
        }
    }
    if halved.len() < 2 {
        return from.labels.clone();
    }
    for taken in 0..halved.len() / 2 {
        labels[stream.take(&mut halved, taken)] = dissolved;
    }
    labels
}

fn renumbered(labels: Vec<usize>) -> Vec<usize> {
    let mut seen = Vec::new();
    let number = |label| {
        seen.iter().position(|&known| known == label).unwrap_or_else(|| {
            seen.push(label);
            seen.len() - 1
        })
    };
    labels.into_iter().map(number).collect()
}

/// Each point's nearest seed. A seed is drawn in proportion to its squared distance from earlier ones.
#[inline(always)]
fn plant(points: ArrayView2<f64>, count: usize, stream: &mut Stream) -> Result<Vec<usize>> {
    let (mut labels, mut gaps) = (vec![0; points.ncols()], vec![f64::INFINITY; points.ncols()]);
    for cluster in 0..count {
        let chosen = if cluster == 0 {
            stream.below(points.ncols())
        } else {
            let mut left = stream.uniform() * gaps.iter().sum::<f64>();
            let reached = gaps.iter().position(|gap| {
                left -= gap;
                left < 0.0
            });
            reached.or_else(|| gaps.iter().rposition(|&gap| gap > 0.0)).ok_or_else(|| {
                Error::invalid(format!(
                    "Cannot make {count} clusters of {cluster} distinct profiles."
                ))
            })?
        };
        for index in 0..points.ncols() {
            let gap = squared_distance(points.column_slice(index), points.column_slice(chosen));
            if gap < gaps[index] {
                (gaps[index], labels[index]) = (gap, cluster);
            }
        }
    }
    Ok(labels)
}
