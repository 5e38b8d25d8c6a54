//! Agglomerative clustering with the Lance-Williams updates of R's `hclust()`.
//!
//! The closest pair is always merged next, and of equally close pairs the first, as in R. Crates
//! built on nearest-neighbour chains merge in another order, which gives another tree when
//! distances tie (as binary ones do), and they cannot be interrupted.

use rayon::prelude::*;

use super::Triangle;
use crate::{Error, Result, Runtime};

/// The distance from a cluster to the union of two others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Linkage {
    /// The smaller of its two distances.
    Single,
    /// The larger.
    Complete,
    /// Their mean, weighted by the two sizes (UPGMA).
    Average,
    /// Their plain mean (WPGMA).
    McQuitty,
    /// To the midpoint of the two centres, if the distances are squared Euclidean ones (WPGMC).
    Median,
    /// To the centroid of the union, under the same condition (UPGMC).
    Centroid,
    /// Ward's update of the distances as given.
    WardD,
    /// Ward's criterion: the same update of squared distances.
    WardD2,
}

impl Linkage {
    /// The distance from another cluster to the union of a and b.
    #[inline(always)]
    fn update(self, to_a: f64, to_b: f64, between: f64, [a, b, other]: [f64; 3]) -> f64 {
        match self {
            Self::Single => to_a.min(to_b),
            Self::Complete => to_a.max(to_b),
            Self::Average => (a * to_a + b * to_b) / (a + b),
            Self::McQuitty => (to_a + to_b) / 2.0,
            Self::Median => (to_a + to_b - between / 2.0) / 2.0,
            Self::Centroid => (a * to_a + b * to_b - a * b * between / (a + b)) / (a + b),
            Self::WardD | Self::WardD2 => {
                ((a + other) * to_a + (b + other) * to_b - other * between) / (a + b + other)
            }
        }
    }
}

/// One merge. A cluster goes by its first item, so `first < second` and the union is `first`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Merge {
    /// The cluster with the earlier first item.
    pub first: usize,
    /// The cluster that joins it.
    pub second: usize,
    /// The distance between the two.
    pub height: f64,
}

/// The tree that [`agglomerate`] builds.
pub struct Dendrogram {
    /// In the order in which they were made; one fewer than there are items.
    pub merges: Vec<Merge>,
}

/// Each cluster's closest later cluster. Once `stale`, its distance is only a lower bound.
struct Nearest {
    distances: Vec<f64>,
    clusters: Vec<usize>,
    stale: Vec<bool>,
    /// Infinite for a cluster that has joined another, and else 0. Added to a row, it hides those.
    gone: Vec<f64>,
}

impl Nearest {
    fn new(rows: &[&mut [f64]], runtime: &Runtime) -> Result<Self> {
        let gone = vec![0.0; rows.len()];
        let find = |(item, row): (usize, &&mut [f64])| {
            let (at, distance) = first_least(row, &gone, runtime);
            runtime.check().map(|()| (distance, item + 1 + at))
        };
        let (distances, clusters) = rows.par_iter().enumerate().map(find).collect::<Result<_>>()?;
        Ok(Self { distances, clusters, stale: vec![false; rows.len()], gone })
    }

    fn find(&mut self, rows: &[&mut [f64]], item: usize, runtime: &Runtime) {
        let (at, distance) = first_least(rows[item], &self.gone[item + 1..], runtime);
        (self.distances[item], self.clusters[item], self.stale[item]) =
            (distance, item + 1 + at, false);
    }
}

