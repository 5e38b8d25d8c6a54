use proptest::prelude::*;

use super::*;
use crate::array;
use crate::random::{Purpose, Stream};

const SETTINGS: Settings = Settings {
    ppm: Some(5.0),
    rt: Some(0.05),
    rounding: 0.0,
    correlation: 0.7,
    mode: None,
    fragments: true,
};

/// Features that all have one profile over 12 samples, each `step` doublings below the one before.
fn grouped(mz: &[f64], rt: &[f64], step: f64) -> Grouping {
    let mut stream = Stream::new(1, Purpose::Simulation, 0);
    let value =
        |row: usize, column: usize| row as f64 - step * column as f64 + 0.1 * stream.normal();
    let logs = array::from_fn(12, mz.len(), value).unwrap();
    let runtime = &Runtime::default();
    group(&Peaks::new(logs.view(), mz, rt, runtime), &SETTINGS, runtime).unwrap()
}

fn names(grouping: &Grouping) -> Vec<Option<&'static str>> {
    grouping.ions.iter().map(|ion| ion.kind.map(|kind| kind.name)).collect()
}

#[test]
fn the_ions_of_caffeine_and_of_citrate_are_named_and_their_modes_told() {
    let caffeine = grouped(&[195.0877, 217.0696, 411.1500, 196.0910], &[3.0; 4], 1.0);
    assert_eq!(names(&caffeine), ["[M+H]+", "[M+Na]+", "[2M+Na]+", "[M+H]+"].map(Some));
    assert_eq!((caffeine.mode, caffeine.ions[3].isotope), (Mode::Positive, 1));
    assert!(caffeine.ions.iter().all(|ion| (ion.neutral_mass - 194.0804).abs() < 1e-4));

    let citrate = grouped(&[191.0197, 173.0092, 383.0467], &[1.0; 3], 1.0);
    assert_eq!(names(&citrate), ["[M-H]-", "[M-H2O-H]-", "[2M-H]-"].map(Some));
}

#[test]
fn a_peak_that_is_too_intense_is_no_isotope() {
    assert_eq!(grouped(&[195.0877, 196.0910], &[3.0; 2], 0.0).ions[1].leader, 1);
}

#[test]
fn a_ladder_of_water_losses_does_not_run_on_along_the_chromatogram() {
    let mz: Vec<f64> = (0..20).map(|at| 800.0 - 18.010_565 * f64::from(at)).collect();
    let rt: Vec<f64> = (0..20).map(|at| 0.04 * f64::from(at)).collect();
    let leaders: Vec<usize> = grouped(&mz, &rt, 1.0).ions.iter().map(|ion| ion.leader).collect();
    assert_eq!(leaders, (0..20).map(|at| at / 2 * 2).collect::<Vec<_>>());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]

    #[test]
    fn groups_are_short_and_each_has_one_leader(
        peaks in prop::collection::vec((0..6usize, 0..4usize, 0.0..0.6), 1..60),
    ) {
        let mass = |&(sodium, heavy, _): &(usize, usize, f64)| 300.0 + 21.981_944 * sodium as f64 + CARBON_13 * heavy as f64;
        let mz: Vec<f64> = peaks.iter().map(mass).collect();
        let rt: Vec<f64> = peaks.iter().map(|peak| peak.2).collect();
        let ions = grouped(&mz, &rt, 0.2).ions;
        for (at, ion) in ions.iter().enumerate() {
            prop_assert_eq!(ions[ion.leader].link, Link::Leader);
            prop_assert_eq!(ion.link == Link::Leader, ion.leader == at);
            prop_assert!((rt[at] - rt[ion.leader]).abs() <= 0.15);
        }
    }
}
