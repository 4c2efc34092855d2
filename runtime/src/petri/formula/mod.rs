//! Rates, weights and guards that are functions of the marking.

mod parse;

use super::{Place, PlaceInfo, Timing, TransitionInfo};

/// The most values that wait for their operator at once. It also bounds how deep a formula nests.
const DEEPEST: usize = 64;

/// One step of a formula in postfix order. A condition is 1 or 0.
#[derive(Clone, Copy, Debug)]
enum Step {
    Number(f64),
    Tokens(Place),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    If,
}

/// What of a transition a formula gives.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Guard,
    Rate,
    Weight,
}

impl Role {
    pub(super) const ALL: [Self; 3] = [Self::Guard, Self::Rate, Self::Weight];

    pub(super) fn name(self) -> &'static str {
        ["guard", "rate", "weight"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Formula {
    text: String,
    /// Empty until the net is built.
    steps: Vec<Step>,
    reads_input: bool,
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Formula {
    /// Its text is put on one line, as files need it.
    pub(super) fn new(text: &str) -> Self {
        Self { text: text.trim().replace(char::is_control, " "), steps: Vec::new(), reads_input: false }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn compile(&mut self, places: &[PlaceInfo]) -> Result<(), String> {
        self.steps = parse::steps(&self.text, places)?;
        let reads_input = self.places().any(|place| places[place.index()].is_input);
        self.reads_input = reads_input;
        Ok(())
    }

    fn places(&self) -> impl Iterator<Item = Place> {
        self.steps.iter().filter_map(|step| if let Step::Tokens(place) = step { Some(*place) } else { None })
    }

    fn value(&self, tokens: &impl Fn(Place) -> u64) -> f64 {
        let (mut stack, mut len) = ([0.0; DEEPEST], 0);
        for step in &self.steps {
            let (taken, value) = match *step {
                Step::Number(number) => (0, number),
                Step::Tokens(place) => (0, tokens(place) as f64),
                Step::Unary(apply) => (1, apply(stack[len - 1])),
                Step::Binary(apply) => (2, apply(stack[len - 2], stack[len - 1])),
                Step::If => (3, if is_true(stack[len - 3]) { stack[len - 2] } else { stack[len - 1] }),
            };
            len = len + 1 - taken;
            stack[len - 1] = value;
        }
        stack[0]
    }
}

fn is_true(value: f64) -> bool {
    value.abs() > 0.0
}

/// The rate of one server and the weight, in some marking. The rate is 1 unless the transition is exponential.
#[derive(Clone, Copy)]
pub(super) struct Values {
    pub(super) rate: f64,
    pub(super) weight: f64,
}

impl TransitionInfo {
    pub(super) fn formula(&self, role: Role) -> Option<&Formula> {
        self.formulas[role as usize].as_ref()
    }

    pub(super) fn has_formula(&self) -> bool {
        self.formulas.iter().any(Option::is_some)
    }

    /// The places that its formulas name, some perhaps twice.
    pub(super) fn formula_places(&self) -> impl Iterator<Item = Place> {
        self.formulas.iter().flatten().flat_map(Formula::places)
    }

    fn formula_reads_input(&self) -> bool {
        self.formulas.iter().flatten().any(|formula| formula.reads_input)
    }

    /// Whether something that the analysis cannot see can hold it back.
    pub(super) fn has_hidden_guard(&self) -> bool {
        self.is_guarded || self.formula_reads_input()
    }

    /// Its values in a marking in which its arcs enable it. `None` if its guard is false, or a value is 0.
    pub(super) fn values(&self, tokens: impl Fn(Place) -> u64) -> Result<Option<Values>, (Role, f64)> {
        if self.formula(Role::Guard).is_some_and(|guard| !is_true(guard.value(&tokens))) {
            return Ok(None);
        }
        let value = |role, fixed| {
            let value = self.formula(role).map_or(fixed, |formula| formula.value(&tokens));
            if value >= 0.0 && value.is_finite() { Ok(value) } else { Err((role, value)) }
        };
        let rate =
            value(Role::Rate, if let Timing::Exponential { rate } = self.timing { rate } else { 1.0 })?;
        let weight = if rate > 0.0 { value(Role::Weight, self.weight)? } else { 0.0 };
        Ok((weight > 0.0).then_some(Values { rate, weight }))
    }

    /// Whether its formulas may let it fire, as far as the analysis can tell.
    pub(super) fn formulas_allow(&self, tokens: impl Fn(Place) -> u64) -> bool {
        !self.has_formula() || self.formula_reads_input() || !matches!(self.values(tokens), Ok(None))
    }

    /// Says what is wrong with a value that [`values`](Self::values) refused.
    pub(super) fn bad_value(&self, (role, value): (Role, f64), marking: &super::Marking) -> String {
        let text = self.formula(role).map_or("", Formula::text);
        format!(
            "its {} `{text}` must be finite and 0 or more, but is {value} in the marking `{marking}`",
            role.name()
        )
    }
}
