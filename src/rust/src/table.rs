//! Reading delimited text. R has read the bytes and turned them into UTF-8.

use extendr_api::prelude::*;
use peakstats_core::table::{self, Batch, Decimal, Fault, Layout, Problem, Records, bytes};
use peakstats_core::{Error, Result};

use crate::convert::{indices, number, numbers};
use crate::options::choice;
use crate::session::{Session, checked};

pub const SEPARATORS: [(&str, u8); 4] = [("\t", b'\t'), (";", b';'), (",", b','), ("|", b'|')];
const DECIMALS: [(&str, Option<Decimal>); 3] =
    [(".", Some(Decimal::Point)), (",", Some(Decimal::Comma)), ("auto", None)];

fn as_text(bytes: &[u8]) -> Result<&str> {
    std::str::from_utf8(bytes).map_err(|_| Error::invalid("The text is not UTF-8."))
}

fn records(bytes: &[u8], separator: u8, most: usize) -> Result<Records<'_>> {
    Ok(Records::new(as_text(bytes)?, separator, most))
}

#[extendr]
fn rs_inspect_bytes(bytes: &[u8]) -> List {
    let found = bytes::foreign(bytes);
    let mostly_utf8 = found.valid > found.invalid;
    list!(
        utf8 = found.invalid == 0,
        mostly_utf8 = mostly_utf8,
        in_runs = found.in_runs,
        nul = bytes::has_nul(bytes)
    )
}

#[extendr]
fn rs_mend_utf8(bytes: &[u8]) -> Raw {
    Raw::from_bytes(bytes::mend_utf8(bytes).as_bytes())
}

#[extendr]
fn rs_sha256(bytes: &[u8]) -> String {
    bytes::sha256(bytes)
}

/// Gives up once the result is longer than `limit`.
#[extendr]
fn rs_gunzip(bytes: &[u8], limit: f64, session: Session) -> List {
    session.run(
        |runtime| bytes::gunzip(bytes, limit as usize, runtime),
        |bytes| Raw::from_bytes(&bytes),
    )
}

/// The cells of those of `rows` that exist.
#[extendr]
fn rs_table_rows(bytes: &[u8], separator: Robj, rows: &[i32], session: Session) -> List {
    let separator = choice("separator", &separator, &SEPARATORS);
    let rows = indices(rows);
    let work = |_: &_| {
        let records = records(bytes, separator?, rows.iter().max().map_or(0, |last| last + 1))?;
        let present = rows.iter().filter(|&&row| row < records.count());
        Ok(present.map(|&row| records.cells(row)).collect::<Vec<_>>())
    };
    session.run(work, List::from_values)
}

#[extendr]
fn rs_table_labels(bytes: &[u8], separator: Robj, session: Session) -> List {
    let separator = choice("separator", &separator, &SEPARATORS);
    session.run(|_| Ok(records(bytes, separator?, usize::MAX)?.labels()), Robj::from)
}

#[extendr]
fn rs_table_profile(
    bytes: &[u8],
    separator: Robj,
    skip: usize,
    width: usize,
    missing: Vec<String>,
    session: Session,
) -> List {
    let separator = choice("separator", &separator, &SEPARATORS);
    let work = |_: &_| {
        let records = records(bytes, separator?, usize::MAX)?;
        Ok((table::profile(&records, skip, width, &missing), records.count()))
    };
    session.run(work, |(counts, rows)| {
        let column = |kind: usize| numbers(counts.iter().map(|counts| counts[kind] as f64));
        list!(numbers = column(0), text = column(1), rows = rows as f64)
    })
}

#[extendr]
fn rs_table_glance(
    bytes: &[u8],
    separator: Robj,
    skip: usize,
    width: usize,
    most: usize,
    session: Session,
) -> List {
    let separator = choice("separator", &separator, &SEPARATORS);
    session.run(
        |_| Ok(table::glance(&records(bytes, separator?, usize::MAX)?, skip, width, most)),
        numbers,
    )
}

/// For each cell, 1 if it is a gap, 2 if a number and 3 if text.
#[extendr]
fn rs_cell_kinds(cells: Strings, missing: Vec<String>) -> Vec<i32> {
    cells.iter().map(|cell| table::kind(cell, &missing) as i32 + 1).collect()
}

