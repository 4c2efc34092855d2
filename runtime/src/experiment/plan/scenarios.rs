//! A file with one point to a row.

use std::path::Path;

use super::axis::{Axis, MOST_POINTS};
use crate::experiment::settings::parameters::{Field, find};
use crate::suggest::did_you_mean;
use crate::table::TableError;
use crate::table::sheet::{Column, Sheet, says_total};
use crate::table::value::folded;

/// Headings of columns for people to read. Any other that names no parameter is taken for a misspelling.
const REMARKS: [&str; 11] = [
    "scenario",
    "name",
    "label",
    "description",
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "id",
];

pub(crate) fn read(fields: &[Field], path: &Path) -> Result<Axis, TableError> {
    if fields.is_empty() {
        return Err(TableError::new(&path.display().to_string(), "the model has no parameters"));
    }
    let columns = fields.iter().map(|field| Column { name: field.name, is_number: field.is_number });
    let sheet = Sheet::open(path, columns.collect())?;
    let (given, places): (Vec<_>, Vec<_>) =
        (0..fields.len()).filter_map(|field| Some((field, sheet.place_of(field)?))).unzip();
    for (at, heading) in sheet.unknown_headings().filter(|(_, heading)| !REMARKS.contains(&&*folded(heading)))
    {
        let is_near = !did_you_mean(heading, fields.iter().map(|field| field.name)).is_empty();
        if is_near || !given.is_empty() {
            find(fields, heading).map_err(|cause| sheet.error_in(sheet.header(), at, cause))?;
        }
    }
    if given.is_empty() {
        return Err(sheet.no_header());
    }

    let mut values = Vec::new();
    for (count, record) in sheet.rows().enumerate() {
        if count == MOST_POINTS {
            let cause = format!("it has more rows than the {MOST_POINTS} points that a study may have");
            return Err(TableError::new(sheet.file(), cause));
        }
        let record = record?;
        if let Some((at, _)) =
            record.filled().next().filter(|(at, _)| !places.contains(at) && says_total(&record))
        {
            return Err(sheet.error_in(
                &record,
                at,
                "a row of totals is no point; remove it, or give it another name",
            ));
        }
        for (&field, &place) in given.iter().zip(&places) {
            values.push(sheet.read(&record, place, |text| fields[field].read(text))?);
        }
    }
    if values.is_empty() {
        return Err(TableError::new(sheet.file(), "there are no rows below the header, and so no points"));
    }
    Ok(Axis { fields: given, values, element: None })
}
