//! Ions of one compound, correlations with other variables, and the chemistry of the network.

use extendr_api::prelude::*;
use peakstats_core::Result;
use peakstats_core::ions::{self, Compound, Grouping, Kind, Link, Match, Mode, Peaks};
use peakstats_core::multivariate::association::{Association, Tester};
use peakstats_core::multivariate::correlation::Method;
use peakstats_core::network::{cscs, edges};
use peakstats_core::random::Permutations;

use crate::convert::{groups, index_pairs, indices, named_rows, numbers, positions, view};
use crate::options::{Settings, choice};
use crate::session::{Session, checked};

pub const CORRELATIONS: [(&str, Method); 3] =
    [("pearson", Method::Pearson), ("spearman", Method::Spearman), ("kendall", Method::Kendall)];

fn ion_settings(settings: &Robj) -> Result<ions::Settings> {
    const MODES: [(&str, Option<Mode>); 3] =
        [("positive", Some(Mode::Positive)), ("negative", Some(Mode::Negative)), ("unknown", None)];
    let settings = Settings::new("settings", settings)?;
    Ok(ions::Settings {
        ppm: settings.get("ppm")?,
        rt: settings.get("rt")?,
        rounding: settings.get("rounding")?,
        correlation: settings.get("correlation")?,
        mode: settings.choice("mode", &MODES)?,
        fragments: settings.get("fragments")?,
    })
}

fn kind_names(kinds: impl Iterator<Item = Option<&'static Kind>>) -> Vec<Option<&'static str>> {
    kinds.map(|kind| kind.map(|kind| kind.name)).collect()
}

#[extendr]
fn rs_group_ions(
    logs: RMatrix<f64>,
    mz: &[f64],
    rt: &[f64],
    settings: Robj,
    session: Session,
) -> List {
    let link = |link| match link {
        Link::Leader => None,
        Link::Isotope => Some("isotope"),
        Link::Mass => Some("mass"),
        Link::Fragment => Some("co-elution"),
    };
    let present = |Grouping { ions, windows, mode, fragment_correlation }| {
        list!(
            leader = positions(ions.iter().map(|ion| Some(ion.leader))),
            adduct = kind_names(ions.iter().map(|ion| ion.kind)),
            isotope = ions.iter().map(|ion| i32::from(ion.isotope)).collect::<Vec<_>>(),
            neutral_mass = numbers(ions.iter().map(|ion| ion.neutral_mass)),
            link = ions.iter().map(|ion| link(ion.link)).collect::<Vec<_>>(),
            ppm = windows.ppm,
            rt = windows.rt,
            mode = if mode == Mode::Positive { "positive" } else { "negative" },
            fragment_correlation = fragment_correlation
        )
    };
    checked(|| {
        let (logs, settings) = (view(&logs), ion_settings(&settings)?);
        Ok(session.run(
            |runtime| ions::group(&Peaks::new(logs, mz, rt, runtime), &settings, runtime),
            present,
        ))
    })
}

/// `positive` and `negative` are the features that stand for each mode's compounds.
#[extendr]
#[allow(clippy::too_many_arguments, reason = "they are R's arguments, one for one")]
fn rs_match_modes(
    logs: RMatrix<f64>,
    mz: &[f64],
    rt: &[f64],
    masses: &[f64],
    positive: &[i32],
    negative: &[i32],
    settings: Robj,
    session: Session,
) -> List {
    let compounds = |features| -> Vec<Compound> {
        let compound = |feature| Compound { feature, neutral_mass: masses[feature] };
        indices(features).into_iter().map(compound).collect()
    };
    let present = |found: Vec<Match>| {
        list!(
            features = positions(found.iter().flat_map(|own| own.features.map(Some))),
            adducts = kind_names(found.iter().flat_map(|own| own.kinds)),
            neutral_mass = numbers(found.iter().map(|own| own.neutral_mass))
        )
    };
    checked(|| {
        let (logs, settings) = (view(&logs), ion_settings(&settings)?);
        let (positive, negative) = (compounds(positive), compounds(negative));
        let work = |runtime: &_| {
            ions::match_modes(
                &Peaks::new(logs, mz, rt, runtime),
                &positive,
                &negative,
                &settings,
                runtime,
            )
        };
        Ok(session.run(work, present))
    })
}

/// With `settings$alpha`, only the pairs that pass it, and at most `settings$most`.
#[extendr]
fn rs_test_correlation(
    table: RMatrix<f64>,
    variables: RMatrix<f64>,
    covariates: RMatrix<f64>,
    settings: Robj,
    session: Session,
) -> List {
    let present = |(found, tests): (Vec<(Association, f64)>, usize)| {
        list!(
            feature = positions(found.iter().map(|own| Some(own.0.feature))),
            variable = positions(found.iter().map(|own| Some(own.0.variable))),
            n = found.iter().map(|own| own.0.samples as i32).collect::<Vec<_>>(),
            estimate = numbers(found.iter().map(|own| own.0.estimate)),
            p_value = numbers(found.iter().map(|own| own.0.p_value)),
            p_adjusted = numbers(found.iter().map(|own| own.1)),
            tests = tests as f64
        )
    };
    checked(|| {
        let settings = Settings::new("settings", &settings)?;
        let (method, exact) = (settings.choice("method", &CORRELATIONS)?, settings.get("exact")?);
        let (alpha, most): (Option<f64>, f64) = (settings.get("alpha")?, settings.get("most")?);
        let (table, variables, covariates) = (view(&table), view(&variables), view(&covariates));
        let work = |runtime: &_| {
            let tester = Tester::new(variables, covariates, method, exact);
            if let Some(alpha) = alpha {
                return tester.significant(table, alpha, most as usize, runtime);
            }
            let all = tester.all(table, runtime)?;
            let tests = all.iter().filter(|own| !own.p_value.is_nan()).count();
            Ok((all.into_iter().map(|own| (own, f64::NAN)).collect(), tests))
        };
        Ok(session.run(work, present))
    })
}

#[extendr]
#[allow(clippy::too_many_arguments, reason = "they are R's arguments, one for one")]
fn rs_test_edges(
    table: RMatrix<f64>,
    ends: Robj,
    order: &[f64],
    strata: &[i32],
    method: Robj,
    permutations: usize,
    seed: i64,
    session: Session,
) -> List {
    let present = |tests: Vec<edges::EdgeTest>| {
        let row = |own: &edges::EdgeTest| {
            [own.correlations[0], own.correlations[1], own.score, own.p_value, own.opposite.into()]
        };
        let names = ["correlation_from", "correlation_to", "score", "p_value", "opposite"];
        named_rows(names, &tests.iter().map(row).collect::<Vec<_>>())
    };
    checked(|| {
        let (table, ends) = (view(&table), index_pairs(&ends));
        let method = choice("method", &method, &CORRELATIONS[..2])?;
        let plan = Permutations::at_most(permutations, groups(strata), seed);
        Ok(session.run(|runtime| edges::test(table, &ends, order, method, &plan, runtime), present))
    })
}

#[extendr]
fn rs_cscs(table: RMatrix<f64>, ends: Robj, cosines: Robj, session: Session) -> List {
    let (table, ends) = (view(&table), index_pairs(&ends));
    let cosines = cosines.as_real_vector().unwrap_or_default();
    session.run(
        |runtime| cscs::distances(table, &ends, &cosines, runtime),
        |triangle| numbers(triangle.values),
    )
}

extendr_module! {
    mod chemistry;
    fn rs_group_ions;
    fn rs_match_modes;
    fn rs_test_correlation;
    fn rs_test_edges;
    fn rs_cscs;
}
