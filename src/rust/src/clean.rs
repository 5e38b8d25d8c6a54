//! Cleaning steps, and the random numbers of simulated studies.

use extendr_api::prelude::*;
use peakstats_core::clean::impute::{DetectionLimit, Fill};
use peakstats_core::clean::scale::{Scaling, Spread};
use peakstats_core::clean::transform::{Transform, transform};
use peakstats_core::clean::{
    blanks, impute, impute_forest, impute_knn, medoid, normalize, ranks, scale,
};
use peakstats_core::random::{Purpose, Stream};
use peakstats_core::{Center, Result};

use crate::convert::{groups, indices, matrix, matrix_like, numbers, positions, view};
use crate::options::{Settings, choice};
use crate::session::Session;

#[extendr]
fn rs_group_means(table: RMatrix<f64>, group: &[i32], session: Session) -> List {
    let table = view(&table);
    session.run(|_| Ok(blanks::group_means(table, &groups(group))), matrix)
}

#[extendr]
fn rs_present_means(table: RMatrix<f64>, group: &[i32], session: Session) -> List {
    let table = view(&table);
    session.run(|_| Ok(blanks::present_means(table, &groups(group))), matrix)
}

#[extendr]
fn rs_blank_ratios(table: RMatrix<f64>, blank: &[i32], samples: &[i32], session: Session) -> List {
    let table = view(&table);
    session.run(|_| Ok(blanks::blank_ratios(table, &indices(blank), &indices(samples))), numbers)
}

/// For each feature, how many values are missing, zero and positive, and the smallest.
#[extendr]
fn rs_census(table: RMatrix<f64>, session: Session) -> List {
    let table = view(&table);
    session.run(
        |_| Ok(blanks::census(table)),
        |found| {
            let column = |at: usize| numbers(found.iter().map(|feature| feature[at]));
            list!(missing = column(0), zero = column(1), positive = column(2), min = column(3))
        },
    )
}

#[extendr]
fn rs_largest(values: &[f64]) -> f64 {
    peakstats_core::magnitude::largest(values)
}

/// The `smallest` positive value, and the `limit` below which imputed values are drawn.
#[extendr]
fn rs_detection_limit(table: RMatrix<f64>, session: Session) -> List {
    let table = view(&table);
    session.run(
        |_| DetectionLimit::of(table),
        |found| list!(smallest = found.smallest, limit = found.limit()),
    )
}

#[extendr]
fn rs_impute_lod(
    input: RMatrix<f64>,
    smallest: f64,
    zeros: bool,
    seed: i64,
    session: Session,
) -> List {
    let table = view(&input);
    session.run(
        |_| DetectionLimit { smallest }.fill(table, zeros, seed),
        |values| matrix_like(values, &input),
    )
}

/// As `rs_impute_lod`, with draws that follow from the names of `samples` and `features`.
#[extendr]
fn rs_impute_lod_by_name(
    input: RMatrix<f64>,
    samples_named: Vec<String>,
    features_named: Vec<String>,
    smallest: f64,
    zeros: bool,
    seed: i64,
    session: Session,
) -> List {
    let (table, names) = (view(&input), (samples_named.as_slice(), features_named.as_slice()));
    session.run(
        |_| DetectionLimit { smallest }.fill_by_name(table, zeros, seed, names),
        |values| matrix_like(values, &input),
    )
}

#[extendr]
fn rs_half_minima(table: RMatrix<f64>, session: Session) -> List {
    let table = view(&table);
    session.run(|_| impute::half_minima(table), numbers)
}

#[extendr]
fn rs_fill(input: RMatrix<f64>, fills: &[f64], zeros: bool, session: Session) -> List {
    let table = view(&input);
    session.run(|_| impute::fill_with(table, zeros, fills), |values| matrix_like(values, &input))
}

#[derive(Clone, Copy)]
enum Imputation {
    FromFeature(Fill),
    Forest,
}

const IMPUTATIONS: [(&str, Imputation); 5] = [
    ("mean", Imputation::FromFeature(Fill::Mean)),
    ("median", Imputation::FromFeature(Fill::Median)),
    ("normal", Imputation::FromFeature(Fill::Normal)),
    ("poisson", Imputation::FromFeature(Fill::Poisson)),
    ("forest", Imputation::Forest),
];

/// Fills the gaps of one group's block, which is number `part`.
#[extendr]
fn rs_impute_block(
    table: RMatrix<f64>,
    method: Robj,
    most_missing: f64,
    seed: i64,
    part: usize,
    session: Session,
) -> List {
    let (table, method) = (view(&table), choice("method", &method, &IMPUTATIONS));
    let work = |runtime: &_| match method? {
        Imputation::FromFeature(fill) => {
            impute::from_feature(table, fill, most_missing, seed, part)
        }
        Imputation::Forest => impute_forest::impute(table, seed, part, runtime),
    };
    session.run(work, matrix)
}

#[extendr]
fn rs_impute_knn(
    table: RMatrix<f64>,
    neighbours: usize,
    most_missing: f64,
    sample_means: bool,
    session: Session,
) -> List {
    let (table, parameters) =
        (view(&table), impute_knn::Parameters { neighbours, most_missing, sample_means });
    session.run(
        |runtime| impute_knn::impute(table, &parameters, runtime),
        |(table, open)| list!(table = matrix(table), open = open as f64),
    )
}

