//! The cross-validated classifiers.

use extendr_api::prelude::*;
use ndarray::Array2;
use peakstats_core::Result;
use peakstats_core::array::Columns;
use peakstats_core::forest::{Parameters, Proximity};
use peakstats_core::model::elastic_net::Penalty;
use peakstats_core::model::scores::{SCORES, class_scores};
use peakstats_core::model::validation::{
    Folds, Tuning, Validation, areas_under_curve, pairwise_area,
};
use peakstats_core::model::{
    Labelled, Linear, Scaling, elastic_net, lda, one_against_one, pls, svm,
};

use crate::convert::{indices, matrix, named_rows, numbers, owned, view};
use crate::options::{Indices, Setting, Settings, choice};
use crate::session::{Session, checked};

impl Setting for Folds {
    const EXPECTED: &str = "empty for a fold a unit, a number of folds, or each sample's fold";

    fn read(value: &Robj) -> Option<Self> {
        let Indices(folds) = Indices::read(value)?;
        Some(match folds[..] {
            [] => Self::Each,
            [last] => Self::Stratified(last + 1),
            [_, _, ..] => Self::Given(folds),
        })
    }
}

/// Runs `fit` on `plan`: R's list of `table`, `classes`, `units`, `folds`, `repeats` and `seed`. The
/// result also says what was noticed on the way.
pub fn learn<T: Send>(
    plan: &Robj,
    session: Session,
    fit: impl FnOnce(&Labelled, &Validation) -> Result<T> + Send,
    present: impl FnOnce(T) -> List,
) -> Result<List> {
    let plan = Settings::new("plan", plan)?;
    let table: RMatrix<f64> = plan.get("table")?;
    let (table, Indices(labels), Indices(units)) =
        (view(&table), plan.get("classes")?, plan.get("units")?);
    let validation = Validation {
        folds: plan.get("folds")?,
        units,
        repeats: plan.get("repeats")?,
        seed: plan.get("seed")?,
    };
    let work = |runtime: &_| {
        let data = Labelled::new(table.view(), &labels, runtime);
        Ok((fit(&data, &validation)?, data.constant(), data.unconverged()))
    };
    Ok(session.run(work, |(fit, constant, unconverged)| {
        let noticed = list!(constant = constant, unconverged = unconverged as f64);
        List::from_pairs(present(fit).iter().chain(noticed.iter()).collect::<Vec<_>>())
    }))
}

pub fn matrices(all: Vec<Array2<f64>>) -> List {
    List::from_values(all.into_iter().map(matrix).collect::<Vec<_>>())
}

fn linear(rule: Linear) -> List {
    list!(coefficients = matrix(rule.coefficients), intercepts = rule.intercepts)
}

pub fn tuning(found: Tuning) -> List {
    list!(
        losses = numbers(found.losses),
        errors = numbers(found.errors),
        best = found.best as i32 + 1
    )
}

fn pls_settings(settings: &Robj) -> Result<pls::Settings> {
    const SCALINGS: [(&str, Scaling); 3] =
        [("auto", Scaling::Auto), ("pareto", Scaling::Pareto), ("center", Scaling::Center)];
    let settings = Settings::new("settings", settings)?;
    Ok(pls::Settings {
        scaling: settings.choice("scale", &SCALINGS)?,
        components: settings.get("components")?,
        tuned: settings.get("tuned")?,
        orthogonal: settings.get("orthogonal")?,
        permutations: settings.get("permutations")?,
    })
}

#[extendr]
fn rs_pls(plan: Robj, settings: Robj, session: Session) -> List {
    let present = |fit: pls::Pls| {
        let joined = |part: fn(&pls::Axis) -> &Vec<f64>| {
            fit.axes.iter().flat_map(part).copied().collect::<Vec<_>>()
        };
        list!(
            scores = joined(|axis| &axis.scores),
            weights = joined(|axis| &axis.weights),
            loadings = joined(|axis| &axis.loadings),
            vip = fit.vip,
            linear = linear(fit.linear),
            r2x = fit.r2x,
            r2y = fit.r2y,
            q2 = fit.q2,
            held_out = matrices(fit.held_out),
            held_out_q2 = fit.held_out_q2,
            null = fit.null_q2,
            reached = fit.reached as f64
        )
    };
    checked(|| {
        let settings = pls_settings(&settings)?;
        learn(&plan, session, |data, validation| pls::fit(data, validation, &settings), present)
    })
}

