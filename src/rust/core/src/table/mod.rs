//! Delimited text: splitting it into cells, reading numbers, and writing it.

pub mod bytes;
mod number;
pub mod pack;
mod pieces;
mod read;
mod records;
mod survey;
mod write;

pub use number::Decimal;
pub use read::{Batch, Beyond, Fault, Layout, Problem, read};
pub use records::Records;
pub use survey::{Kind, glance, kind, profile};
pub use write::{Column, Markup, Table, format_numbers};
