//! Writing tables and packed bytes. R makes each file, so that it can say why one cannot be made.

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;

use extendr_api::prelude::*;
use peakstats_core::table::{self, Column, Markup, Table, pack};
use peakstats_core::{Error, Result, Runtime};

use crate::convert::{index, view};
use crate::options::choice;
use crate::session::Session;
use crate::table::SEPARATORS;

/// From the bytes of a name in the system's encoding.
fn path(name: &[u8]) -> &Path {
    #[cfg(unix)]
    return Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name));
    #[cfg(not(unix))]
    return Path::new(std::str::from_utf8(name).unwrap_or_default());
}

fn opened(name: &[u8]) -> Result<File> {
    File::options().append(true).open(path(name)).map_err(Error::file)
}

/// A column comes as doubles, or as the codes of its `texts`. These are UTF-8 and never NA.
fn parts(columns: &List) -> Vec<(Robj, Option<Robj>)> {
    columns.values().map(|column| (column.clone(), column.get_attrib("texts"))).collect()
}

fn cells(parts: &[(Robj, Option<Robj>)]) -> Vec<Column<'_>> {
    let columns = parts.iter().map(|(values, texts)| match texts {
        None => Column::Numbers(values.as_real_slice().unwrap_or_default()),
        Some(texts) => Column::Coded(
            strings(texts).into_iter().map(Cow::from).collect(),
            values.as_integer_slice().unwrap_or_default(),
        ),
    });
    columns.collect()
}

fn strings(texts: &Robj) -> Vec<&str> {
    texts.as_str_vector().unwrap_or_default()
}

/// Writes R's `coded_table()` into the `file`; or if that has no name, gives the bytes.
#[extendr]
fn rs_write_table(table: List, file: &[u8], session: Session) -> extendr_api::Result<List> {
    let (header, parts) = (table.elt(0)?, parts(&table.elt(1)?.try_into()?));
    let (further, missing): (RMatrix<f64>, String) =
        (table.elt(2)?.try_into()?, table.elt(4)?.try_into()?);
    let separator = choice("separator", &table.elt(3)?, &SEPARATORS);
    let (header, columns, further) = (strings(&header), cells(&parts), view(&further));
    let work = |runtime: &Runtime| {
        let table = Table { header, columns, further, separator: separator?, missing: &missing };
        let mut bytes = Vec::new();
        match file {
            [] => table.write(&mut bytes, runtime)?,
            _ => table.write(&mut opened(file)?, runtime)?,
        }
        Ok(bytes)
    };
    Ok(session.run(work, |bytes| Raw::from_bytes(&bytes)))
}

/// The text of each row.
#[extendr]
fn rs_mark_up(columns: List, openings: Robj, closing: &str, rows: usize) -> Vec<String> {
    let parts = parts(&columns);
    let markup = Markup { columns: cells(&parts), openings: strings(&openings), closing };
    (0..rows).map(|row| markup.row(row)).collect()
}

/// Writes each of `pieces`, and after it the text of its one of `rows`, unless that is NA.
#[extendr]
fn rs_write_markup(
    columns: List,
    openings: Robj,
    closing: &str,
    pieces: Robj,
    rows: &[i32],
    file: &[u8],
    session: Session,
) -> List {
    let parts = parts(&columns);
    let markup = Markup { columns: cells(&parts), openings: strings(&openings), closing };
    let pieces: Vec<_> =
        strings(&pieces).into_iter().zip(rows.iter().copied().map(index)).collect();
    session.run(|runtime| markup.write(&pieces, &mut opened(file)?, runtime), |()| ())
}

/// Packs bytes, or numbers to four digits.
#[extendr]
fn rs_gzip(values: Robj, level: u32, session: Session) -> List {
    let (numbers, bytes) = (values.as_real_slice(), values.as_raw_slice().unwrap_or_default());
    let work = |runtime: &Runtime| {
        let (planes, mut packed) = (numbers.map(pack::planes), Vec::new());
        pack::gzip(planes.as_deref().unwrap_or(bytes), level, &mut packed, runtime)?;
        Ok(packed)
    };
    session.run(work, |packed| Raw::from_bytes(&packed))
}

#[extendr]
fn rs_gzip_file(source: &[u8], level: u32, file: &[u8], session: Session) -> List {
    let work = |runtime: &Runtime| {
        pack::gzip(
            File::open(path(source)).map_err(Error::file)?,
            level,
            &mut opened(file)?,
            runtime,
        )
    };
    session.run(work, |()| ())
}

#[extendr]
fn rs_format_numbers(values: &[f64]) -> Vec<String> {
    table::format_numbers(values)
}

extendr_module! {
    mod write;
    fn rs_write_table;
    fn rs_mark_up;
    fn rs_write_markup;
    fn rs_gzip;
    fn rs_gzip_file;
    fn rs_format_numbers;
}
