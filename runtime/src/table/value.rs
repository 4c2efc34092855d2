//! Values that are read from text and written as text.

use std::path::PathBuf;

use crate::random::Dist;
use crate::suggest::did_you_mean;

/// A type that can be a parameter of an experiment or a cell of a table.
///
/// Floats, integers, `bool`, `String`, `PathBuf`, `Duration`, [`TimeOfDay`](super::TimeOfDay),
/// [`DateTime`](super::DateTime), [`Dist`], [`Limit`](crate::experiment::Limit) and an `Option` of any of them have it.
/// So do a `Vec` and an array of any of them, which are written as `[2, 3, 4]`, and numbers also as `[2 3 4]`.
/// An enum with no fields derives it, and its variants are then written in snake case and
/// read in any case.
///
/// ```
/// use scaena::prelude::*;
///
/// #[derive(Value, Debug, PartialEq)]
/// enum Policy { Fifo, ShortestFirst }
///
/// assert_eq!(Policy::ShortestFirst.to_text(), "shortest_first");
/// assert_eq!(Policy::from_text("FIFO"), Ok(Policy::Fifo));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from text",
    note = "derive `Value` for an enum with no fields, or implement `scaena::table::Value`"
)]
pub trait Value: Sized {
    /// Whether it is a number, so that it can have ranges, bounds and a decimal comma.
    const IS_NUMBER: bool = false;

    /// Whether an empty cell of a table is one of its values.
    const IS_OPTIONAL: bool = false;

    /// Whether a cell that holds a plain number is read by the table's rules for numbers.
    #[doc(hidden)]
    const MAY_BE_NUMBER: bool = Self::IS_NUMBER;

    /// Whether a comma within brackets belongs to the value, in a list of values.
    #[doc(hidden)]
    const HAS_BRACKETS: bool = false;

    /// Whether it is a list of numbers, each of which can have a range and bounds.
    #[doc(hidden)]
    const __HAS_NUMBERS: bool = false;

    /// Reads a value.
    ///
    /// # Errors
    /// A message that quotes the text and says what is wrong with it.
    fn from_text(text: &str) -> Result<Self, String>;

    /// Writes the value so that [`from_text`](Self::from_text) gives it back.
    fn to_text(&self) -> String;

    /// What a value looks like, for `--help`: `a whole number`.
    fn expected() -> String {
        "text".into()
    }

    /// The number that bounds are compared with.
    fn to_number(&self) -> Option<f64> {
        None
    }

    /// All the numbers that bounds are compared with.
    #[doc(hidden)]
    fn __numbers(&self) -> Vec<f64> {
        Vec::from_iter(self.to_number())
    }
}

/// Text from a user in backticks, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::new();
    for letter in text.chars().take(LONGEST) {
        if letter.is_control() { shown.extend(letter.escape_default()) } else { shown.push(letter) }
    }
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

/// A name with its letter case, spaces, hyphens and underscores left out of account.
pub(crate) fn folded(name: &str) -> String {
    let counts = |letter: &char| !(letter.is_whitespace() || "_-\u{feff}\u{200b}".contains(*letter));
    name.chars().filter(counts).flat_map(char::to_lowercase).collect()
}

/// `a`, `b` or `c`.
pub fn one_of(words: &[&str]) -> String {
    let words: Vec<_> = words.iter().map(|word| quoted(word)).collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// The index of the word that the text is.
pub fn choose(text: &str, words: &[&str]) -> Result<usize, String> {
    let exact = words.iter().position(|word| *word == text);
    exact.or_else(|| words.iter().position(|word| folded(word) == folded(text))).ok_or_else(|| {
        format!("{} is not {}{}", quoted(text), one_of(words), did_you_mean(text, words.iter().copied()))
    })
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Value for $float {
            const IS_NUMBER: bool = true;

            fn from_text(text: &str) -> Result<Self, String> {
                match text.trim().replace('_', "").parse::<Self>() {
                    Ok(value) if value.is_infinite() && text.contains(|c: char| c.is_ascii_digit()) => {
                        Err(format!("{} is too large", quoted(text)))
                    }
                    Ok(value) if !value.is_nan() => Ok(value),
                    _ => Err(format!("{} is not a number", quoted(text))),
                }
            }

            fn to_text(&self) -> String {
                if *self == 0.0 || (1e-6..1e16).contains(&self.abs()) { self.to_string() } else { format!("{self:e}") }
            }

            fn expected() -> String {
                "a number".into()
            }

            fn to_number(&self) -> Option<f64> {
                // Through text, so that the `f32` 0.1 is not above a bound of 0.1.
                self.to_string().parse().ok()
            }
        }
    )*};
}

