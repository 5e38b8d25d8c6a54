//! Writing columns as delimited text.

use rayon::prelude::*;

use crate::{Result, Runtime};

/// The cells of one column to write.
pub enum Column<'a> {
    /// NaN is a missing value.
    Numbers(&'a [f64]),
    /// Quoted where that is needed.
    Text(Vec<&'a str>),
}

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

/// Numbers as `write` spells them.
pub fn format_numbers(values: &[f64]) -> Vec<String> {
    let mut buffer = ryu::Buffer::new();
    values.iter().map(|&value| format_number(value, &mut buffer).to_owned()).collect()
}

/// UTF-8 with LF line ends, quoting only the cells that need it. A CSV file also has its tabs and
/// semicolons quoted, because spreadsheets split at them in some locales.
pub fn write(
    header: &[&str],
    columns: &[Column],
    rows: usize,
    separator: u8,
    missing: &str,
    runtime: &Runtime,
) -> Result<Vec<u8>> {
    const BATCH: usize = 256;
    let end = |column: usize| if column + 1 == columns.len() { b'\n' } else { separator };
    let mut first = Vec::new();
    for (column, name) in header.iter().enumerate() {
        push_text(&mut first, name, separator);
        first.push(end(column));
    }
    let batches = (0..rows).into_par_iter().step_by(BATCH).map(|start| {
        let (mut bytes, mut buffer) = (Vec::new(), ryu::Buffer::new());
        for row in start..rows.min(start + BATCH) {
            for (index, column) in columns.iter().enumerate() {
                match column {
                    Column::Numbers(values) if values[row].is_nan() => {
                        bytes.extend(missing.bytes())
                    }
                    Column::Numbers(values) => {
                        bytes.extend(format_number(values[row], &mut buffer).bytes())
                    }
                    Column::Text(values) => push_text(&mut bytes, values[row], separator),
                }
                bytes.push(end(index));
            }
        }
        runtime.check().map(|()| bytes)
    });
    let mut parts: Vec<Vec<u8>> = batches.collect::<Result<_>>()?;
    parts.insert(0, first);
    Ok(parts.concat())
}

/// For each row, every cell that is not empty, between its column's `openings` and `closing`.
pub fn mark_up(columns: &[Column], openings: &[String], closing: &str, rows: usize) -> Vec<String> {
    let of_row = |row: usize| {
        let (mut text, mut buffer) = (String::new(), ryu::Buffer::new());
        for (column, opening) in columns.iter().zip(openings) {
            let cell = match column {
                Column::Numbers(values) if values[row] == f64::INFINITY => "Infinity",
                Column::Numbers(values) if values[row] == f64::NEG_INFINITY => "-Infinity",
                Column::Numbers(values) => format_number(values[row], &mut buffer),
                Column::Text(values) => values[row],
            };
            if !cell.is_empty() {
                text.extend([opening, cell, closing]);
            }
        }
        text
    };
    (0..rows).into_par_iter().map(of_row).collect()
}

fn push_text(bytes: &mut Vec<u8>, text: &str, separator: u8) {
    let special: &[u8] = if separator == b',' { b"\"\r\n\t;" } else { b"\"\r\n" };
    if text.bytes().any(|byte| byte == separator || special.contains(&byte)) {
        bytes.extend(format!("\"{}\"", text.replace('"', "\"\"")).bytes());
    } else {
        bytes.extend(text.bytes());
    }
}
