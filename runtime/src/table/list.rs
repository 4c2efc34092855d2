//! Lists as values: `[2 3 4]`.

use super::value::{Value, quoted};

/// The elements of a list. Commas part them, and so do spaces and semicolons if they are numbers.
pub(crate) fn elements(text: &str, are_numbers: bool) -> Result<Vec<&str>, String> {
    let inside = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let inside =
        inside.ok_or_else(|| format!("{} is not a list in brackets, such as `[2, 3, 4]`", quoted(text)))?;
    let mut depth = 0;
    let parts = inside.split(|letter| {
        depth += i32::from(matches!(letter, '(' | '[')) - i32::from(matches!(letter, ')' | ']'));
        depth == 0 && (letter == ',' || (are_numbers && letter == ';'))
    });
    let parts = Vec::from_iter(parts.map(str::trim));
    match &parts[..] {
        [""] => Ok(Vec::new()),
        _ if parts.contains(&"") => Err(format!("an element of {} is missing", quoted(text))),
        // `[1,5 2,5]` would be read as four numbers by one who meant decimal commas.
        [_, _, ..] if are_numbers && parts.iter().any(|part| part.contains(char::is_whitespace)) => {
            Err(format!("{} has both commas and spaces between its numbers; use one of them", quoted(text)))
        }
        [only] if are_numbers => Ok(only.split_whitespace().collect()),
        _ => Ok(parts),
    }
}

fn written<T: Value>(list: &[T]) -> String {
    format!("[{}]", Vec::from_iter(list.iter().map(T::to_text)).join(if T::IS_NUMBER { " " } else { ", " }))
}

impl<T: Value> Value for Vec<T> {
    const HAS_BRACKETS: bool = true;
    const __HAS_NUMBERS: bool = T::IS_NUMBER;

    fn from_text(text: &str) -> Result<Self, String> {
        elements(text, T::IS_NUMBER)?.into_iter().map(T::from_text).collect()
    }

    fn to_text(&self) -> String {
        written(self)
    }

    fn expected() -> String {
        format!("a list in brackets, each {}", T::expected())
    }

    fn __numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::__numbers).collect()
    }
}

impl<T: Value, const N: usize> Value for [T; N] {
    const HAS_BRACKETS: bool = true;
    const __HAS_NUMBERS: bool = T::IS_NUMBER;

    fn from_text(text: &str) -> Result<Self, String> {
        Self::try_from(Vec::from_text(text)?)
            .map_err(|list| format!("{} has {} elements, and must have {N}", quoted(text), list.len()))
    }

    fn to_text(&self) -> String {
        written(self)
    }

    fn expected() -> String {
        format!("a list of {N} in brackets, each {}", T::expected())
    }

    fn __numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::__numbers).collect()
    }
}