floats!(f32 f64);

/// Also reads `1e6`, `1_000` and `5.0`.
fn whole_number(text: &str) -> Option<i128> {
    let text = text.trim().replace('_', "");
    let exact = |value: &f64| value.fract() == 0.0 && value.abs() < 2f64.powi(53);
    text.parse().ok().or_else(|| text.parse().ok().filter(exact).map(|value| value as i128))
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Value for $integer {
            const IS_NUMBER: bool = true;

            fn from_text(text: &str) -> Result<Self, String> {
                let number = whole_number(text).ok_or_else(|| format!("{} is not a whole number", quoted(text)))?;
                Self::try_from(number).map_err(|_| match number {
                    ..0 => format!("{} is below {}", quoted(text), Self::MIN),
                    _ => format!("{} is above {}", quoted(text), Self::MAX),
                })
            }

            fn to_text(&self) -> String {
                self.to_string()
            }

            fn expected() -> String {
                "a whole number".into()
            }

            fn to_number(&self) -> Option<f64> {
                Some(*self as f64)
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

impl Value for bool {
    fn from_text(text: &str) -> Result<Self, String> {
        match text.trim().to_lowercase().as_str() {
            "true" | "yes" | "y" | "on" | "1" => Ok(true),
            "false" | "no" | "n" | "off" | "0" => Ok(false),
            _ => Err(format!("{} is not {}", quoted(text), Self::expected())),
        }
    }

    fn to_text(&self) -> String {
        self.to_string()
    }

    fn expected() -> String {
        one_of(&["true", "false"])
    }
}

impl Value for String {
    fn from_text(text: &str) -> Result<Self, String> {
        Ok(text.to_owned())
    }

    fn to_text(&self) -> String {
        self.clone()
    }
}

impl Value for PathBuf {
    fn from_text(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }

    fn to_text(&self) -> String {
        self.display().to_string()
    }

    fn expected() -> String {
        "a path".into()
    }
}

impl Value for Dist {
    const MAY_BE_NUMBER: bool = true;
    const HAS_BRACKETS: bool = true;

    fn from_text(text: &str) -> Result<Self, String> {
        text.parse().map_err(|cause| format!("{} is not a distribution: {cause}", quoted(text)))
    }

    fn to_text(&self) -> String {
        self.to_string()
    }

    fn expected() -> String {
        "a number, or a distribution such as `lognormal(mean=5 deviation=2)`".into()
    }
}

/// `None` is the empty text.
impl<T: Value> Value for Option<T> {
    const IS_NUMBER: bool = T::IS_NUMBER;
    const IS_OPTIONAL: bool = true;
    const MAY_BE_NUMBER: bool = T::MAY_BE_NUMBER;
    const HAS_BRACKETS: bool = T::HAS_BRACKETS;
    const __HAS_NUMBERS: bool = T::__HAS_NUMBERS;

    fn from_text(text: &str) -> Result<Self, String> {
        if text.is_empty() { Ok(None) } else { T::from_text(text).map(Some) }
    }

    fn to_text(&self) -> String {
        self.as_ref().map(T::to_text).unwrap_or_default()
    }

    fn expected() -> String {
        format!("{}, or empty", T::expected())
    }

    fn to_number(&self) -> Option<f64> {
        self.as_ref()?.to_number()
    }

    fn __numbers(&self) -> Vec<f64> {
        self.as_ref().map(T::__numbers).unwrap_or_default()
    }
}
