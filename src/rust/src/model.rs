//! The cross-validated classifiers.

use extendr_api::prelude::*;
use ndarray::Array2;
use peakstats_core::Result;
use peakstats_core::array::Columns;
use peakstats_core::forest::{Parameters, Proximity};
use peakstats_core::model::validation::{Folds, Tuning, Validation, areas_under_curve};
use peakstats_core::model::{
    Labelled, Linear, Scaling, elastic_net, lda, one_against_one, pls, svm,
};

use crate::convert::{choice, indices, matrix, member, numbers, owned, view};
use crate::session::Session;

/// Runs `fit` on `plan`: R's list of `table`, `classes`, `units`, `folds` (none
/// for one a unit, a count, or each sample's), `repeats` and `seed`. The result also says what was noticed on the way.
fn learn<T: Send>(
    plan: &List,
    session: Session,
    fit: impl FnOnce(&Labelled, &Validation) -> Result<T> + Send,
    present: impl FnOnce(T) -> List,
) -> List {
    let table: RMatrix<f64> = member(plan, "table");
    let (table, labels) = (view(&table), indices(&member::<Vec<i32>>(plan, "classes")));
    let folds = match member::<Vec<i32>>(plan, "folds")[..] {
        [] => Folds::Each,
        [count] => Folds::Stratified(count as usize),
        ref given => Folds::Given(indices(given)),
    };
    let units = indices(&member::<Vec<i32>>(plan, "units"));
    let validation =
        Validation { folds, units, repeats: member(plan, "repeats"), seed: member(plan, "seed") };
    let work = |runtime: &_| {
        let data = Labelled::new(table, &labels, runtime);
        Ok((fit(&data, &validation)?, data.constant(), data.unconverged()))
    };
    session.run(work, |(fit, constant, unconverged)| {
        let noticed = list!(constant = constant, unconverged = unconverged as f64);
        List::from_pairs(present(fit).iter().chain(noticed.iter()).collect::<Vec<_>>())
    })
}

fn matrices(all: Vec<Array2<f64>>) -> List {
    List::from_values(all.into_iter().map(matrix).collect::<Vec<_>>())
}

fn linear(rule: Linear) -> List {
    list!(coefficients = matrix(rule.coefficients), intercepts = rule.intercepts)
}

fn tuning(found: Tuning) -> List {
    list!(
        losses = numbers(found.losses),
        errors = numbers(found.errors),
        best = found.best as i32 + 1
    )
}

#[extendr]
fn rs_pls(plan: List, settings: List, session: Session) -> List {
    let scaling: String = member(&settings, "scale");
    let scaling = choice(&scaling, &[("auto", Scaling::Auto), ("pareto", Scaling::Pareto)]);
    let settings = pls::Settings {
        scaling: scaling.unwrap_or(Scaling::Center),
        components: member(&settings, "components"),
        tuned: member(&settings, "tuned"),
        orthogonal: member(&settings, "orthogonal"),
        permutations: member(&settings, "permutations"),
    };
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
    learn(&plan, session, |data, validation| pls::fit(data, validation, &settings), present)
}

#[extendr]
fn rs_lda(plan: List, shrinkage: &[f64], components: &[i32], session: Session) -> List {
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
    learn(&plan, session, |data, validation| lda::fit(data, validation, &candidates), present)
}

fn kernel(settings: &List) -> svm::Kernel {
    use svm::Shape::{Linear, Polynomial, Radial, Sigmoid};
    let shapes = [("linear", Linear), ("polynomial", Polynomial), ("sigmoid", Sigmoid)];
    svm::Kernel {
        shape: choice(&member::<String>(settings, "kernel"), &shapes).unwrap_or(Radial),
        gamma: member(settings, "gamma"),
        offset: member(settings, "coef0"),
        degree: member(settings, "degree"),
    }
}

#[extendr]
fn rs_svm(plan: List, settings: List, session: Session) -> List {
    let settings = svm::Settings {
        kernel: kernel(&settings),
        costs: member(&settings, "cost"),
        scaled: member(&settings, "scale"),
        tolerance: member(&settings, "tolerance"),
    };
    let fit = |data: &Labelled, validation: &Validation| {
        let fit = svm::fit(data, validation, &settings)?;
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
    learn(&plan, session, fit, present)
}

/// `model` has the kernel's settings, and the parts that `rs_svm()` gave.
#[extendr]
fn rs_svm_scores(table: RMatrix<f64>, model: List, classes: usize, session: Session) -> List {
    let (support, weights): (RMatrix<f64>, RMatrix<f64>) =
        (member(&model, "support"), member(&model, "weights"));
    let (centers, factors): (Vec<f64>, Vec<f64>) =
        (member(&model, "centers"), member(&model, "factors"));
    let machines =
        svm::Machines { weights: owned(&weights), intercepts: member(&model, "intercepts") };
    let (table, support, kernel) = (view(&table), view(&support), kernel(&model));
    let work = |_: &_| {
        let scaled = table.map_columns(|feature, values| {
            values
                .iter_mut()
                .for_each(|value| *value = (*value - centers[feature]) * factors[feature]);
        })?;
        machines.predict(&kernel, support, scaled.view(), classes)
    };
    session.run(work, matrix)
}

#[extendr]
fn rs_elastic_net(plan: List, settings: List, session: Session) -> List {
    let settings = elastic_net::Settings {
        alpha: member(&settings, "alpha"),
        tolerance: member(&settings, "tolerance"),
        one_error: member::<String>(&settings, "lambda") == "1se",
        within_paths: member(&settings, "within_paths"),
    };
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
    learn(&plan, session, |data, validation| elastic_net::fit(data, validation, &settings), present)
}

#[extendr]
fn rs_forest_folds(plan: List, settings: List, session: Session) -> List {
    let parameters = Parameters {
        trees: member(&settings, "trees"),
        candidates: member(&settings, "candidates"),
        balanced: member(&settings, "balanced"),
        replace: member(&settings, "replace"),
        permutations: 0,
        proximity: Proximity::None,
        seed: member(&settings, "seed"),
    };
    learn(
        &plan,
        session,
        |data, validation| validation.forest(data, &parameters),
        |held_out| list!(held_out = matrices(held_out)),
    )
}

/// Scores × samples of a linear `rule`. Its `link` turns them into the scores of `classes`.
#[extendr]
fn rs_linear_scores(
    table: RMatrix<f64>,
    rule: List,
    link: &str,
    classes: usize,
    session: Session,
) -> List {
    let coefficients: RMatrix<f64> = member(&rule, "coefficients");
    let rule =
        Linear { coefficients: owned(&coefficients), intercepts: member(&rule, "intercepts") };
    let table = view(&table);
    let work = |_: &_| match link {
        "posterior" => rule.scores(table).map(lda::log_posteriors),
        "pairs" => one_against_one(rule.scores(table)?.view(), classes),
        _ => rule.scores(table),
    };
    session.run(work, matrix)
}

#[extendr]
fn rs_auc(scores: RMatrix<f64>, classes: &[i32]) -> Robj {
    numbers(areas_under_curve(view(&scores), &indices(classes)))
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
}