/// The place and the size of the first of the least sums of `values` and `penalties`.
fn first_least(values: &[f64], penalties: &[f64], runtime: &Runtime) -> (usize, f64) {
    const STRETCH: usize = 256;
    let lesser = |a: f64, b: f64| if b < a { b } else { a };
    let (mut start, mut least) = (0, f64::INFINITY);
    runtime.vectorised(
        #[inline(always)]
        || {
            for (at, (values, penalties)) in
                values.chunks(STRETCH).zip(penalties.chunks(STRETCH)).enumerate()
            {
                let (values, penalties) =
                    (values.chunks_exact(16), penalties[..values.len()].chunks_exact(16));
                let rest = values.remainder().iter().zip(penalties.remainder());
                let mut lanes = [rest.fold(least, |least, (a, b)| lesser(least, a + b)); 16];
                for (values, penalties) in values.zip(penalties) {
                    for lane in 0..16 {
                        lanes[lane] = lesser(lanes[lane], values[lane] + penalties[lane]);
                    }
                }
                let own = std::hint::black_box(lanes).into_iter().fold(least, lesser);
                if own < least {
                    (start, least) = (at * STRETCH, own);
                }
            }
        },
    );
    let place = (start..values.len()).find(|&at| values[at] + penalties[at] == least);
    (place.unwrap_or(0), least)
}

/// Clusters `a < b` as they merge. Nearly every distance to them misses the cache, so threads share
/// the other clusters, and a loop that only loads has many misses under way at once.
struct Union<'a> {
    a: usize,
    b: usize,
    between: f64,
    sizes: &'a [f64],
    linkage: Linkage,
}

impl Union<'_> {
    /// Other clusters that one thread takes at a time.
    const BATCH: usize = 512;

    #[inline(always)]
    fn distance(&self, other: usize, to_a: f64, to_b: f64) -> f64 {
        let sizes = [self.sizes[self.a], self.sizes[self.b], self.sizes[other]];
        self.linkage.update(to_a, to_b, self.between, sizes)
    }

    /// The distances from `others` before a, which are also written into their rows. `rows` start
    /// with that of the cluster `first`.
    fn update_earlier(
        &self,
        others: &[usize],
        rows: &mut [&mut [f64]],
        first: usize,
        found: &mut [f64],
    ) {
        if others.len() > Self::BATCH {
            let (left, right) = others.split_at(others.len() / 2);
            let (rows, found) =
                (rows.split_at_mut(right[0] - first), found.split_at_mut(left.len()));
            rayon::join(
                || self.update_earlier(left, rows.0, first, found.0),
                || self.update_earlier(right, rows.1, right[0], found.1),
            );
            return;
        }
        let mut to_b = [0.0; Self::BATCH];
        for ((&other, to_a), to_b) in others.iter().zip(&mut *found).zip(&mut to_b) {
            let row = &rows[other - first];
            (*to_a, *to_b) = (row[self.a - other - 1], row[self.b - other - 1]);
        }
        for ((&other, distance), to_b) in others.iter().zip(found).zip(to_b) {
            *distance = self.distance(other, *distance, to_b);
            rows[other - first][self.a - other - 1] = *distance;
        }
    }

    /// The distances to `others` after a. `rows` start with that of a.
    fn measure_later(&self, others: &[usize], rows: &[&mut [f64]], found: &mut [f64]) {
        let Self { a, b, .. } = *self;
        others.par_chunks(Self::BATCH).zip(found.par_chunks_mut(Self::BATCH)).for_each(
            |(others, found)| {
                for (&other, to_b) in others.iter().zip(&mut *found) {
                    *to_b = rows[other.min(b) - a][other.abs_diff(b) - 1];
                }
                for (&other, distance) in others.iter().zip(found) {
                    *distance = self.distance(other, rows[0][other - a - 1], *distance);
                }
            },
        );
    }
}

