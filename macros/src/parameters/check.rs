//! The rules that a parameter must keep.

use darling::error::Accumulator;

use super::mistake;
use super::model::{Options, Parameter, number};

const FIXED_COLUMNS: [&str; 4] = ["metric", "mean", "half_width", "n"];

pub(super) fn parameter(parameter: &Parameter<'_>, errors: &mut Accumulator) {
    name_is_no_column(parameter, errors);
    if let Some(options) = &parameter.options {
        default_lies_within_bounds(options, errors);
    }
}

fn name_is_no_column(parameter: &Parameter<'_>, errors: &mut Accumulator) {
    let name = parameter.name();
    if FIXED_COLUMNS.contains(&name.as_str()) {
        let text = format!(
            "`{name}` is a column of the results (`{}`); give the parameter another name",
            FIXED_COLUMNS.join(",")
        );
        errors.push(mistake(parameter.ident, text));
    }
}

/// Only literals can be compared here. The experiment checks the rest before it runs.
fn default_lies_within_bounds(options: &Options, errors: &mut Accumulator) {
    let [default, min, max] =
        [&options.default, &options.min, &options.max].map(|expr| expr.as_ref().and_then(number));
    let (place, text) = match (default, min, max) {
        (_, Some(min), Some(max)) if max < min => {
            (&options.max, format!("`max` is below `min`, which is {min}"))
        }
        (Some(default), Some(min), _) if default < min => {
            (&options.default, format!("the default is below `min`, which is {min}"))
        }
        (Some(default), _, Some(max)) if default > max => {
            (&options.default, format!("the default is above `max`, which is {max}"))
        }
        _ => return,
    };
    errors.push(mistake(place, text));
}
