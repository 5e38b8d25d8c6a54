//! Identities that must hold for any table. The cases are random, from a fixed seed.

use ndarray::Array2;
use peakstats_core::array::{self, Columns};
use peakstats_core::forest::{self, Parameters, Proximity};
use peakstats_core::multivariate::distance::{Distance, distances};
use peakstats_core::multivariate::hierarchical::{Linkage, agglomerate};
use peakstats_core::multivariate::{Items, kmeans::kmeans, pcoa::pcoa};
use peakstats_core::table::{self, Column, Layout, Records};
use peakstats_core::univariate::adjust::{Adjustment, adjust};
use peakstats_core::univariate::{Sides, anova, t, wilcoxon};
use peakstats_core::{Error, Groups, Runtime};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Tables of positive values, about half of which are tied with others.
fn tables() -> impl Strategy<Value = Array2<f64>> {
    (6..40usize, 2..40usize).prop_flat_map(|(rows, columns)| {
        let value = prop_oneof![0.001..1000.0, (1..4).prop_map(f64::from)];
        vec(value, rows * columns).prop_map(move |values| array::from_vec(rows, columns, values))
    })
}

fn labels(table: &Array2<f64>, classes: usize) -> Vec<usize> {
    (0..table.nrows()).map(|sample| sample % classes).collect()
}

fn small_forest(table: &Array2<f64>, balanced: bool) -> Parameters {
    let (candidates, proximity) = (table.ncols().div_ceil(2), Proximity::All);
    Parameters {
        trees: 12,
        candidates,
        balanced,
        replace: true,
        permutations: 3,
        proximity,
        seed: 1,
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn two_groups_give_one_p_value_by_anova_tukey_and_t(table in tables()) {
        let (groups, runtime) = (Groups::from_labels(&labels(&table, 2)), Runtime::default());
        let by_f = anova::anova(table.view(), &groups, &runtime)?;
        let by_q = anova::tukey(table.view(), &groups, &runtime)?;
        let by_t = t::unpaired(table.view(), &groups, true, Sides::Both, &runtime)?;
        for ((f, q), t) in by_f.column(4).zip(by_q.column(6)).zip(by_t.column(7)) {
            let untested = f.is_nan() && q.is_nan() && t.is_nan();
            prop_assert!(untested || (f - q).abs().max((f - t).abs()) < 1e-9 * f);
        }
    }

    #[test]
    fn the_shift_is_the_median_of_all_differences(table in tables()) {
        let groups = Groups::from_labels(&labels(&table, 2));
        let results = wilcoxon::rank_sum(table.view(), &groups, Sides::Both, &Runtime::default())?;
        for (x, shift) in table.each_column().zip(results.column(2)) {
            let from = |&a: &usize| groups.members[1].iter().map(move |&b| x[b] - x[a]);
            let mut all: Vec<f64> = groups.members[0].iter().flat_map(from).collect();
            all.sort_by(f64::total_cmp);
            prop_assert_eq!(shift, (all[(all.len() - 1) / 2] + all[all.len() / 2]) / 2.0);
        }
    }

    #[test]
    fn adjustments_are_ordered_by_strictness(p in vec(0.0..1.0f64, 1..60)) {
        use Adjustment::*;
        let methods = [None, BenjaminiHochberg, Hochberg, Holm, Bonferroni];
        for pair in methods.windows(2).chain([&[Hommel, Hochberg][..]]) {
            let (milder, stricter) = (adjust(&p, pair[0]), adjust(&p, pair[1]));
            prop_assert!(milder.iter().zip(&stricter).all(|(a, b)| *a <= b + 1e-15), "{:?}", pair);
        }
    }

    #[test]
    fn corrected_coordinates_give_back_the_distances(table in tables()) {
        let runtime = Runtime::default();
        let apart = distances(table.view(), Items::Samples, Distance::Bray, &runtime)?;
        let fit = pcoa(&apart, table.nrows(), true, &runtime)?;
        let again = distances(fit.scores.view(), Items::Samples, Distance::Euclidean, &runtime)?;
        for (before, after) in apart.values.iter().zip(&again.values) {
            prop_assert!((before + fit.constant - after).abs() < 1e-6);
        }
        // With a smaller constant there would be a negative eigenvalue, so one is now zero.
        prop_assert!(fit.constant == 0.0 || fit.scores.ncols() < table.nrows() - 1);
    }

    #[test]
    fn ward_heights_add_up_to_the_sum_of_squares(table in tables()) {
        let runtime = Runtime::default();
        let apart = distances(table.view(), Items::Features, Distance::Euclidean, &runtime)?;
        let tree = agglomerate(apart, Linkage::WardD2, &runtime)?;
        let merged: f64 = tree.merges.iter().map(|merge| merge.height.powi(2) / 2.0).sum();
        let total = kmeans(table.view(), 1, 1, 1, &runtime)?.within(table.view())[0];
        prop_assert!((merged / total - 1.0).abs() < 1e-10);
    }

    #[test]
    fn forests_do_not_depend_on_threads_or_vectors(table in tables(), balanced: bool) {
        let (labels, parameters) = (labels(&table, 3), small_forest(&table, balanced));
        let fit = |runtime: &Runtime| forest::fit(table.view(), &labels, &Groups::singles(table.nrows()), &parameters, runtime);
        let plain = Runtime::new(false).on_threads(1, fit)?;
        let tuned = Runtime::new(true).on_threads(3, fit)?;
        prop_assert_eq!(plain.trees, tuned.trees);
        prop_assert_eq!(plain.importance, tuned.importance);
        prop_assert_eq!(plain.reached, tuned.reached);
    }

    #[test]
    fn written_cells_read_back_unchanged(
        rows in vec(("x[a-c,;\"\n\t é]{0,6}x", prop::num::f64::NORMAL), 1..20),
        separator in prop::sample::select(&b",;\t"[..]),
    ) {
        let (names, values): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row.0.as_str(), row.1)).unzip();
        let codes = Vec::from_iter(1..=rows.len() as i32);
        let columns = vec![Column::Coded(names.iter().map(|&name| name.into()).collect(), &codes)];
        let runtime = Runtime::default();
        let (further, mut bytes) = (array::view(1, values.len(), &values), Vec::new());
        let written = table::Table { header: vec!["a", "b"], columns, further, separator, missing: "" };
        written.write(&mut bytes, &runtime)?;
        let records = Records::new(std::str::from_utf8(&bytes)?, separator, usize::MAX);
        let (text, numbers) = (&[0], &[vec![1]]);
        let layout = Layout { width: 2, ragged: false, text, numbers, decimal: None, missing: &[], limits: false };
        let below: Vec<usize> = (1..records.count()).collect();
        let batches = table::read(&records, &below, &layout, &runtime)?.expect("a readable table");
        prop_assert_eq!(&batches[0].text[0], &names);
        prop_assert_eq!(&batches[0].numbers[0], &values);
    }
}

#[test]
fn a_cancelled_forest_gives_no_result() {
    let table = array::from_vec(10, 4, (0..40).map(f64::from).collect());
    let runtime = Runtime::default();
    runtime.cancel();
    let fit = forest::fit(
        table.view(),
        &labels(&table, 2),
        &Groups::singles(table.nrows()),
        &small_forest(&table, true),
        &runtime,
    );
    assert_eq!(fit.err(), Some(Error::Cancelled));
}
