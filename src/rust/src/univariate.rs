//! Per-feature tests.

use extendr_api::prelude::*;
use peakstats_core::Center;
use peakstats_core::Result;
use peakstats_core::univariate::adjust::{Adjustment, adjust_interleaved};
use peakstats_core::univariate::paired::{self, Units};
use peakstats_core::univariate::repeated::{self, Sphericity};
use peakstats_core::univariate::{
    Results, Sides, anova, describe, kruskal, level, linear, meta, normality, permutation, t,
    variance, wilcoxon,
};

use crate::convert::{groups, index, index_lists, index_pairs, matrix, named_rows, numbers, view};
use crate::options::{choice, typed};
use crate::session::Session;

fn columns(results: Results) -> List {
    let named =
        results.names.iter().enumerate().map(|(at, &name)| (name, numbers(results.column(at))));
    List::from_pairs(named.collect::<Vec<_>>())
}

/// Storey's usual threshold, for the bindings that take none.
const USUAL_LAMBDA: f64 = 0.5;

fn adjustment(option: &str, name: &Robj, lambda: f64) -> Result<Adjustment> {
    let options = [
        ("none", Adjustment::None),
        ("bonferroni", Adjustment::Bonferroni),
        ("sidak", Adjustment::Sidak),
        ("holm", Adjustment::Holm),
        ("hochberg", Adjustment::Hochberg),
        ("hommel", Adjustment::Hommel),
        ("BH", Adjustment::BenjaminiHochberg),
        ("fdr", Adjustment::BenjaminiHochberg),
        ("BY", Adjustment::BenjaminiYekutieli),
        ("storey", Adjustment::Storey { lambda }),
        ("fsa", Adjustment::Fsa),
    ];
    choice(option, name, &options)
}

const SIDES: [(&str, Sides); 3] =
    [("two.sided", Sides::Both), ("greater", Sides::Greater), ("less", Sides::Less)];

/// The tests that need nothing but independent groups.
#[derive(Clone, Copy)]
enum GroupTest {
    Shapiro,
    Levene(Center),
    Bartlett,
    T { pooled: bool },
    Wilcoxon,
    Anova,
    Tukey,
    Kruskal,
    KruskalPairs,
}

const GROUP_TESTS: [(&str, GroupTest); 11] = [
    ("shapiro", GroupTest::Shapiro),
    ("levene_median", GroupTest::Levene(Center::Median)),
    ("levene_mean", GroupTest::Levene(Center::Mean)),
    ("bartlett", GroupTest::Bartlett),
    ("welch", GroupTest::T { pooled: false }),
    ("pooled", GroupTest::T { pooled: true }),
    ("wilcoxon", GroupTest::Wilcoxon),
    ("anova", GroupTest::Anova),
    ("tukey", GroupTest::Tukey),
    ("kruskal", GroupTest::Kruskal),
    ("kruskal_pairs", GroupTest::KruskalPairs),
];

/// Only the t-tests and Wilcoxon's have `sides`.
#[extendr]
fn rs_test_groups(
    table: RMatrix<f64>,
    group: &[i32],
    test: Robj,
    sides: Robj,
    session: Session,
) -> List {
    let (table, groups, test) = (view(&table), &groups(group), choice("test", &test, &GROUP_TESTS));
    let sides = choice("sides", &sides, &SIDES);
    let work = |runtime: &_| match test? {
        GroupTest::Shapiro => normality::shapiro_wilk(table, groups, runtime),
        GroupTest::Levene(center) => variance::levene(table, groups, center, runtime),
        GroupTest::Bartlett => variance::bartlett(table, groups, runtime),
        GroupTest::T { pooled } => t::unpaired(table, groups, pooled, sides?, runtime),
        GroupTest::Wilcoxon => wilcoxon::rank_sum(table, groups, sides?, runtime),
        GroupTest::Anova => anova::anova(table, groups, runtime),
        GroupTest::Tukey => anova::tukey(table, groups, runtime),
        GroupTest::Kruskal => kruskal::kruskal(table, groups, runtime),
        GroupTest::KruskalPairs => kruskal::pairwise(table, groups, runtime),
    };
    session.run(work, columns)
}

#[extendr]
fn rs_false_alarms(
    table: RMatrix<f64>,
    group: &[i32],
    test: Robj,
    sides: Robj,
    shuffles: usize,
    alpha: f64,
    session: Session,
) -> List {
    const TESTS: [(&str, Option<level::Test>); 5] = [
        ("anova", Some(level::Test::Anova)),
        ("welch", Some(level::Test::Welch)),
        ("kruskal", Some(level::Test::Kruskal)),
        ("wilcoxon", Some(level::Test::Wilcoxon)),
        ("moderated", None),
    ];
    let (table, groups, test) = (view(&table), &groups(group), choice("test", &test, &TESTS));
    let sides = choice("sides", &sides, &SIDES);
    session.run(
        |runtime| match test? {
            Some(test) => {
                level::false_alarms(table, groups, test, sides?, shuffles, alpha, runtime)
            }
            None => level::moderated_false_alarms(table, groups, shuffles, alpha, runtime),
        },
        alarm_counts,
    )
}