/// PQN's reference, from the samples at `rows`.
#[extendr]
fn rs_median_profile(table: RMatrix<f64>, rows: &[i32], session: Session) -> List {
    let table = view(&table);
    session.run(|_| normalize::median_profile(table, &indices(rows)), numbers)
}

#[derive(Clone, Copy)]
enum Divisor {
    Total,
    Quotient,
    Centre(Center),
}

const DIVISORS: [(&str, Divisor); 4] = [
    ("tic", Divisor::Total),
    ("pqn", Divisor::Quotient),
    ("mean", Divisor::Centre(Center::Mean)),
    ("median", Divisor::Centre(Center::Median)),
];

/// What to divide each sample by. Only PQN needs the `profile`.
#[extendr]
fn rs_divisors(table: RMatrix<f64>, method: Robj, profile: &[f64], session: Session) -> List {
    let (table, method) = (view(&table), choice("method", &method, &DIVISORS));
    let work = |_: &_| match method? {
        Divisor::Total => normalize::total_intensities(table),
        Divisor::Quotient => normalize::quotient_divisors(table, profile),
        Divisor::Centre(center) => normalize::sample_centres(table, center),
    };
    session.run(work, numbers)
}

#[extendr]
fn rs_mean_quantiles(table: RMatrix<f64>, session: Session) -> List {
    let table = view(&table);
    session.run(|_| ranks::mean_quantiles(table), numbers)
}

#[extendr]
fn rs_to_quantiles(input: RMatrix<f64>, target: &[f64], session: Session) -> List {
    let table = view(&input);
    session.run(|_| ranks::to_quantiles(table, target), |values| matrix_like(values, &input))
}

/// Each method reads only the settings that it needs.
fn transformation(settings: &Robj) -> Result<Transform> {
    type Reader = fn(&Settings) -> Result<Transform>;
    const METHODS: [(&str, Reader); 6] = [
        ("log", |own| Ok(Transform::Log { base: own.get("base")?, offset: own.get("offset")? })),
        ("glog", |own| Ok(Transform::Glog { base: own.get("base")?, lambda: own.get("lambda")? })),
        ("antilog", |own| {
            Ok(Transform::Antilog { base: own.get("base")?, offset: own.get("offset")? })
        }),
        ("sqrt", |_| Ok(Transform::SquareRoot)),
        ("rank", |_| Ok(Transform::Rank)),
        ("rclr", |_| Ok(Transform::RobustLogRatio)),
    ];
    let settings = Settings::new("settings", settings)?;
    settings.choice("method", &METHODS)?(&settings)
}

#[extendr]
fn rs_transform(input: RMatrix<f64>, settings: Robj, session: Session) -> List {
    let (table, method) = (view(&input), transformation(&settings));
    session.run(|_| transform(table, method?), |values| matrix_like(values, &input))
}

#[extendr]
fn rs_medoids(table: RMatrix<f64>, group: &[i32], session: Session) -> List {
    let table = view(&table);
    session.run(
        |runtime| medoid::medoids(table, &groups(group), runtime),
        |samples| positions(samples.into_iter().map(Some)),
    )
}

#[extendr]
fn rs_scaling(table: RMatrix<f64>, center: bool, method: Robj, session: Session) -> List {
    const SPREADS: [(&str, Spread); 8] = [
        ("auto", Spread::Deviation),
        ("center", Spread::One),
        ("pareto", Spread::RootDeviation),
        ("range", Spread::Range),
        ("level", Spread::Mean),
        ("vast", Spread::VarianceOverMean),
        ("poisson", Spread::RootMean),
        ("rms", Spread::RootMeanSquare),
    ];
    let (table, spread) = (view(&table), choice("method", &method, &SPREADS));
    session.run(
        |_| Ok(Scaling::of(table, center, spread?)),
        |found| list!(centres = numbers(found.centres), divisors = numbers(found.divisors)),
    )
}

#[extendr]
fn rs_scale(input: RMatrix<f64>, centres: &[f64], divisors: &[f64], session: Session) -> List {
    let table = view(&input);
    let scaling = Scaling { centres: centres.to_vec(), divisors: divisors.to_vec() };
    session.run(|_| scaling.apply(table), |values| matrix_like(values, &input))
}

#[extendr]
fn rs_variances(table: RMatrix<f64>, session: Session) -> List {
    let table = view(&table);
    session.run(|_| Ok(scale::variances(table)), numbers)
}

#[extendr]
fn rs_uniform(count: usize, seed: i64, task: usize) -> Robj {
    let mut stream = Stream::new(seed, Purpose::Simulation, task);
    numbers((0..count).map(|_| stream.uniform()))
}

extendr_module! {
    mod clean;
    fn rs_group_means;
    fn rs_present_means;
    fn rs_blank_ratios;
    fn rs_census;
    fn rs_largest;
    fn rs_detection_limit;
    fn rs_impute_lod;
    fn rs_impute_lod_by_name;
    fn rs_half_minima;
    fn rs_fill;
    fn rs_impute_block;
    fn rs_impute_knn;
    fn rs_median_profile;
    fn rs_divisors;
    fn rs_mean_quantiles;
    fn rs_to_quantiles;
    fn rs_transform;
    fn rs_medoids;
    fn rs_scaling;
    fn rs_scale;
    fn rs_variances;
    fn rs_uniform;
}