#[extendr]
fn rs_lda(plan: Robj, shrinkage: &[f64], components: &[i32], session: Session) -> List {
    let candidate = |(&shrinkage, &components): (&f64, &i32)| lda::Candidate {
        shrinkage,
        components: components as usize,
    };
    let candidates: Vec<_> = shrinkage.iter().zip(components).map(candidate).collect();
    let present = |fit: lda::Lda| {
        list!(
            axes = linear(fit.axes),
            linear = linear(fit.linear),
            standardised = matrix(fit.standardised),
            proportions = fit.proportions,
            tuning = tuning(fit.tuning),
            held_out = matrices(fit.held_out)
        )
    };
    checked(|| {
        learn(&plan, session, |data, validation| lda::fit(data, validation, &candidates), present)
    })
}

fn kernel(settings: &Settings) -> Result<svm::Kernel> {
    const SHAPES: [(&str, svm::Shape); 4] = [
        ("linear", svm::Shape::Linear),
        ("polynomial", svm::Shape::Polynomial),
        ("radial", svm::Shape::Radial),
        ("sigmoid", svm::Shape::Sigmoid),
    ];
    Ok(svm::Kernel {
        shape: settings.choice("kernel", &SHAPES)?,
        gamma: settings.get("gamma")?,
        offset: settings.get("coef0")?,
        degree: settings.get("degree")?,
    })
}

fn svm_settings(settings: &Robj) -> Result<svm::Settings> {
    let settings = Settings::new("settings", settings)?;
    Ok(svm::Settings {
        kernel: kernel(&settings)?,
        costs: settings.get("cost")?,
        scaled: settings.get("scale")?,
        tolerance: settings.get("tolerance")?,
    })
}

#[extendr]
fn rs_svm(plan: Robj, settings: Robj, session: Session) -> List {
    let fit = |data: &Labelled, validation: &Validation, settings: &svm::Settings| {
        let fit = svm::fit(data, validation, settings)?;
        let is_linear = settings.kernel.shape == svm::Shape::Linear;
        Ok((
            is_linear.then(|| fit.machines.feature_weights(fit.scaled.table.view())).transpose()?,
            fit,
        ))
    };
    let present = |(feature_weights, fit): (Option<Array2<f64>>, svm::Svm)| {
        list!(
            support = matrix(fit.scaled.table),
            centers = fit.scaled.centers,
            factors = fit.scaled.factors,
            weights = matrix(fit.machines.weights),
            intercepts = fit.machines.intercepts,
            feature_weights = feature_weights.map_or_else(|| ().into(), matrix),
            tuning = tuning(fit.tuning),
            held_out = matrices(fit.held_out)
        )
    };
    checked(|| {
        let settings = svm_settings(&settings)?;
        learn(&plan, session, |data, validation| fit(data, validation, &settings), present)
    })
}

/// `model` has the kernel's settings, and the parts that `rs_svm()` gave.
#[extendr]
fn rs_svm_scores(table: RMatrix<f64>, model: Robj, classes: usize, session: Session) -> List {
    checked(|| {
        let model = Settings::new("model", &model)?;
        let (support, weights): (RMatrix<f64>, RMatrix<f64>) =
            (model.get("support")?, model.get("weights")?);
        let (centers, factors): (Vec<f64>, Vec<f64>) =
            (model.get("centers")?, model.get("factors")?);
        let machines =
            svm::Machines { weights: owned(&weights), intercepts: model.get("intercepts")? };
        let (table, support, kernel) = (view(&table), view(&support), kernel(&model)?);
        let work = |_: &_| {
            let scaled = table.map_columns(|feature, values| {
                values
                    .iter_mut()
                    .for_each(|value| *value = (*value - centers[feature]) * factors[feature]);
            })?;
            machines.predict(&kernel, support, scaled.view(), classes)
        };
        Ok(session.run(work, matrix))
    })
}

fn net_settings(settings: &Robj) -> Result<elastic_net::Settings> {
    const PENALTIES: [(&str, Penalty); 2] =
        [("min", Penalty::Best), ("1se", Penalty::WithinOneError)];
    let settings = Settings::new("settings", settings)?;
    Ok(elastic_net::Settings {
        alpha: settings.get("alpha")?,
        tolerance: settings.get("tolerance")?,
        penalty: settings.choice("lambda", &PENALTIES)?,
        within_paths: settings.get("within_paths")?,
    })
}

