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
    pub(crate) fn new(fields: &[Field], settings: &Settings) -> Result<Self, String> {
        let mut axes: Vec<Axis> = Vec::new();
        for (name, list) in &settings.sets {
            let field = find(fields, name)?;
            if axes.iter().any(|axis| axis.fields.contains(&field)) {
                return Err(format!(
                    "`{name}` is set twice; give all its values in one list, as in `{name}=1,2`"
                ));
            }
            axes.push(axis(fields, field, list)?);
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
                axes.insert(0, axis(fields, field, list)?);
            }
        }
        for (index, field) in fields.iter().enumerate() {
            if field.bounds != [None; 2] && !axes.iter().any(|axis| axis.fields.contains(&index)) {
                field
                    .read(&field.default)
                    .map_err(|cause| format!("the default of `{}`: {cause}", field.name))?;
            }
        }
        let len = axes.iter().try_fold(1, |len: usize, axis| len.checked_mul(axis.len()));
        let len = len.filter(|&len| len <= MOST_POINTS).ok_or_else(|| {
            let sizes: Vec<_> = axes.iter().map(|axis| axis.len().to_string()).collect();
            format!("the grid has {} points, and a study may have {MOST_POINTS}", sizes.join(" x "))
        })?;
        Ok(Self { defaults: fields.iter().map(|field| field.default.clone()).collect(), axes, len })
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// FNV-1a of every value of every point. Runs files hold it, so it must not change.
    pub(crate) fn fingerprint(&self) -> u64 {
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        let values = (0..self.len).flat_map(|point| self.values(point));
        // No text holds the byte that ends each value.
        values.fold(0xcbf2_9ce4_8422_2325, |hash, value| value.bytes().chain([0xff]).fold(hash, step))
    }

    /// Every value that a parameter has at some point, with the parameter's index.
    pub(crate) fn all_values(&self) -> impl Iterator<Item = (usize, &String)> {
        let is_fixed = |(field, _): &(usize, _)| !self.axes.iter().any(|axis| axis.fields.contains(field));
        let varied = self.axes.iter().flat_map(|axis| axis.fields.iter().copied().cycle().zip(&axis.values));
        self.defaults.iter().enumerate().filter(is_fixed).chain(varied)
    }

    /// The value of every parameter at one point.
    pub(crate) fn values(&self, mut point: usize) -> Vec<String> {
        let mut values = self.defaults.clone();
        for axis in self.axes.iter().rev() {
            let row = &axis.values[point % axis.len() * axis.fields.len()..];
            axis.fields.iter().zip(row).for_each(|(&field, value)| values[field].clone_from(value));
            point /= axis.len();
        }
        values
    }
}

fn axis(fields: &[Field], field: usize, list: &str) -> Result<Axis, String> {
    let values = sweep::values(&fields[field], list)
        .map_err(|cause| format!("in {}: {cause}", quoted(&format!("{}={list}", fields[field].name))))?;
    Ok(Axis { fields: vec![field], values })
}
