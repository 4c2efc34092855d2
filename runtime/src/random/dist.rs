//! A distribution that is chosen by name, from text.

use std::fmt;
use std::ops::Bound;
use std::str::FromStr;

use rand::Rng;
use rand::distr::{Distribution, Uniform};
use rand_distr::{Exp, Gamma, LogNormal, Normal, Triangular, Weibull};

use super::{Adjust, Adjusted, InvalidDistribution};
use crate::suggest::did_you_mean;

/// Each family with a way to give it.
const FORMS: [(&str, &[&str]); 10] = [
    ("exp", &["mean"]),
    ("exp", &["rate"]),
    ("normal", &["mean", "deviation"]),
    ("lognormal", &["mean", "deviation"]),
    ("gamma", &["mean", "deviation"]),
    ("erlang", &["mean", "stages"]),
    ("weibull", &["scale", "shape"]),
    ("uniform", &["min", "max"]),
    ("uniform", &["mean", "deviation"]),
    ("triangular", &["min", "mode", "max"]),
];
/// What any family may have.
const ADJUSTMENTS: [&str; 3] = ["shift", "from", "to"];

/// A distribution that a cell of a table or a parameter can hold.
///
/// | Text | Is given by |
/// |---|---|
/// | `2.5` | its one value |
/// | `exp(mean=4)`, `exp(rate=0.25)` | either |
/// | `normal`, `lognormal`, `gamma`, `uniform` | the `mean` and `deviation` (or `sd`) of the values themselves |
/// | `erlang(mean=6 stages=3)`, `weibull(scale=10 shape=2)` | both |
/// | `uniform(min=1 max=3)`, `triangular(min=1 mode=2 max=4)` | all, in any order |
///
/// Any of them may also have a `shift`, and then `from` and `to`, which [truncate](Adjust::truncated) it. Spaces, commas or
/// semicolons stand between the arguments.
///
/// ```
/// use scaena::random::Dist;
///
/// let call: Dist = "lognormal(mean=5, sd=2)".parse()?;
/// assert_eq!(call, Dist::lognormal(5.0, 2.0)?);
/// # Ok::<(), scaena::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Dist {
    /// Its place in [`FORMS`]; `None` for a plain number.
    form: Option<usize>,
    arguments: [f64; 3],
    adjustments: [Option<f64>; 3],
    sampler: Adjusted<Adjusted<Family>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Constant(f64),
    Exp(Exp<f64>),
    Normal(Normal<f64>),
    LogNormal(LogNormal<f64>),
    Gamma(Gamma<f64>),
    Weibull(Weibull<f64>),
    Uniform(Uniform<f64>),
    Triangular(Triangular<f64>),
}

impl Family {
    fn new((name, keys): (&str, &[&str]), [a, b, c]: [f64; 3]) -> Option<Self> {
        let are_positive = a > 0.0 && b > 0.0;
        Some(match (name, keys[0]) {
            ("exp", "mean") if a > 0.0 => Self::Exp(Exp::new(1.0 / a).ok()?),
            ("exp", "rate") if a > 0.0 => Self::Exp(Exp::new(a).ok()?),
            ("lognormal" | "gamma", _) if a > 0.0 && b == 0.0 => Self::Constant(a),
            ("normal", _) if b >= 0.0 => Self::Normal(Normal::new(a, b).ok()?),
            ("lognormal", _) if are_positive => Self::LogNormal(LogNormal::from_mean_cv(a, b / a).ok()?),
            ("gamma", _) if are_positive => Self::Gamma(Gamma::new((a / b).powi(2), b * b / a).ok()?),
            ("erlang", _) if are_positive && b.fract() == 0.0 => Self::Gamma(Gamma::new(b, a / b).ok()?),
            ("weibull", _) => Self::Weibull(Weibull::new(a, b).ok()?),
            ("uniform", "min") => Self::Uniform(Uniform::new_inclusive(a, b).ok()?),
            ("uniform", _) => {
                Self::Uniform(Uniform::new_inclusive(a - b * 3f64.sqrt(), a + b * 3f64.sqrt()).ok()?)
            }
            ("triangular", _) => Self::Triangular(Triangular::new(a, c, b).ok()?),
            _ => return None,
        })
    }

    fn rule(name: &str) -> &'static str {
        match name {
            "exp" => "its mean or rate must be above 0",
            "erlang" => "its mean must be above 0, and its stages a whole number above 0",
            "weibull" => "its scale and shape must be above 0",
            "uniform" => "its min must not be above its max, nor its deviation below 0",
            "triangular" => "its mode must lie from its min to its max",
            "normal" => "its deviation must be 0 or more",
            _ => "its mean must be above 0, and its deviation 0 or more",
        }
    }
}

impl Distribution<f64> for Family {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Exp(inner) => inner.sample(rng),
            Self::Normal(inner) => inner.sample(rng),
            Self::LogNormal(inner) => inner.sample(rng),
            Self::Gamma(inner) => inner.sample(rng),
            Self::Weibull(inner) => inner.sample(rng),
            Self::Uniform(inner) => inner.sample(rng),
            Self::Triangular(inner) => inner.sample(rng),
        }
    }
}