#[extendr]
fn rs_elastic_net(plan: Robj, settings: Robj, session: Session) -> List {
    let net = |net: elastic_net::Net| {
        let points = &net.path.points;
        let each =
            |value: fn(&elastic_net::Point) -> f64| points.iter().map(value).collect::<Vec<_>>();
        let entries = || points.iter().flat_map(|point| &point.coefficients);
        list!(
            lambda = each(|point| point.lambda),
            intercept = each(|point| point.intercept),
            explained = each(|point| point.explained),
            selected = each(|point| point.coefficients.len() as f64),
            feature = entries().map(|entry| entry.0 as i32 + 1).collect::<Vec<_>>(),
            coefficient = entries().map(|entry| entry.1).collect::<Vec<_>>(),
            centers = net.path.centers,
            factors = net.path.factors,
            tuning = tuning(net.tuning),
            within_one_error = net.within_one_error as i32 + 1
        )
    };
    let present = |fit: elastic_net::ElasticNet| {
        list!(
            nets = List::from_values(fit.nets.into_iter().map(net).collect::<Vec<_>>()),
            held_out = matrices(fit.held_out)
        )
    };
    checked(|| {
        let settings = net_settings(&settings)?;
        learn(
            &plan,
            session,
            |data, validation| elastic_net::fit(data, validation, &settings),
            present,
        )
    })
}

fn forest_settings(settings: &Robj) -> Result<Parameters> {
    let settings = Settings::new("settings", settings)?;
    Ok(Parameters {
        trees: settings.get("trees")?,
        candidates: settings.get("candidates")?,
        balanced: settings.get("balanced")?,
        replace: settings.get("replace")?,
        permutations: 0,
        proximity: Proximity::None,
        seed: settings.get("seed")?,
    })
}

#[extendr]
fn rs_forest_folds(plan: Robj, settings: Robj, session: Session) -> List {
    checked(|| {
        let parameters = forest_settings(&settings)?;
        learn(
            &plan,
            session,
            |data, validation| validation.forest(data, &parameters),
            |held_out| list!(held_out = matrices(held_out)),
        )
    })
}

#[derive(Clone, Copy)]
enum Link {
    Identity,
    Posterior,
    Pairs,
}

const LINKS: [(&str, Link); 3] =
    [("identity", Link::Identity), ("posterior", Link::Posterior), ("pairs", Link::Pairs)];

/// Scores × samples of a linear `rule`. Its `link` turns them into the scores of `classes`.
#[extendr]
fn rs_linear_scores(
    table: RMatrix<f64>,
    rule: Robj,
    link: Robj,
    classes: usize,
    session: Session,
) -> List {
    checked(|| {
        let (rule, link) = (Settings::new("rule", &rule)?, choice("link", &link, &LINKS)?);
        let coefficients: RMatrix<f64> = rule.get("coefficients")?;
        let rule =
            Linear { coefficients: owned(&coefficients), intercepts: rule.get("intercepts")? };
        let table = view(&table);
        let work = |_: &_| match link {
            Link::Posterior => rule.scores(table).map(lda::log_posteriors),
            Link::Pairs => one_against_one(rule.scores(table)?.view(), classes),
            Link::Identity => rule.scores(table),
        };
        Ok(session.run(work, matrix))
    })
}

#[extendr]
fn rs_auc(scores: RMatrix<f64>, classes: &[i32]) -> Robj {
    numbers(areas_under_curve(view(&scores), &indices(classes)))
}

#[extendr]
fn rs_pairwise_auc(scores: RMatrix<f64>, classes: &[i32]) -> f64 {
    pairwise_area(view(&scores), &indices(classes))
}

#[extendr]
fn rs_class_scores(confusion: RMatrix<f64>) -> Robj {
    named_rows(SCORES, &class_scores(view(&confusion))).into()
}

extendr_module! {
    mod model;
    fn rs_pls;
    fn rs_lda;
    fn rs_svm;
    fn rs_svm_scores;
    fn rs_elastic_net;
    fn rs_forest_folds;
    fn rs_linear_scores;
    fn rs_auc;
    fn rs_pairwise_auc;
    fn rs_class_scores;
}
