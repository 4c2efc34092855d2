//! Every mistake that a chart can be checked for without types.

mod context;
mod hidden;
mod lints;
mod reach;
mod results;
mod structure;
mod targets;

pub(super) use hidden::warnings;

use super::model::Chart;
use crate::errors::Errors;

pub(super) fn check(chart: &mut Chart, errors: &mut Errors) {
    structure::check(chart, errors);
    results::check(chart, errors);
    targets::check(chart, errors);
    let is_sound = errors.is_empty();
    let reach = reach::Reach::of(chart);
    targets::check_parameters(chart, &reach, is_sound, errors);
    lints::shadowed(chart, errors);
    // In a chart with a wrong name or a misplaced item, these would mostly be echoes of that.
    if is_sound {
        lints::unreachable(chart, &reach, errors);
        lints::endless(chart, errors);
    }
    context::check(chart, errors);
}