#[extendr]
fn rs_slope_alarms(
    table: RMatrix<f64>,
    along: &[f64],
    shuffles: usize,
    alpha: f64,
    session: Session,
) -> List {
    let table = view(&table);
    let work = |runtime: &_| level::slope_false_alarms(table, along, shuffles, alpha, runtime);
    session.run(work, alarm_counts)
}

fn alarm_counts(alarms: level::Alarms) -> List {
    list!(tried = alarms.tried as f64, raised = alarms.raised as f64)
}

/// The tests of units that are measured once in each group.
#[derive(Clone, Copy)]
enum UnitTest {
    T,
    Wilcoxon,
    Friedman,
    Anova(Sphericity),
}

const UNIT_TESTS: [(&str, UnitTest); 6] = [
    ("t", UnitTest::T),
    ("wilcoxon", UnitTest::Wilcoxon),
    ("friedman", UnitTest::Friedman),
    ("anova_none", UnitTest::Anova(Sphericity::Assumed)),
    ("anova_greenhouse", UnitTest::Anova(Sphericity::GreenhouseGeisser)),
    ("anova_huynh", UnitTest::Anova(Sphericity::HuynhFeldt)),
];

/// `samples` has one column a unit, with its sample in each group.
#[extendr]
fn rs_test_units(
    table: RMatrix<f64>,
    samples: RMatrix<i32>,
    test: Robj,
    sides: Robj,
    session: Session,
) -> List {
    let (table, groups) = (view(&table), samples.nrows());
    let unit = |samples: &[i32]| samples.iter().copied().map(index).collect();
    let units = &Units { groups, samples: samples.data().chunks(groups).map(unit).collect() };
    let (test, sides) = (choice("test", &test, &UNIT_TESTS), choice("sides", &sides, &SIDES));
    let work = |runtime: &_| match test? {
        UnitTest::T => t::paired(table, units, sides?, runtime),
        UnitTest::Wilcoxon => wilcoxon::signed_rank(table, units, sides?, runtime),
        UnitTest::Friedman => paired::friedman(table, units, runtime),
        UnitTest::Anova(sphericity) => repeated::anova(table, units, sphericity, runtime),
    };
    session.run(work, columns)
}

#[extendr]
fn rs_test_mean(
    table: RMatrix<f64>,
    group: &[i32],
    mu: f64,
    sides: Robj,
    session: Session,
) -> List {
    let (table, sides) = (view(&table), choice("sides", &sides, &SIDES));
    session.run(|runtime| t::one_sample(table, &groups(group), mu, sides?, runtime), columns)
}

#[extendr]
fn rs_test_dunn(table: RMatrix<f64>, group: &[i32], pairs: Robj, session: Session) -> List {
    let (table, within) = (view(&table), adjustment("pairs", &pairs, USUAL_LAMBDA));
    session.run(|runtime| kruskal::dunn(table, &groups(group), within?, runtime), columns)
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
#[allow(clippy::too_many_arguments, reason = "they are R's arguments, one for one")]
fn rs_test_meta(
    table: RMatrix<f64>,
    cell: &[i32],
    sets: List,
    effect: Robj,
    fallback: Robj,
    small_sample: bool,
    random: bool,
    session: Session,
) -> List {
    const EFFECTS: [(&str, meta::Effect); 3] = [
        ("g", meta::Effect::Standardised),
        ("g_unbiased", meta::Effect::Unbiased),
        ("difference", meta::Effect::Difference),
    ];
    let (effect, fallback) = (choice("effect", &effect, &EFFECTS), typed("fallback", &fallback));
    let (table, cells) = (view(&table), groups(cell));
    let sets: Vec<_> = sets.values().map(|set| index_pairs(&set)).collect();
    session.run(
        |runtime| {
            let settings =
                meta::Settings { effect: effect?, fallback: fallback?, small_sample, random };
            meta::combine(table, &cells, &sets, settings, runtime)
        },
        columns,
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
fn rs_adjust(p: &[f64], families: usize, method: Robj, lambda: f64, session: Session) -> List {
    let method = adjustment("method", &method, lambda);
    session.run(|_| Ok(adjust_interleaved(p, families, method?)), numbers)
}

extendr_module! {
    mod univariate;
    fn rs_test_groups;
    fn rs_false_alarms;
    fn rs_slope_alarms;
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
