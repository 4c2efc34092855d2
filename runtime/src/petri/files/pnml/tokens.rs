//! Numbers of tokens, which PIPE writes as pairs of a colour and a count: `Default,1`.

use super::xml::Value;
use crate::petri::MAX_TOKENS;
use crate::petri::files::error::{Fault, quote};

/// Remembers the colour that the net uses. Colours of which there are always 0 do no harm.
#[derive(Default)]
pub(super) struct Tokens {
    colour: Option<String>,
}

impl Tokens {
    pub(super) fn count(&mut self, value: &Value) -> Result<u64, Fault> {
        let parts: Vec<_> = value.text.split(',').map(str::trim).collect();
        // `1,000` is not the colour `1`.
        if parts.len() % 2 == 1 || parts[0].parse::<f64>().is_ok() {
            return whole(&value.text, value);
        }
        let mut total = 0_u64;
        for pair in parts.chunks(2) {
            let (colour, count) = (pair[0], whole(pair[1], value)?);
            if count == 0 {
                continue;
            }
            let first = self.colour.get_or_insert_with(|| colour.to_owned());
            if first != colour {
                let colours = format!("{} and {}", quote(first), quote(colour));
                return Err(Fault::new(
                    value.offset,
                    format!("the net has colours ({colours}), which Scaena cannot represent"),
                ));
            }
            total = total.saturating_add(count);
        }
        Ok(total)
    }
}

fn whole(text: &str, value: &Value) -> Result<u64, Fault> {
    let digits = text.strip_prefix('+').unwrap_or(text);
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(value.fault("is not a whole number of tokens"));
    }
    digits.parse().ok().filter(|&count| count <= MAX_TOKENS).ok_or_else(|| value.fault("is above 2^63 - 1"))
}
