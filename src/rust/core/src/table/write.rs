//! Writing columns as delimited text, or as the elements of a markup language.

use std::borrow::Cow;
use std::io::Write;

use ndarray::ArrayView2;

use super::pieces::write_pieces;
use crate::array::Columns;
use crate::{Error, Result, Runtime};

/// The cells of one column to write.
pub enum Column<'a> {
    /// NaN is a missing value.
    Numbers(&'a [f64]),
    /// The different texts, and each row's place among them, counted from 1.
    Coded(Vec<Cow<'a, str>>, &'a [i32]),
}

/// About so many cells are one task.
const CELLS: usize = 1 << 15;

/// The shortest text that reads back as the same double; empty if it is missing. It always has a
/// point or an exponent and never a `+`, because Cytoscape guesses a column's type from its text.
fn format_number(value: f64, buffer: &mut ryu::Buffer) -> &str {
    match value {
        f64::INFINITY => "Inf",
        f64::NEG_INFINITY => "-Inf",
        _ if value.is_nan() => "",
        _ => buffer.format_finite(value),
    }
}

/// Numbers as a [`Table`] spells them.
pub fn format_numbers(values: &[f64]) -> Vec<String> {
    let mut buffer = ryu::Buffer::new();
    values.iter().map(|&value| format_number(value, &mut buffer).to_owned()).collect()
}

/// What a delimited file holds.
pub struct Table<'a> {
    /// The first line, unless it is empty.
    pub header: Vec<&'a str>,
    /// The first cells of each line.
    pub columns: Vec<Column<'a>>,
    /// The further cells: a column for each line, as a study holds each feature's intensities.
    pub further: ArrayView2<'a, f64>,
    /// Between the cells.
    pub separator: u8,
    /// For a missing number.
    pub missing: &'a str,
}

impl Table<'_> {
    /// UTF-8 with LF line ends, quoting only the cells that need it.
    pub fn write(mut self, out: &mut (impl Write + Send), runtime: &Runtime) -> Result<()> {
        let separator = self.separator;
        for column in &mut self.columns {
            if let Column::Coded(texts, _) = column {
                texts.iter_mut().for_each(|text| quote(text, separator));
            }
        }
        let mut first = Vec::new();
        for name in &self.header {
            let mut name = Cow::from(*name);
            quote(&mut name, separator);
            first.extend(name.bytes().chain([separator]));
        }
        end_line(&mut first, 0);
        out.write_all(&first).map_err(Error::file)?;
        let step = CELLS.div_ceil(self.columns.len() + self.further.nrows() + 1);
        let lines = |start: usize| {
            let mut bytes = Vec::with_capacity(24 * CELLS);
            (start..self.further.ncols()).take(step).for_each(|row| self.push(row, &mut bytes));
            Ok(bytes)
        };
        write_pieces((0..self.further.ncols()).step_by(step).map(Ok), lines, out, runtime)
    }

    fn push(&self, row: usize, bytes: &mut Vec<u8>) {
        let (start, mut buffer) = (bytes.len(), ryu::Buffer::new());
        let mut push = |text: &str| {
            bytes.extend_from_slice(text.as_bytes());
            bytes.push(self.separator);
        };
        for column in &self.columns {
            match column {
                Column::Numbers(values) => push(self.spelled(values[row], &mut buffer)),
                Column::Coded(texts, codes) => push(&texts[codes[row] as usize - 1]),
            }
        }
        let further = self.further.column_slice(row);
        further.iter().for_each(|&value| push(self.spelled(value, &mut buffer)));
        end_line(bytes, start);
    }

    fn spelled<'a>(&'a self, value: f64, buffer: &'a mut ryu::Buffer) -> &'a str {
        if value.is_nan() { self.missing } else { format_number(value, buffer) }
    }
}

/// Turns the last separator of the line that began at `start` into its end.
fn end_line(bytes: &mut [u8], start: usize) {
    if let Some(last) = bytes[start..].last_mut() {
        *last = b'\n';
    }
}

/// A CSV file also has its tabs and semicolons quoted, because spreadsheets split at them in some
/// locales.
fn quote(text: &mut Cow<str>, separator: u8) {
    let special: &[u8] = if separator == b',' { b"\"\r\n\t;" } else { b"\"\r\n" };
    if text.bytes().any(|byte| byte == separator || special.contains(&byte)) {
        *text = format!("\"{}\"", text.replace('"', "\"\"")).into();
    }
}

/// Spells a row as its cells that are not empty, each between its column's opening and `closing`.
pub struct Markup<'a> {
    /// Their texts are escaped already.
    pub columns: Vec<Column<'a>>,
    /// One for each column.
    pub openings: Vec<&'a str>,
    /// The same for all.
    pub closing: &'a str,
}

impl Markup<'_> {
    /// The text of one row.
    pub fn row(&self, row: usize) -> String {
        let mut text = String::new();
        self.push(row, &mut text);
        text
    }

    /// Each of `pieces`, and after it its row, if it has one.
    pub fn write(
        &self,
        pieces: &[(&str, Option<usize>)],
        out: &mut (impl Write + Send),
        runtime: &Runtime,
    ) -> Result<()> {
        let joined = |pieces: &[(&str, Option<usize>)]| {
            let mut text = String::with_capacity(64 * CELLS);
            for &(piece, row) in pieces {
                text.push_str(piece);
                row.inspect(|&row| self.push(row, &mut text));
            }
            Ok(text.into_bytes())
        };
        let step = CELLS.div_ceil(self.columns.len() + 1);
        write_pieces(pieces.chunks(step).map(Ok), joined, out, runtime)
    }

    fn push(&self, row: usize, text: &mut String) {
        let mut buffer = ryu::Buffer::new();
        for (column, opening) in self.columns.iter().zip(&self.openings) {
            let cell = match column {
                Column::Numbers(values) if values[row] == f64::INFINITY => "Infinity",
                Column::Numbers(values) if values[row] == f64::NEG_INFINITY => "-Infinity",
                Column::Numbers(values) => format_number(values[row], &mut buffer),
                Column::Coded(texts, codes) => &texts[codes[row] as usize - 1],
            };
            if !cell.is_empty() {
                text.extend([opening, cell, self.closing]);
            }
        }
    }
}
