//! A table that is not in column-major order gives the same result or is refused, but never gives
//! other numbers.

use std::panic::{AssertUnwindSafe, catch_unwind};

use ndarray::{Array2, ArrayView2, Axis, Slice};
use peakstats_core::clean::scale::{Spread, scale};
use peakstats_core::clean::{batch, blanks, impute_forest, impute_knn, normalize, ranks};
use peakstats_core::model::Linear;
use peakstats_core::multivariate::correlation::{Method, correlations};
use peakstats_core::multivariate::distance::{Distance, distances};
use peakstats_core::multivariate::{Items, kmeans::kmeans, pca::pca};
use peakstats_core::random::{Purpose, Stream};
use peakstats_core::trees::{Node, Tree};
use peakstats_core::univariate::anova::anova;
use peakstats_core::{Center, Groups, Runtime, array, forest};

const SAMPLES: usize = 12;
const FEATURES: usize = 5;

#[track_caller]
fn check<T: PartialEq + std::fmt::Debug>(routine: impl Fn(ArrayView2<f64>) -> T) {
    let mut stream = Stream::new(1, Purpose::Simulation, 0);
    let table = array::from_fn(SAMPLES, FEATURES, |_, _| stream.uniform()).unwrap();
    let by_rows = Array2::from_shape_fn(table.dim(), |at| table[at]);
    let stored = |rows, row_of: fn(usize) -> usize| {
        array::from_fn(rows, FEATURES, |row, column| table[[row_of(row), column]]).unwrap()
    };
    let backwards = stored(SAMPLES, |row| SAMPLES - 1 - row);
    let (doubled, longer) =
        (stored(2 * SAMPLES, |row| row / 2), stored(2 * SAMPLES, |row| row % SAMPLES));
    let expected = routine(table.view());
    for view in [
        by_rows.view(),
        backwards.slice_axis(Axis(0), Slice::new(0, None, -1)),
        doubled.slice_axis(Axis(0), Slice::new(0, None, 2)),
        longer.slice_axis(Axis(0), Slice::from(..SAMPLES)),
    ] {
        assert_eq!(view, table);
        match catch_unwind(AssertUnwindSafe(|| routine(view))) {
            Ok(found) => assert_eq!(found, expected),
            Err(panic) => assert!(panic.downcast_ref::<String>().unwrap().contains("column-major")),
        }
    }
}

#[test]
fn the_order_in_memory_never_changes_a_result() {
    let runtime = &Runtime::default();
    let groups = &Groups::new((0..SAMPLES).map(|sample| Some(sample % 2)));
    check(|table| blanks::group_means(table, groups));
    check(|table| batch::by_medians(table, groups, &[true; SAMPLES]));
    check(|table| normalize::sample_centres(table, Center::Median));
    check(ranks::ranks_within_samples);
    check(|table| scale(table, true, Spread::Deviation).map(|scaled| scaled.table));
    check(|table| impute_forest::impute(table, 1, 0, runtime));
    let parameters =
        impute_knn::Parameters { neighbours: 2, most_missing: 0.5, sample_means: true };
    check(|table| impute_knn::impute(table, &parameters, runtime));
    check(|table| anova(table, groups, runtime).map(|results| Vec::from_iter(results.column(0))));
    check(|table| distances(table, Items::Samples, Distance::Bray, runtime));
    check(|table| distances(table, Items::Features, Distance::Gower, runtime));
    check(|table| correlations(table, Method::Pearson, runtime));
    check(|table| pca(table, 2, runtime).map(|fit| fit.scores));
    check(|table| kmeans(table, 2, 2, 1, runtime).map(|partition| partition.centres));
    let coefficients = array::from_fn(FEATURES, 1, |feature, _| feature as f64).unwrap();
    let rule = Linear { coefficients, intercepts: vec![0.0] };
    check(|table| rule.scores(table));
    let split = Node::Split { feature: 1, threshold: 0.5, right: 2, gain: 0.0 };
    let trees = [Tree { nodes: vec![split, Node::Leaf(0), Node::Leaf(1)] }];
    check(|table| forest::predict(&trees, 2, table, runtime));
}
