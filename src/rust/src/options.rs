//! R's options and lists of settings, read into checked types. What does not fit is an argument
//! error that names the option, its value and what it may be.

use extendr_api::prelude::*;
use peakstats_core::{Error, Result};

use crate::convert::index;

/// What the name in `value` stands for among `choices`.
pub fn choice<T: Copy>(option: &str, value: &Robj, choices: &[(&str, T)]) -> Result<T> {
    let name = if value.is_string() && !value.is_na() { value.as_str() } else { None };
    let found = choices.iter().find(|choice| Some(choice.0) == name);
    found.map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<String> = choices.iter().map(|choice| format!("{:?}", choice.0)).collect();
        refuse(option, value, &format!("one of {}", names.join(", ")))
    })
}

/// `value` as a `T`.
pub fn typed<T: Setting>(option: &str, value: &Robj) -> Result<T> {
    T::read(value).ok_or_else(|| refuse(option, value, T::EXPECTED))
}

fn refuse(option: &str, value: &Robj, expected: &str) -> Error {
    Error::Argument { option: option.into(), expected: expected.into(), found: describe(value) }
}

/// A few values as they are, and anything else by its type and length.
fn describe(value: &Robj) -> String {
    const MOST_SHOWN: usize = 5;
    let shown = (1..=MOST_SHOWN).contains(&value.len()) && !value.is_matrix();
    let (kind, values): (_, Option<Vec<String>>) = match value.rtype() {
        Rtype::Null => return "missing".into(),
        _ if value.is_na() => return "NA".into(),
        Rtype::Strings => {
            let texts = value.as_str_iter().filter(|_| shown);
            ("character", texts.map(|texts| texts.map(|text| format!("{text:?}")).collect()))
        }
        Rtype::Integers | Rtype::Doubles => {
            let numbers = shown.then(|| Vec::<f64>::read(value)).flatten();
            let spell =
                |number: &f64| if number.is_nan() { "NA".into() } else { number.to_string() };
            ("numeric", numbers.map(|numbers| numbers.iter().map(spell).collect()))
        }
        Rtype::Logicals => {
            ("logical", value.as_bool().map(|flag| vec![flag.to_string().to_uppercase()]))
        }
        Rtype::List => return format!("a list of length {}", value.len()),
        _ => return "neither a vector nor a list".into(),
    };
    let shape = if value.is_matrix() { "matrix" } else { "vector" };
    values
        .map_or_else(|| format!("a {kind} {shape} of length {}", value.len()), |all| all.join(", "))
}

/// A named list. Names must match in full, and members that are not asked for are ignored.
pub struct Settings {
    argument: &'static str,
    list: List,
}

impl Settings {
    pub fn new(argument: &'static str, value: &Robj) -> Result<Self> {
        let list = value.as_list().ok_or_else(|| refuse(argument, value, "a named list"))?;
        Ok(Self { argument, list })
    }

    /// The name to blame, and the value, which is NULL if there is none.
    fn member(&self, name: &str) -> (String, Robj) {
        let value = self.list.iter().find(|member| member.0 == name);
        (format!("{}${name}", self.argument), value.map_or_else(|| ().into(), |member| member.1))
    }

    pub fn get<T: Setting>(&self, name: &str) -> Result<T> {
        let (option, value) = self.member(name);
        typed(&option, &value)
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<T> {
        let (option, value) = self.member(name);
        choice(&option, &value, choices)
    }
}

/// A type that an R value can be read as. Whole numbers may be stored as integers or as doubles.
pub trait Setting: Sized {
    /// What completes "It must be".
    const EXPECTED: &str;

    fn read(value: &Robj) -> Option<Self>;
}

/// The types whose conversion by extendr is as strict as it should be.
macro_rules! converted {
    ($($type:ty: $expected:literal,)*) => {$(
        impl Setting for $type {
            const EXPECTED: &str = $expected;

            fn read(value: &Robj) -> Option<Self> {
                value.try_into().ok()
            }
        }
    )*};
}

converted! {
    bool: "TRUE or FALSE",
    f64: "a number",
    Option<f64>: "a number or NULL",
    i32: "a whole number",
    i64: "a whole number",
    usize: "a whole number of 0 or more",
    RMatrix<f64>: "a matrix of doubles",
}

impl Setting for Vec<f64> {
    const EXPECTED: &str = "a numeric vector";

    fn read(value: &Robj) -> Option<Self> {
        let widen = |&whole: &i32| if whole.is_na() { f64::NAN } else { f64::from(whole) };
        let widened = || Some(value.as_integer_slice()?.iter().map(widen).collect());
        value.as_real_vector().or_else(widened)
    }
}

/// R's positions or codes, which count from 1, counted from 0.
pub struct Indices(pub Vec<usize>);

impl Setting for Indices {
    const EXPECTED: &str = "whole numbers of 1 or more";

    fn read(value: &Robj) -> Option<Self> {
        let position = |number: f64| index(number as i32).filter(|&at| (at + 1) as f64 == number);
        Vec::<f64>::read(value)?.into_iter().map(position).collect::<Option<_>>().map(Self)
    }
}
