//! Per-feature tests.

use extendr_api::prelude::*;
use peakstats_core::Center;
use peakstats_core::Result;
use peakstats_core::univariate::adjust::{Adjustment, adjust_interleaved};
use peakstats_core::univariate::paired::{self, Units};
use peakstats_core::univariate::{
    Results, anova, describe, kruskal, linear, meta, normality, permutation, t, variance, wilcoxon,
};

use crate::convert::{choice, groups, index, index_lists, index_pairs, matrix, numbers, view};
use crate::session::Session;

fn columns(results: Results) -> List {
    let named =
        results.names.iter().enumerate().map(|(at, &name)| (name, numbers(results.column(at))));
    List::from_pairs(named.collect::<Vec<_>>())
}

fn adjustment(name: &str, lambda: f64) -> Result<Adjustment> {
    let options = [
        ("none", Adjustment::None),
        ("bonferroni", Adjustment::Bonferroni),
        ("holm", Adjustment::Holm),
        ("hochberg", Adjustment::Hochberg),
        ("hommel", Adjustment::Hommel),
        ("BH", Adjustment::BenjaminiHochberg),
        ("fdr", Adjustment::BenjaminiHochberg),
        ("BY", Adjustment::BenjaminiYekutieli),
        ("storey", Adjustment::Storey { lambda }),
        ("fsa", Adjustment::Fsa),
    ];
    choice(name, &options)
}

/// The tests that need nothing but independent groups.
#[extendr]
fn rs_test_groups(table: RMatrix<f64>, group: &[i32], test: &str, session: Session) -> List {
    let (table, groups) = (view(&table), &groups(group));
    let work = |runtime: &_| match test {
        "shapiro" => normality::shapiro_wilk(table, groups, runtime),
        "levene_median" => variance::levene(table, groups, Center::Median, runtime),
        "levene_mean" => variance::levene(table, groups, Center::Mean, runtime),
        "bartlett" => variance::bartlett(table, groups, runtime),
        "welch" => t::unpaired(table, groups, false, runtime),
        "pooled" => t::unpaired(table, groups, true, runtime),
        "wilcoxon" => wilcoxon::rank_sum(table, groups, runtime),
        "anova" => anova::anova(table, groups, runtime),
        "tukey" => anova::tukey(table, groups, runtime),
        "kruskal" => kruskal::kruskal(table, groups, runtime),
        "kruskal_pairs" => kruskal::pairwise(table, groups, runtime),
        _ => unreachable!("no test called {test}"),
    };
    session.run(work, columns)
}

/// `samples` has one column a unit, with its sample in each group.
#[extendr]
fn rs_test_units(table: RMatrix<f64>, samples: RMatrix<i32>, test: &str, session: Session) -> List {
    let (table, groups) = (view(&table), samples.nrows());
    let unit = |samples: &[i32]| samples.iter().copied().map(index).collect();
    let units = &Units { groups, samples: samples.data().chunks(groups).map(unit).collect() };
    let work = |runtime: &_| match test {
        "t" => t::paired(table, units, runtime),
        "wilcoxon" => wilcoxon::signed_rank(table, units, runtime),
        "friedman" => paired::friedman(table, units, runtime),
        _ => unreachable!("no test called {test}"),
    };
    session.run(work, columns)
}

#[extendr]
fn rs_test_mean(table: RMatrix<f64>, group: &[i32], mu: f64, session: Session) -> List {
    let table = view(&table);
    session.run(|runtime| t::one_sample(table, &groups(group), mu, runtime), columns)
}

#[extendr]
fn rs_test_dunn(table: RMatrix<f64>, group: &[i32], pairs: &str, session: Session) -> List {
    let table = view(&table);
    session.run(
        |runtime| kruskal::dunn(table, &groups(group), adjustment(pairs, 0.5)?, runtime),
        columns,
    )
}

#[extendr]
fn rs_test_permuted(
    table: RMatrix<f64>,
    group: &[i32],
    permutations: usize,
    seed: i64,
    session: Session,
) -> List {
    let table = view(&table);
    session.run(
        |runtime| permutation::permuted_t(table, &groups(group), permutations, seed, runtime),
        columns,
    )
}

#[extendr]
fn rs_test_meta(
    table: RMatrix<f64>,
    cell: &[i32],
    sets: List,
    effect: &str,
    fallback: Robj,
    session: Session,
) -> List {
    use meta::Effect::{Difference, Standardised, Unbiased};
    let (table, fallback) = (view(&table), fallback.as_real().unwrap_or(f64::NAN));
    let sets: Vec<_> = sets.values().map(|set| index_pairs(&set)).collect();
    let work = |runtime: &_| {
        let kind = choice(
            effect,
            &[("g", Standardised), ("g_unbiased", Unbiased), ("difference", Difference)],
        )?;
        meta::fixed_effect(table, &groups(cell), &sets, kind, fallback, runtime)
    };
    session.run(work, columns)
}

fn named_rows<const N: usize>(names: [&str; N], rows: &[[f64; N]]) -> List {
    List::from_pairs(
        (0..N).map(|at| (names[at], numbers(rows.iter().map(|row| row[at])))).collect::<Vec<_>>(),
    )
}

/// `before` and `own` have the columns of `design` for each term.
#[extendr]
#[allow(clippy::too_many_arguments, reason = "they are R's arguments, one for one")]
fn rs_linear_model(
    table: RMatrix<f64>,
    design: RMatrix<f64>,
    before: List,
    own: List,
    means: RMatrix<f64>,
    pairs: Robj,
    moderated: bool,
    session: Session,
) -> List {
    let terms = index_lists(&before).into_iter().zip(index_lists(&own)).collect();
    let (table, pairs) = (view(&table), index_pairs(&pairs));
    let design = linear::Design { columns: view(&design), terms, means: view(&means), pairs };
    let present = |fits: linear::Fits| {
        list!(
            terms = named_rows(linear::TERM_COLUMNS, &fits.terms),
            pairs = named_rows(linear::PAIR_COLUMNS, &fits.pairs),
            residuals = matrix(fits.residuals),
            deviations = numbers(fits.deviations),
            prior = fits.prior.map_or_else(Vec::new, |prior| vec![prior.variance, prior.df])
        )
    };
    session.run(|runtime| linear::fit(table, &design, moderated, runtime), present)
}

#[extendr]
fn rs_describe(
    table: RMatrix<f64>,
    group: &[i32],
    levels: &[f64],
    threshold: f64,
    session: Session,
) -> List {
    let (table, levels) = (view(&table), [levels[0], levels[1]]);
    session.run(
        |runtime| describe::describe(table, &groups(group), levels, threshold, runtime),
        columns,
    )
}

#[extendr]
fn rs_trend(table: RMatrix<f64>, along: &[f64], session: Session) -> List {
    let table = view(&table);
    session.run(|runtime| describe::trend(table, along, runtime), columns)
}

#[extendr]
fn rs_adjust(p: &[f64], families: usize, method: &str, lambda: f64, session: Session) -> List {
    session.run(|_| Ok(adjust_interleaved(p, families, adjustment(method, lambda)?)), numbers)
}

extendr_module! {
    mod univariate;
    fn rs_test_groups;
    fn rs_test_units;
    fn rs_test_mean;
    fn rs_test_dunn;
    fn rs_test_permuted;
    fn rs_test_meta;
    fn rs_linear_model;
    fn rs_describe;
    fn rs_trend;
    fn rs_adjust;
}