/// Needs at least two items.
pub fn agglomerate(
    mut distances: Triangle,
    linkage: Linkage,
    runtime: &Runtime,
) -> Result<Dendrogram> {
    let n = distances.size;
    if linkage == Linkage::WardD2 {
        distances.values.iter_mut().for_each(|distance| *distance *= *distance);
    }
    let mut rows = distances.rows_mut();
    let mut active: Vec<usize> = (0..n).collect();
    let mut sizes = vec![1.0; n];
    let mut nearest = Nearest::new(&rows, runtime)?;
    runtime.expect(n - 1);
    let (mut merges, mut merged) = (Vec::with_capacity(n - 1), vec![0.0; n]);
    while active.len() > 1 {
        let (a, between) = first_least(&nearest.distances, &nearest.gone, runtime);
        if !between.is_finite() {
            return Err(Error::invalid(
                "The distances are too large to represent. Scale the features first.",
            ));
        }
        if nearest.stale[a] {
            nearest.find(&rows, a, runtime);
            continue;
        }
        let b = nearest.clusters[a];
        active.remove(active.partition_point(|&cluster| cluster < b));
        nearest.gone[b] = f64::INFINITY;
        let own = active.partition_point(|&cluster| cluster < a);
        let (earlier, later) = (&active[..own], &active[own + 1..]);
        let (to_earlier, to_later) = merged[..active.len() - 1].split_at_mut(own);
        let (earlier_rows, later_rows) = rows.split_at_mut(a);
        let union = Union { a, b, between, sizes: &sizes, linkage };
        rayon::join(
            || union.update_earlier(earlier, earlier_rows, 0, to_earlier),
            || union.measure_later(later, later_rows, to_later),
        );
        for (&other, &distance) in earlier.iter().zip(&*to_earlier) {
            if distance < nearest.distances[other] {
                (nearest.distances[other], nearest.clusters[other], nearest.stale[other]) =
                    (distance, a, false);
            } else {
                nearest.stale[other] |=
                    nearest.clusters[other] == a || nearest.clusters[other] == b;
            }
        }
        for (&other, &distance) in later.iter().zip(&*to_later) {
            rows[a][other - a - 1] = distance;
            nearest.stale[other] |= nearest.clusters[other] == b;
        }
        sizes[a] += sizes[b];
        nearest.find(&rows, a, runtime);
        // With these linkages a later merge can tie with the nearest cluster, and which of the two
        // wins would depend on when we looked. R looks now.
        if matches!(linkage, Linkage::Single | Linkage::Median | Linkage::Centroid) {
            for &cluster in &active {
                if nearest.stale[cluster] {
                    nearest.find(&rows, cluster, runtime);
                }
            }
        }
        let height = if linkage == Linkage::WardD2 { between.sqrt() } else { between };
        merges.push(Merge { first: a, second: b, height });
        runtime.step()?;
    }
    Ok(Dendrogram { merges })
}

impl Dendrogram {
    /// Each item's cluster when `count` are left, numbered in order of first appearance.
    pub fn cut(&self, count: usize) -> Vec<usize> {
        let n = self.merges.len() + 1;
        let mut labels: Vec<usize> = (0..n).collect();
        self.merges[..n - count].iter().for_each(|merge| labels[merge.second] = merge.first);
        let mut next = 0..;
        for item in 0..n {
            let joined = labels[item];
            labels[item] = if joined == item { next.next().unwrap_or(0) } else { labels[joined] };
        }
        labels
    }

    /// The two branches of each merge as `hclust` writes them: −item or an earlier merge, from 1.
    pub fn branches(&self) -> Vec<[i32; 2]> {
        let mut names: Vec<i32> = (1..=self.merges.len() as i32 + 1).map(|item| -item).collect();
        let branch = |(merge, step): (&Merge, i32)| {
            let (a, b) = (names[merge.first], names[merge.second]);
            names[merge.first] = step;
            if a < 0 { [a, b] } else { [a.min(b), a.max(b)] }
        };
        self.merges.iter().zip(1..).map(branch).collect()
    }

    /// The items from left to right in a drawing without crossings.
    pub fn order(&self) -> Vec<usize> {
        let branches = self.branches();
        let (mut order, mut pending) = (Vec::new(), vec![branches.len() as i32]);
        while let Some(name) = pending.pop() {
            match usize::try_from(name) {
                Ok(step) => pending.extend(branches[step - 1].iter().rev()),
                Err(_) => order.push(name.unsigned_abs() as usize - 1),
            }
        }
        order
    }
}
