//! The struct of parameters, and what an experiment knows of its fields.

use super::limit::Limit;
use crate::suggest::did_you_mean;
use crate::table::Value;
use crate::table::value::{folded, one_of, quoted};

/// The parameters of a model. Derive it, which also gives `Default`.
///
/// Each field is a [`Value`], and its doc comment is shown by `--help`.
///
/// | Attribute | Meaning |
/// |---|---|
/// | `#[param(default = 5)]` | Any expression of the field's type. A whole number also fits a float or a [`Limit`], and a string literal a `String` or a `PathBuf`. Without it, the type's `Default`. |
/// | `#[param(min = 0.0, max = 1.0)]` | Inclusive bounds of a number, or of each in a list. |
/// | `#[param(crate = path)]` | On the struct: the name of a renamed `scaena` dependency. |
///
/// No field may be named `metric`, `mean`, `half_width` or `n`, which are columns of the results.
///
/// ```
/// use scaena::prelude::*;
///
/// #[derive(Parameters)]
/// struct Cell {
///     /// Jobs that the machine finishes in a unit of time.
///     #[param(default = 10.0, min = 0.0)]
///     rate: f64,
///     /// Places in the inventory.
///     #[param(default = 5)]
///     capacity: Limit,
/// }
///
/// assert_eq!(Cell::default().capacity, Limit::At(5));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a struct of parameters",
    note = "add `#[derive(Parameters)]` to it"
)]
pub trait Parameters: Default + Send + Sync + 'static {
    #[doc(hidden)]
    fn visit(&mut self, visitor: &mut impl Visitor);
}

/// For a model with no parameters.
impl Parameters for () {
    fn visit(&mut self, _: &mut impl Visitor) {}
}

/// Is shown every field of the parameters, in order.
pub trait Visitor {
    /// Takes one field, with the lines of its doc comment and its `min` and `max`.
    fn field<T: Value>(&mut self, name: &'static str, docs: &[&str], bounds: [Option<f64>; 2], value: &mut T);
}

/// One parameter, with its type erased. Its values are kept as the text that [`Value::to_text`] gives.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) doc: String,
    pub(crate) default: String,
    pub(crate) expected: String,
    pub(crate) is_number: bool,
    pub(crate) is_list_of_numbers: bool,
    pub(crate) has_brackets: bool,
    pub(crate) bounds: [Option<f64>; 2],
    parse: fn(&str) -> Result<Parsed, String>,
}

struct Parsed {
    text: String,
    numbers: Vec<f64>,
}

impl Field {
    pub(crate) fn all_of<P: Parameters>() -> Vec<Self> {
        let mut fields = Vec::new();
        P::default().visit(&mut fields);
        fields
    }

    /// Checks a value, and gives the one way to write it.
    pub(crate) fn read(&self, text: &str) -> Result<String, String> {
        let Parsed { text, numbers } = (self.parse)(text)?;
        let what = if self.is_list_of_numbers { "has an element" } else { "is" };
        match self.bounds {
            [Some(min), _] if numbers.iter().any(|&number| number < min) => {
                Err(format!("{} {what} below the minimum of {}", quoted(&text), min.to_text()))
            }
            [_, Some(max)] if numbers.iter().any(|&number| number > max) => {
                Err(format!("{} {what} above the maximum of {}", quoted(&text), max.to_text()))
            }
            _ => Ok(text),
        }
    }

    /// Whether its numbers may have fractions.
    pub(crate) fn takes_fractions(&self) -> bool {
        let takes = |text: &str| (self.parse)(text).is_ok();
        let length = self.default.split(' ').count();
        if self.is_list_of_numbers { takes(&format!("[{}]", "0.5 ".repeat(length))) } else { takes("0.5") }
    }
}

/// The index of the parameter of that name.
pub(crate) fn find(fields: &[Field], name: &str) -> Result<usize, String> {
    let names: Vec<_> = fields.iter().map(|field| field.name).collect();
    let exact = names.iter().position(|known| *known == name);
    exact.or_else(|| names.iter().position(|known| folded(known) == folded(name))).ok_or_else(|| {
        let hint = match did_you_mean(name, names.iter().copied()) {
            _ if names.is_empty() => "; the model has none".into(),
            hint if hint.is_empty() => format!("; expected {}", one_of(&names)),
            hint => hint,
        };
        format!("there is no parameter {}{hint}", quoted(name))
    })
}