impl Dist {
    /// The lognormal distribution whose values have this mean and standard deviation.
    ///
    /// # Errors
    /// If the mean is not above 0, or the deviation is negative.
    pub fn lognormal(mean: f64, deviation: f64) -> Result<Self, InvalidDistribution> {
        Self::named("lognormal", &[("mean", mean), ("deviation", deviation)])
    }

    /// The gamma distribution with this mean and standard deviation.
    ///
    /// # Errors
    /// If the mean is not above 0, or the deviation is negative.
    pub fn gamma(mean: f64, deviation: f64) -> Result<Self, InvalidDistribution> {
        Self::named("gamma", &[("mean", mean), ("deviation", deviation)])
    }

    fn named(name: &str, given: &[(&str, f64)]) -> Result<Self, InvalidDistribution> {
        let forms = || FORMS.into_iter().enumerate().filter(|(_, form)| form.0 == name);
        if forms().next().is_none() {
            let mut names = FORMS.map(|form| form.0).to_vec();
            names.dedup();
            return Err(InvalidDistribution(format!(
                "the names are {}{}",
                names.join(", "),
                did_you_mean(name, names.iter().copied())
            )));
        }
        let value = |key: &str| given.iter().find(|pair| pair.0 == key).map(|pair| pair.1);
        let adjustments = ADJUSTMENTS.map(value);
        let is_given = |keys: &[&str]| {
            keys.iter().all(|key| value(key).is_some())
                && keys.len() + adjustments.iter().flatten().count() == given.len()
        };
        let Some((at, form)) = forms().find(|(_, form)| is_given(form.1)) else {
            let ways: Vec<_> =
                forms().map(|(_, form)| format!("`{name}({}=..)`", form.1.join("=.. "))).collect();
            return Err(InvalidDistribution(format!(
                "write {}, and perhaps `shift`, `from` and `to`",
                ways.join(" or ")
            )));
        };
        let arguments = [0, 1, 2].map(|at| form.1.get(at).and_then(|key| value(key)).unwrap_or(0.0));
        let family = Family::new(form, arguments).filter(|_| given.iter().all(|pair| pair.1.is_finite()));
        let family = family.ok_or_else(|| {
            InvalidDistribution(format!("for `{name}`, {}, and all must be finite", Family::rule(name)))
        })?;
        Self::of(Some(at), arguments, adjustments, family)
    }

    fn of(
        form: Option<usize>,
        arguments: [f64; 3],
        adjustments: [Option<f64>; 3],
        family: Family,
    ) -> Result<Self, InvalidDistribution> {
        let [shift, from, to] = adjustments;
        let [from, to] = [from, to].map(|limit| limit.map_or(Bound::Unbounded, Bound::Included));
        Ok(Self {
            form,
            arguments,
            adjustments,
            sampler: family.shifted(shift.unwrap_or(0.0)).truncated((from, to))?,
        })
    }
}

impl FromStr for Dist {
    type Err = InvalidDistribution;

    fn from_str(text: &str) -> Result<Self, InvalidDistribution> {
        let number = |text: &str| text.parse::<f64>().ok().filter(|value| !value.is_nan());
        let text = text.trim().to_lowercase();
        if let Some(value) = number(&text) {
            return Self::of(None, [value, 0.0, 0.0], [None; 3], Family::Constant(value));
        }
        let Some((name, inside)) = text.strip_suffix(')').and_then(|text| text.split_once('(')) else {
            return Err(InvalidDistribution(
                "write a number with a decimal point, or such as `exp(mean=4)`".into(),
            ));
        };
        let inside = Vec::from_iter(inside.split('=').map(str::trim)).join("=");
        let words = inside
            .split(|letter: char| letter.is_whitespace() || ",;".contains(letter))
            .filter(|word| !word.is_empty());
        if words.clone().any(|word| word.starts_with(|letter: char| letter.is_ascii_digit()))
            && inside.contains('=')
        {
            return Err(InvalidDistribution(
                "write each number with a name, and with a decimal point in place of a comma".into(),
            ));
        }
        // A word that is no `key=number` fits no form, and so gets the error that shows the right ones.
        let pair =
            |word| match str::split_once(word, '=').and_then(|(key, value)| Some((key, number(value)?))) {
                Some(("sd" | "std" | "stdev", value)) => ("deviation", value),
                pair => pair.unwrap_or(("", 0.0)),
            };
        Self::named(&name.trim().replace("exponential", "exp"), &Vec::from_iter(words.map(pair)))
    }
}

impl fmt::Display for Dist {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((name, keys)) = self.form.map(|at| FORMS[at]) else {
            return write!(f, "{}", self.arguments[0]);
        };
        let adjustments =
            ADJUSTMENTS.into_iter().zip(self.adjustments).filter_map(|(key, value)| Some((key, value?)));
        let pairs = keys.iter().copied().zip(self.arguments).chain(adjustments);
        write!(f, "{name}({})", Vec::from_iter(pairs.map(|(key, value)| format!("{key}={value}"))).join(" "))
    }
}

impl fmt::Debug for Dist {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Distribution<f64> for Dist {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.sampler.sample(rng)
    }
}
