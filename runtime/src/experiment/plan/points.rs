//! The points of a study: every scenario, crossed with the grid of `--set`.

use super::axis::{Axis, MOST_POINTS};
use super::{scenarios, sweep};
use crate::experiment::settings::Settings;
use crate::experiment::settings::parameters::{Field, find};
use crate::table::value::quoted;

/// The full grid over some axes, of which the last varies fastest.
pub(crate) struct Points {
    defaults: Vec<String>,
    axes: Vec<Axis>,
    len: usize,
}

impl Points {
    /// Those that a study runs.
    pub(crate) fn new(fields: &[Field], settings: &Settings) -> Result<Self, String> {
        if let Some(chosen) = &settings.decisions.chosen {
            let axis = Axis { fields: (0..fields.len()).collect(), values: chosen.concat(), element: None };
            let axes = Vec::from_iter((!fields.is_empty()).then_some(axis));
            return Ok(Self { defaults: vec![String::new(); fields.len()], axes, len: chosen.len() });
        }
        let points = Self::spanned(fields, settings)?;
        if points.len > MOST_POINTS {
            let sizes: Vec<_> = points.axes.iter().map(|axis| axis.len().to_string()).collect();
            return Err(format!(
                "the grid has {} points, and a study may have {MOST_POINTS}",
                sizes.join(" x ")
            ));
        }
        Ok(points)
    }

    /// All that `--set` and `--scenarios` span, however many that is. The length saturates.
    pub(crate) fn spanned(fields: &[Field], settings: &Settings) -> Result<Self, String> {
        let axes_of = |field: usize, list| {
            let is_fine = settings.decisions.sample.is_some() && fields[field].takes_fractions();
            axes_of(fields, field, list, is_fine)
                .map_err(|cause| format!("in {}: {cause}", quoted(&format!("{}={list}", fields[field].name))))
        };
        let mut axes: Vec<Axis> = Vec::new();
        for (name, list) in &settings.sets {
            let field = find(fields, name)?;
            if axes.iter().any(|axis| axis.fields.contains(&field)) {
                return Err(format!(
                    "`{name}` is set twice; give all its values in one list, as in `{name}=1,2`"
                ));
            }
            axes.extend(axes_of(field, list)?);
        }
        if let Some(path) = settings.scenarios.as_ref().or(settings.preset_scenarios.as_ref()) {
            let rows = scenarios::read(fields, path).map_err(|error| error.to_string())?;
            let is_set = |field: &usize| axes.iter().any(|axis| axis.fields.contains(field));
            match rows.fields.iter().copied().find(is_set) {
                None => axes.insert(0, rows),
                Some(_) if settings.scenarios.is_none() && rows.fields.iter().all(is_set) => {}
                Some(field) => {
                    let name = fields[field].name;
                    return Err(format!("`{name}` is given both by `--set` and by `{}`", path.display()));
                }
            }
        }
        for (name, list) in settings.presets.iter().rev() {
            let field = find(fields, name)?;
            if !axes.iter().any(|axis| axis.fields.contains(&field)) {
                axes.splice(..0, axes_of(field, list)?);
            }
        }
        for (index, field) in fields.iter().enumerate() {
            if field.bounds != [None; 2] && !axes.iter().any(|axis| axis.fields.contains(&index)) {
                field
                    .read(&field.default)
                    .map_err(|cause| format!("the default of `{}`: {cause}", field.name))?;
            }
        }
        let len = axes.iter().fold(1, |len: usize, axis| len.saturating_mul(axis.len()));
        Ok(Self { defaults: fields.iter().map(|field| field.default.clone()).collect(), axes, len })
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// That of every value of every point.
    pub(crate) fn fingerprint(&self) -> u64 {
        fingerprint((0..self.len).flat_map(|point| self.values(point)))
    }

    /// Every value that a parameter has at some point, with the parameter's index.
    pub(crate) fn all_values(&self) -> impl Iterator<Item = (usize, &String)> {
        let is_fixed = |(field, _): &(usize, _)| !self.axes.iter().any(|axis| axis.fields.contains(field));
        let varied = self.axes.iter().flat_map(|axis| axis.fields.iter().copied().cycle().zip(&axis.values));
        self.defaults.iter().enumerate().filter(is_fixed).chain(varied)
    }

    /// The value of every parameter at one point.
    pub(crate) fn values(&self, point: usize) -> Vec<String> {
        self.at(&self.indices(point))
    }

    /// The place of a point along each axis.
    pub(crate) fn indices(&self, mut point: usize) -> Vec<usize> {
        let mut indices = vec![0; self.axes.len()];
        for (index, axis) in indices.iter_mut().zip(&self.axes).rev() {
            (*index, point) = (point % axis.len(), point / axis.len());
        }
        indices
    }

    /// The value of every parameter at these places along the axes.
    pub(crate) fn at(&self, indices: &[usize]) -> Vec<String> {
        let mut values = self.defaults.clone();
        for (axis, index) in self.axes.iter().zip(indices) {
            for (&field, value) in axis.fields.iter().zip(&axis.values[index * axis.fields.len()..]) {
                values[field] = match axis.element {
                    None => value.clone(),
                    Some(0) => format!("[{value}]"),
                    Some(_) => format!("{} {value}]", values[field].trim_end_matches(']')),
                };
            }
        }
        values
    }
}

/// FNV-1a. Runs files hold it, so it must not change.
pub(crate) fn fingerprint(values: impl IntoIterator<Item = impl AsRef<str>>) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    // No text holds the byte that ends each value.
    values
        .into_iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, value| value.as_ref().bytes().chain([0xff]).fold(hash, step))
}

fn axes_of(fields: &[Field], field: usize, list: &str, is_fine: bool) -> Result<Vec<Axis>, String> {
    let axis = |element, values| Axis { fields: vec![field], values, element };
    Ok(match sweep::of_elements(&fields[field], list, is_fine)? {
        Some(elements) => {
            elements.into_iter().enumerate().map(|(at, values)| axis(Some(at), values)).collect()
        }
        None => vec![axis(None, sweep::values(&fields[field], list, is_fine)?)],
    })
}