/// The index of a parameter, and the one way to write a value of it.
pub(crate) fn find_value(fields: &[Field], name: &str, text: &str) -> Result<(usize, String), String> {
    let field = find(fields, name)?;
    Ok((field, fields[field].read(text)?))
}

/// The values that some of the parameters have: `low=18 high=53`.
pub(crate) fn label(fields: &[Field], values: &[String], which: impl IntoIterator<Item = usize>) -> String {
    Vec::from_iter(which.into_iter().map(|at| format!("{}={}", fields[at].name, values[at]))).join(" ")
}

impl Visitor for Vec<Field> {
    fn field<T: Value>(
        &mut self,
        name: &'static str,
        docs: &[&str],
        bounds: [Option<f64>; 2],
        value: &mut T,
    ) {
        self.push(Field {
            name,
            doc: docs.iter().flat_map(|line| line.split_whitespace()).collect::<Vec<_>>().join(" "),
            default: value.to_text(),
            expected: T::expected(),
            is_number: T::IS_NUMBER,
            is_list_of_numbers: T::__HAS_NUMBERS,
            has_brackets: T::HAS_BRACKETS,
            bounds,
            parse: |text| {
                T::from_text(text).map(|value| Parsed { text: value.to_text(), numbers: value.__numbers() })
            },
        });
    }
}

/// The parameters with these values, one for each field.
pub(crate) fn with_values<P: Parameters>(values: &[String]) -> Result<P, String> {
    struct Assign<'a>(std::slice::Iter<'a, String>, Result<(), String>);

    impl Visitor for Assign<'_> {
        fn field<T: Value>(&mut self, name: &'static str, _: &[&str], _: [Option<f64>; 2], value: &mut T) {
            match self.0.next().filter(|text| **text != value.to_text()).map(|text| T::from_text(text)) {
                Some(Ok(given)) => *value = given,
                Some(Err(cause)) => self.1 = Err(format!("`{name}` cannot read what it wrote: {cause}")),
                None => {}
            }
        }
    }

    let (mut parameters, mut assign) = (P::default(), Assign(values.iter(), Ok(())));
    parameters.visit(&mut assign);
    assign.1.map(|()| parameters)
}

/// What `#[param(default = 5)]` fits.
#[diagnostic::on_unimplemented(
    message = "a whole number cannot be the default of `{Self}`",
    note = "write the default as an expression of the field's type"
)]
pub trait FromInteger {
    /// The type of the literal, so that the compiler checks its range.
    type Literal;

    /// Converts the literal.
    fn from_integer(literal: Self::Literal) -> Self;
}

macro_rules! from_integer {
    ($($target:ty: $literal:ty),*) => {$(
        impl FromInteger for $target {
            type Literal = $literal;

            fn from_integer(literal: $literal) -> Self {
                literal as Self
            }
        }
    )*};
}

from_integer!(u8: u8, u16: u16, u32: u32, u64: u64, usize: usize, f32: i64, f64: i64);
from_integer!(i8: i8, i16: i16, i32: i32, i64: i64, isize: isize);

impl FromInteger for Limit {
    type Literal = usize;

    fn from_integer(literal: usize) -> Self {
        Self::At(literal)
    }
}

/// Stands for the default of a field whose attribute has a compile error.
pub fn mistaken<T>() -> T {
    unreachable!("the program does not compile")
}

/// A type whose default may be written as a string. `K` only keeps the implementations apart.
#[diagnostic::on_unimplemented(message = "a string cannot be the default of a `{Self}`")]
pub trait FromLiteral<K> {
    /// Makes the default.
    fn from_literal(text: &'static str) -> Self;
}

impl<T: From<&'static str>> FromLiteral<()> for T {
    fn from_literal(text: &'static str) -> Self {
        text.into()
    }
}

macro_rules! read_from_literals {
    ($($kind:ty)*) => {$(
        impl FromLiteral<String> for $kind {
            #[track_caller]
            fn from_literal(text: &'static str) -> Self {
                Self::from_text(text).unwrap_or_else(|cause| panic!("the default of a parameter is wrong: {cause}"))
            }
        }
    )*};
}

read_from_literals!(crate::random::Dist crate::table::TimeOfDay crate::table::DateTime std::time::Duration);
