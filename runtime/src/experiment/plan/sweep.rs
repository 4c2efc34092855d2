//! The lists and ranges of `--set`.

use std::collections::HashSet;

use super::axis::MOST_POINTS;
use crate::experiment::settings::parameters::Field;
use crate::table::value::quoted;
use crate::table::{Value, list};

/// The values of a list such as `0..=20,unlimited`, each once. If `is_fine`, a range with no step gets 1,000 or more.
pub(crate) fn values(field: &Field, list: &str, is_fine: bool) -> Result<Vec<String>, String> {
    let (mut values, mut seen) = (Vec::new(), HashSet::new());
    for item in items(list, field.has_brackets)? {
        let texts = if field.is_number && item.contains("..") { range(&item, is_fine)? } else { vec![item] };
        for text in texts {
            let value = field.read(&text)?;
            if seen.insert(value.clone()) {
                values.push(value);
            }
        }
        if values.len() > MOST_POINTS {
            return Err(format!("there are more values than the {MOST_POINTS} points that a study may have"));
        }
    }
    Ok(values)
}

/// The values of each element of a list with ranges, such as `[2..=6, 3]`; `None` if the text is no such list.
pub(crate) fn of_elements(
    field: &Field,
    text: &str,
    is_fine: bool,
) -> Result<Option<Vec<Vec<String>>>, String> {
    if !field.is_list_of_numbers || !text.contains("..") {
        return Ok(None);
    }
    let [item] = &items(text, true)?[..] else {
        return Err("a list with ranges must be the only value".into());
    };
    let expand = |element: &str| {
        if element.contains("..") { range(element, is_fine) } else { Ok(vec![element.into()]) }
    };
    let mut all = list::elements(item, true)?.into_iter().map(expand).collect::<Result<Vec<_>, _>>()?;
    let firsts = Vec::from_iter(all.iter().map(|values| values[0].clone()));
    for (at, values) in all.iter_mut().enumerate() {
        let mut elements = firsts.clone();
        for value in values {
            elements[at].clone_from(value);
            *value = list::elements(&field.read(&format!("[{}]", elements.join(" ")))?, true)?[at].into();
        }
    }
    Ok(Some(all))
}

/// One value, written so that [`values`] reads it as one.
pub(crate) fn item(value: &str) -> String {
    let is_plain =
        !(value.is_empty() || value.contains(',') || value.starts_with('"')) && value.trim() == value;
    if is_plain { value.to_owned() } else { format!("\"{}\"", value.replace('"', "\"\"")) }
}

/// Splits at commas, except within an item that is in double quotes, or within brackets if those group.
fn items(list: &str, has_brackets: bool) -> Result<Vec<String>, String> {
    let (mut items, mut rest) = (Vec::new(), list);
    loop {
        let (item, after) = match rest.trim_start().strip_prefix('"') {
            Some(inside) => in_quotes(inside).ok_or("a double quote is not closed")?,
            None => match rest.split_at(item_end(rest, has_brackets)) {
                (item, _) if item.trim().is_empty() => return Err("a value is missing".into()),
                (item, after) => (item.trim().to_owned(), after),
            },
        };
        items.push(item);
        match after.trim_start().strip_prefix(',') {
            Some(more) => rest = more,
            None if after.trim().is_empty() => return Ok(items),
            None => return Err(format!("a comma is missing before {}", quoted(after))),
        }
    }
}

fn item_end(text: &str, has_brackets: bool) -> usize {
    let mut depth = 0;
    let is_end = |letter| {
        depth += i32::from(matches!(letter, '(' | '[')) - i32::from(matches!(letter, ')' | ']'));
        letter == ',' && (depth <= 0 || !has_brackets)
    };
    text.find(is_end).unwrap_or(text.len())
}

/// The text up to the closing quote, and what follows it. A doubled quote stands for one.
fn in_quotes(mut rest: &str) -> Option<(String, &str)> {
    let mut item = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        item.push_str(part);
        let Some(more) = after.strip_prefix('"') else { return Some((item, after)) };
        item.push('"');
        rest = more;
    }
}

/// Counts in decimal, so that `0..=1:0.1` holds 0.3 and ends at 1.
fn range(text: &str, is_fine: bool) -> Result<Vec<String>, String> {
    let malformed = || format!("{} is not a range such as `0..=20` or `0..=1:0.1`", quoted(text));
    let (start, rest) = text.split_once("..").filter(|_| !text.contains("...")).ok_or_else(malformed)?;
    let (rest, is_inclusive) = rest.strip_prefix('=').map_or((rest, false), |rest| (rest, true));
    let (end, step) = rest.split_once(':').map_or((rest, None), |(end, step)| (end, Some(step)));
    let [Some(start), Some(end), Some(stride)] = [start, end, step.unwrap_or("1")].map(decimal) else {
        return Err(malformed());
    };

    let number = |(digits, places): (i128, u32)| digits as f64 / 10f64.powi(places as i32);
    let stride = match (number(end) - number(start)).log10().floor() - 3.0 {
        power if step.is_none() && is_fine && power.is_finite() => {
            decimal(&format!("1e{power}")).ok_or_else(malformed)?
        }
        _ => stride,
    };
    let places = start.1.max(end.1).max(stride.1);
    if step.is_none() && places > 0 && !is_fine {
        return Err(format!("{} needs a step, as in `0..=1:0.1`", quoted(text)));
    }
    let scaled = |(digits, own): (i128, u32)| {
        digits.checked_mul(10i128.checked_pow(places - own)?).filter(|value| value.unsigned_abs() < 1 << 125)
    };
    let [Some(start), Some(end), Some(stride)] = [start, end, stride].map(scaled) else {
        return Err(format!("{} has too many digits", quoted(text)));
    };
    let last = if is_inclusive { end } else { end - 1 };
    if stride <= 0 {
        return Err(format!("the step of {} must be above 0", quoted(text)));
    } else if last < start {
        return Err(format!("the range {} is empty", quoted(text)));
    }
    let count = (last - start) / stride + 1;
    if count > MOST_POINTS as i128 {
        return Err(format!(
            "{} has {count} values, and a study may have {MOST_POINTS} points",
            quoted(text)
        ));
    }
    Ok((0..count).map(|index| written(start + index * stride, places as usize)).collect())
}

/// The digits of a number, and how many of them follow the point.
fn decimal(text: &str) -> Option<(i128, u32)> {
    if let Ok(whole) = text.trim().parse() {
        return Some((whole, 0));
    }
    let plain = f64::from_text(text).ok()?.to_string();
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    Some((format!("{whole}{fraction}").parse().ok()?, fraction.len() as u32))
}

fn written(digits: i128, places: usize) -> String {
    let mut text = format!("{:01$}", digits.unsigned_abs(), places + 1);
    if places > 0 {
        text.insert(text.len() - places, '.');
    }
    if digits < 0 { format!("-{text}") } else { text }
}
