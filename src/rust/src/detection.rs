//! What was measured, and what was filled in. An `origin` comes from R's `from_origin()`.

use extendr_api::prelude::*;
use peakstats_core::clean::detection::{Origin, gap};
use peakstats_core::clean::refill::{self, Filled, Moves};
use peakstats_core::clean::transform::finite_or_missing;

use crate::convert::{counts, groups, indices, named_rows, view};
use crate::session::Session;

/// The table that was read, and the places of a study's samples and features in it.
pub struct Place {
    original: RMatrix<f64>,
    rows: Vec<i32>,
    columns: Vec<i32>,
    zero_is_gap: bool,
}

impl TryFrom<&Robj> for Place {
    type Error = extendr_api::Error;

    fn try_from(origin: &Robj) -> std::result::Result<Self, Self::Error> {
        let origin = List::try_from(origin)?;
        Ok(Self {
            original: origin.elt(0)?.try_into()?,
            rows: origin.elt(1)?.try_into()?,
            columns: origin.elt(2)?.try_into()?,
            zero_is_gap: origin.elt(3)?.try_into()?,
        })
    }
}

impl Place {
    fn origin(&self) -> Origin<'_> {
        let (rows, columns) = (indices(&self.rows), indices(&self.columns));
        Origin { table: view(&self.original), zero_is_gap: self.zero_is_gap, rows, columns }
    }
}

#[extendr]
fn rs_detected(origin: Place, session: Session) -> List {
    let origin = origin.origin();
    session.run(|_| Ok(origin.detected()), Robj::from)
}

#[extendr]
fn rs_filled(origin: Place, table: RMatrix<f64>, linear: bool, session: Session) -> List {
    let filled = Filled { origin: origin.origin(), table: view(&table), linear };
    session.run(|_| Ok(filled.cells()), Robj::from)
}

#[extendr]
fn rs_detections(origin: Place, by_sample: bool, session: Session) -> List {
    let origin = origin.origin();
    session.run(|_| Ok(if by_sample { origin.by_sample() } else { origin.by_feature() }), counts)
}

/// Whether the gaps of `table` are exactly what was not detected.
#[extendr]
fn rs_shows_detections(origin: Place, table: RMatrix<f64>, linear: bool, session: Session) -> List {
    let (origin, table) = (origin.origin(), view(&table));
    session.run(|_| Ok(origin.is_shown_by(table, gap(linear))), Robj::from)
}

/// `table` with a gap wherever nothing was detected.
#[extendr]
fn rs_measured(origin: Place, table: RMatrix<f64>, linear: bool, session: Session) -> List {
    let (origin, values) = (origin.origin(), view(&table));
    session.fill(&table, |out| origin.measured(values, |value| value, gap(linear), out))
}

/// The log2 of the intensities that were detected, where there is one.
#[extendr]
fn rs_measured_logs(origin: Place, table: RMatrix<f64>, session: Session) -> List {
    let (origin, values) = (origin.origin(), view(&table));
    let log = |value: f64| finite_or_missing(value.log2());
    session.fill(&table, |out| origin.measured(values, log, f64::NAN, out))
}

#[extendr]
fn rs_measured_ends(origin: Place, table: RMatrix<f64>, session: Session) -> List {
    let (origin, table) = (origin.origin(), view(&table));
    let present = |ends: Vec<_>| named_rows(["low", "likely"], &ends);
    session.run(|_| Ok(refill::measured_ends(&origin, table)), present)
}

/// `table` with its imputed values as the one number in `gap`, or without one as they were read.
#[extendr]
fn rs_unfilled(
    origin: Place,
    table: RMatrix<f64>,
    linear: bool,
    gap: &[f64],
    session: Session,
) -> List {
    let filled = Filled { origin: origin.origin(), table: view(&table), linear };
    session.fill(&table, |out| filled.unfill(gap.first().copied(), out))
}

/// `after` with the imputed values of `table`, moved. `likely` may be empty.
#[extendr]
#[allow(clippy::too_many_arguments, reason = "they are R's arguments, one for one")]
fn rs_refilled(
    origin: Place,
    table: RMatrix<f64>,
    linear: bool,
    after: RMatrix<f64>,
    floor: &[f64],
    low: &[f64],
    likely: &[f64],
    session: Session,
) -> List {
    let (filled, after) =
        (Filled { origin: origin.origin(), table: view(&table), linear }, view(&after));
    let moves = Moves { floor, low, likely: Some(likely).filter(|own| !own.is_empty()) };
    session.fill(&table, |out| filled.refill(after, &moves, out))
}

/// `units` has a code for each sample, and `group` one for each unit.
#[extendr]
fn rs_count_detections(origin: Place, units: &[i32], group: &[i32], session: Session) -> List {
    let origin = origin.origin();
    session.run(|_| Ok(origin.counts(&groups(units), &groups(group))), counts)
}

extendr_module! {
    mod detection;
    fn rs_detected;
    fn rs_filled;
    fn rs_detections;
    fn rs_shows_detections;
    fn rs_measured;
    fn rs_measured_logs;
    fn rs_measured_ends;
    fn rs_unfilled;
    fn rs_refilled;
    fn rs_count_detections;
}