fn present(outcome: std::result::Result<Vec<Batch>, Fault>, layout: &Layout) -> List {
    match outcome {
        Ok(batches) => {
            let lines: Vec<i32> =
                batches.iter().flat_map(|batch| &batch.lines).map(|&line| line as i32).collect();
            let text = |column: usize| {
                let cells = batches.iter().flat_map(|batch| &batch.text[column]);
                Strings::from_values(cells.map(AsRef::as_ref).collect::<Vec<&str>>())
            };
            let block = |(index, columns): (usize, &Vec<usize>)| {
                let mut block = RMatrix::<f64>::new(columns.len(), lines.len());
                if !columns.is_empty() && !lines.is_empty() {
                    let mut rest = block.data_mut();
                    for values in batches.iter().map(|batch| &batch.numbers[index]) {
                        let (part, later) = rest.split_at_mut(values.len());
                        part.iter_mut().zip(values).for_each(|(to, &value)| *to = number(value));
                        rest = later;
                    }
                }
                block
            };
            let numbers = List::from_values(layout.numbers.iter().enumerate().map(block));
            let beyond = |end: usize| {
                let all = || batches.iter().map(move |batch| &batch.beyond[end]);
                let first = all().find_map(|beyond| beyond.first.as_deref()).unwrap_or("");
                list!(count = all().map(|beyond| beyond.count as f64).sum::<f64>(), first = first)
            };
            list!(
                below = beyond(0),
                above = beyond(1),
                text = List::from_values((0..layout.text.len()).map(text)),
                numbers = numbers,
                lines = lines,
                infinite = batches.iter().any(|batch| batch.infinite)
            )
        }
        Err(fault) => {
            let problem = match fault.problem {
                Problem::NotNumber => "text",
                Problem::Ambiguous => "ambiguous",
                Problem::ShortRow => "short",
                Problem::LongRow => "long",
            };
            list!(
                problem = problem,
                line = fault.line as i32,
                column = fault.column as i32 + 1,
                cell = fault.cell
            )
        }
    }
}

/// `blocks` lists sets of columns of numbers; each comes back as a matrix with one column a row.
/// Without `rows`, all after the first `skip` are read.
#[extendr]
#[allow(clippy::too_many_arguments, reason = "they are R's arguments, one for one")]
fn rs_table_body(
    bytes: &[u8],
    separator: Robj,
    skip: usize,
    rows: Option<Vec<i32>>,
    ragged: bool,
    width: usize,
    text: &[i32],
    blocks: List,
    decimal: Robj,
    missing: Vec<String>,
    limits: bool,
    session: Session,
) -> List {
    checked(|| {
        let separator = choice("separator", &separator, &SEPARATORS)?;
        let blocks: Vec<_> =
            blocks.values().map(|block| indices(block.as_integer_slice().unwrap_or(&[]))).collect();
        let layout = Layout {
            ragged,
            width,
            text: &indices(text),
            numbers: &blocks,
            decimal: choice("decimal", &decimal, &DECIMALS)?,
            missing: &missing,
            limits,
        };
        let work = |runtime: &_| {
            let records = records(bytes, separator, usize::MAX)?;
            let rows =
                rows.map_or_else(|| (skip..records.count()).collect(), |rows| indices(&rows));
            table::read(&records, &rows, &layout, runtime)
        };
        Ok(session.run(work, |outcome| present(outcome, &layout)))
    })
}

/// Reads numbers written with a point to the nearest double, which R's own reader does not always.
#[extendr]
fn rs_parse_numbers(cells: Strings) -> Robj {
    numbers(cells.iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect::<Vec<f64>>())
}

extendr_module! {
    mod table;
    fn rs_inspect_bytes;
    fn rs_mend_utf8;
    fn rs_sha256;
    fn rs_gunzip;
    fn rs_table_rows;
    fn rs_table_labels;
    fn rs_table_profile;
    fn rs_table_glance;
    fn rs_cell_kinds;
    fn rs_table_body;
    fn rs_parse_numbers;
}
