//! Numbers as different countries write them.

use std::borrow::Cow;

use super::value::quoted;

const MARKS: [char; 2] = ['.', ','];
/// These only ever stand between groups of thousands.
const SPACERS: [char; 7] = ['_', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// Which decimal marks the numbers of a file are seen to use.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    pub(super) fn learn(&mut self, cell: &str) {
        match readings(cell) {
            [Some(_), None] => self.point = true,
            [None, Some(_)] => self.comma = true,
            _ => {}
        }
    }

    /// The number as Rust writes it. Any other text comes back as it is.
    pub(super) fn plain(self, cell: &str, separator: u8) -> Result<Cow<'_, str>, String> {
        let (with_point, with_comma) = match readings(cell) {
            // Rust would read an id such as `1_0` as 10.
            [None, None] if cell.contains('_') && cell.replace('_', "").parse::<f64>().is_ok() => {
                return Err(format!(
                    "{} is not a number: an underscore stands only between thousands",
                    quoted(cell)
                ));
            }
            [None, None] => return Ok(cell.into()),
            [Some(one), None] | [None, Some(one)] => return Ok(one.into()),
            [Some(with_point), Some(with_comma)] => (with_point, with_comma),
        };
        // Semicolons are the separator of the countries that have a decimal comma.
        match (self.point, self.comma, separator) {
            _ if with_point == with_comma => Ok(with_point.into()),
            (true, false, _) => Ok(with_point.into()),
            (false, true, b';' | b'\t' | b'|') => Ok(with_comma.into()),
            (false, true, _) | (false, false, b';') if cell.contains(',') => Ok(with_comma.into()),
            (_, false, _) if cell.contains('.') && separator != b';' => Ok(with_point.into()),
            _ => Err(format!(
                "{} may be {with_point} or {with_comma}; write `{}` or `{cell}0`",
                quoted(cell),
                cell.replace(MARKS, "")
            )),
        }
    }
}

/// Whether the cell is a number in any country.
pub(super) fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || readings(cell).iter().any(Option::is_some)
}

/// What the cell is if the decimal mark is a point, and if it is a comma.
fn readings(cell: &str) -> [Option<String>; 2] {
    if cell.bytes().all(|byte| byte.is_ascii_digit()) {
        return [None, None];
    }
    [reading(cell, '.', ','), reading(cell, ',', '.')]
}

fn reading(cell: &str, decimal: char, thousands: char) -> Option<String> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (sign, rest) = match cell.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (rest, exponent) = rest.split_at(rest.find(['e', 'E']).unwrap_or(rest.len()));
    let (whole, fraction) = rest.split_once(decimal).unwrap_or((rest, ""));
    let groups: Vec<_> = whole.split(|letter| letter == thousands || SPACERS.contains(&letter)).collect();
    let is_grouped_well = groups.len() == 1
        || exponent.is_empty()
            && (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
    let whole = groups.concat();
    let point = if fraction.is_empty() { "" } else { "." };
    let plain = format!("{sign}{whole}{point}{fraction}{exponent}");
    (is_grouped_well && is_digits(&whole) && is_digits(fraction) && plain.parse::<f64>().is_ok())
        .then_some(plain)
}
