//! How many clusters? The sum of squares, the mean silhouette (Rousseeuw 1987) and the gap statistic
//! (Tibshirani, Walther and Hastie 2001), for each number up to a limit.

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::distance::{Distance, distances};
use super::hierarchical::{Linkage, agglomerate};
use super::kmeans::{Partition, kmeans};
use super::pca::pca;
use super::{Items, Triangle};
use crate::array::{self, Columns};
use crate::random::{Purpose, Stream};
use crate::summary::{Moments, mean, range};
use crate::{Result, Runtime};

/// How the items are clustered.
#[derive(Clone, Copy)]
pub enum Method {
    /// By cutting one tree of Euclidean distances.
    Hierarchical(Linkage),
    /// By k-means for each number.
    Kmeans {
        /// Random starts for each number of clusters.
        starts: usize,
    },
}

/// Which clusterings are compared.
pub struct Parameters {
    /// For the table and for the references alike.
    pub method: Method,
    /// The largest number of clusters.
    pub most: usize,
    /// Tables without clusters to compare with. With none there is no gap.
    pub references: usize,
    /// Decides the references, and the starts of k-means.
    pub seed: i64,
}

/// One entry for each number of clusters from 1.
pub struct Diagnostics {
    /// W: the sum of squared distances to the clusters' centres.
    pub within: Vec<f64>,
    /// The mean of (b − a) / max(a, b), where a is an item's mean distance to its own cluster and b
    /// to the nearest other. NaN for one cluster.
    pub silhouette: Vec<f64>,
    /// The references' mean ln W, less the table's.
    pub gap: Vec<f64>,
    /// The standard deviation of the references' ln W, times √(1 + 1 / references).
    pub gap_error: Vec<f64>,
}

/// `points` has one column an item.
pub fn diagnose(
    points: ArrayView2<f64>,
    parameters: &Parameters,
    runtime: &Runtime,
) -> Result<Diagnostics> {
    let partitions = partition(points, parameters, runtime)?;
    let within = sums_of_squares(points, &partitions)?;
    let apart = distances(points, Items::Features, Distance::Euclidean, &runtime.inner())?;
    let silhouette =
        partitions.iter().zip(1..).map(|(labels, k)| mean_silhouette(&apart, labels, k));
    let references = reference_logs(points, parameters, runtime)?;
    let gaps = within.iter().enumerate().map(|(index, observed)| {
        let logs = Moments::of(&references.iter().map(|logs| logs[index]).collect::<Vec<_>>());
        (logs.mean - observed.ln(), (logs.variance() * (1.0 + 1.0 / logs.count)).sqrt())
    });
    let (gap, gap_error) = gaps.unzip();
    Ok(Diagnostics { silhouette: silhouette.collect(), within, gap, gap_error })
}

fn partition(
    points: ArrayView2<f64>,
    parameters: &Parameters,
    runtime: &Runtime,
) -> Result<Vec<Vec<usize>>> {
    let (counts, runtime) = (1..=parameters.most, &runtime.inner());
    match parameters.method {
        Method::Hierarchical(linkage) => {
            let apart = distances(points, Items::Features, Distance::Euclidean, runtime)?;
            let tree = agglomerate(apart, linkage, runtime)?;
            Ok(counts.map(|count| tree.cut(count)).collect())
        }
        Method::Kmeans { starts } => counts
            .map(|count| Ok(kmeans(points, count, starts, parameters.seed, runtime)?.labels))
            .collect(),
    }
}

fn sums_of_squares(points: ArrayView2<f64>, partitions: &[Vec<usize>]) -> Result<Vec<f64>> {
    let sum = |(labels, count): (&Vec<usize>, usize)| {
        Ok(Partition::new(points, labels.clone(), count)?.within(points).iter().sum())
    };
    partitions.iter().zip(1..).map(sum).collect()
}

/// ln of the sums of squares of tables drawn uniformly from the box around the principal
/// components. Turning them back to the original axes would change no distance, so it is skipped.
fn reference_logs(
    points: ArrayView2<f64>,
    parameters: &Parameters,
    runtime: &Runtime,
) -> Result<Vec<Vec<f64>>> {
    if parameters.references == 0 {
        return Ok(Vec::new());
    }
    let scores = pca(points.transposed()?.view(), usize::MAX, runtime)?.scores;
    let sides: Vec<_> = scores.each_column().map(range).map(|(low, high)| high - low).collect();
    runtime.expect(parameters.references);
    // A task at a time for each thread: nested work would otherwise hold many triangles at once.
    let reference = |index| {
        let mut stream = Stream::new(parameters.seed, Purpose::GapReference, index);
        let drawn =
            array::from_fn(sides.len(), points.ncols(), |axis, _| stream.uniform() * sides[axis])?;
        let sums = sums_of_squares(drawn.view(), &partition(drawn.view(), parameters, runtime)?)?;
        runtime.step()?;
        Ok(sums.iter().map(|sum| sum.ln()).collect())
    };
    let indices: Vec<usize> = (0..parameters.references).collect();
    let rounds = indices.chunks(rayon::current_num_threads());
    let rounds =
        rounds.map(|round| round.par_iter().copied().map(reference).collect::<Result<Vec<_>>>());
    Ok(rounds.collect::<Result<Vec<_>>>()?.concat())
}

/// An item alone in its cluster has width 0. One cluster has no silhouette.
fn mean_silhouette(apart: &Triangle, labels: &[usize], count: usize) -> f64 {
    if count < 2 {
        return f64::NAN;
    }
    let mut sizes = vec![0.0; count];
    labels.iter().for_each(|&label| sizes[label] += 1.0);
    let width = |(item, &own): (usize, &usize)| {
        let mut sums = vec![0.0; count];
        labels.iter().enumerate().for_each(|(other, &label)| sums[label] += apart.get(item, other));
        let inside = sums[own] / (sizes[own] - 1.0);
        let others =
            (0..count).filter(|&label| label != own).map(|label| sums[label] / sizes[label]);
        let outside = others.fold(f64::INFINITY, f64::min);
        if sizes[own] > 1.0 && inside != outside {
            (outside - inside) / inside.max(outside)
        } else {
            0.0
        }
    };
    mean(&labels.par_iter().enumerate().map(width).collect::<Vec<_>>())
}
