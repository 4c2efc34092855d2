//! The attributes of a chart and its items, and where each may stand.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Expr, LitInt, Meta, Result, Token};

use crate::errors::{Errors, nearest};
use crate::text::text;

const LONGEST_QUEUE: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Chart,
    State,
    Timer,
    Transition,
    Variable,
    Run,
    Other,
}

/// The checks that `#[allow]` can waive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lint {
    Unreachable,
    Shadowed,
    Endless,
    Hidden,
}

const LINTS: [(&str, Lint); 4] = [
    ("unreachable", Lint::Unreachable),
    ("shadowed", Lint::Shadowed),
    ("endless", Lint::Endless),
    ("hidden", Lint::Hidden),
];

#[derive(Default)]
pub(crate) struct Attributes {
    /// Doc comments and whatever else goes on the chart's struct or a state's variant.
    pub(crate) passed: Vec<Attribute>,
    /// The levels of the compiler's lints.
    pub(crate) levels: TokenStream,
    pub(crate) waived: Vec<Lint>,
    pub(crate) resume: Option<Span>,
    pub(crate) local: Option<Span>,
    pub(crate) policy: Option<Expr>,
    pub(crate) weight: Option<Expr>,
    pub(crate) queue: Option<usize>,
    pub(crate) on_transition: Option<Expr>,
    pub(crate) states: Vec<TokenStream>,
    pub(crate) preempts: Option<Span>,
    /// Former names, or a timer's former delays.
    pub(crate) was: Vec<String>,
    pub(crate) forward: Option<Ident>,
    pub(crate) keeps_invariants: bool,
    pub(crate) has_snapshot: bool,
    pub(crate) mend: Option<Expr>,
}

const OWN: [(&str, &[Place], &str); 12] = [
    ("resume", &[Place::Timer], "an `after` or an `every`"),
    ("local", &[Place::Timer, Place::Transition], "a transition"),
    ("weight", &[Place::Transition], "an `on`, `when`, `always` or `done` transition"),
    ("policy", &[Place::Chart, Place::State], "an actor or a state"),
    ("queue", &[Place::Chart], "the chart"),
    ("on_transition", &[Place::Chart], "the chart"),
    ("states", &[Place::Chart], "the chart"),
    ("preempts", &[Place::Transition], "an `on` transition"),
    (
        "was",
        &[Place::Chart, Place::State, Place::Timer, Place::Variable, Place::Run],
        "the chart, a state, a variable, a `run`, an `after` or an `every`",
    ),
    ("forward", &[Place::Run], "a `run`"),
    ("snapshot", &[Place::Chart], "the chart"),
    ("keep_invariants", &[Place::Chart], "the chart"),
];

/// A name near one of the others may be the attribute of some derive, which has always passed through.
const NEVER_PASSED: usize = 7;

impl Attributes {
    pub(super) fn read(list: Vec<Attribute>, place: Place, errors: &mut Errors) -> Self {
        let mut attributes = Self::default();
        for attribute in list {
            errors.keep(attributes.add(attribute, place));
        }
        attributes
    }

    pub(crate) fn has_docs(&self) -> bool {
        self.passed.iter().any(|attribute| attribute.path().is_ident("doc"))
    }

    fn add(&mut self, attribute: Attribute, place: Place) -> Result<()> {
        let (name, span) = (text(attribute.path()), attribute.path().span());
        if let Some((_, _, home)) =
            OWN.iter().find(|(own, places, _)| *own == name && !places.contains(&place))
        {
            return Err(Error::new(span, format!("`#[{name}]` belongs on {home}")));
        }
        let can_pass = matches!(place, Place::Chart | Place::State);
        match &*name {
            "resume" => self.resume = attribute.meta.require_path_only().map(|_| Some(span))?,
            "local" => self.local = attribute.meta.require_path_only().map(|_| Some(span))?,
            "policy" => self.policy = Some(attribute.parse_args()?),
            "weight" => self.weight = Some(attribute.parse_args()?),
            "on_transition" => self.on_transition = Some(attribute.parse_args()?),
            "states" => self.states.push(attribute.parse_args::<Meta>()?.into_token_stream()),
            "preempts" => self.preempts = attribute.meta.require_path_only().map(|_| Some(span))?,
            "keep_invariants" => self.keeps_invariants = attribute.meta.require_path_only().map(|_| true)?,
            "forward" => self.forward = Some(attribute.parse_args()?),
            "was" => {
                for former in attribute.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated)? {
                    let is_name = |part: &str| syn::parse_str::<Ident>(part).is_ok();
                    if place != Place::Timer && !text(&former).split('.').all(is_name) {
                        return Err(Error::new_spanned(
                            former,
                            "expected a former name, such as `Idle` or `Fan.Idle`",
                        ));
                    }
                    self.was.push(if place == Place::Timer {
                        text(former)
                    } else {
                        text(former).replace("r#", "")
                    });
                }
            }
            "snapshot" => {
                self.has_snapshot = true;
                if !matches!(attribute.meta, Meta::Path(_)) {
                    attribute.parse_nested_meta(|option| {
                        if !option.path.is_ident("mend") {
                            return Err(option.error("write `#[snapshot]` or `#[snapshot(mend = function)]`"));
                        }
                        option.value()?.parse().map(|hook| self.mend = Some(hook))
                    })?;
                }
            }
            "queue" => {
                let length: LitInt = attribute.parse_args()?;
                self.queue = length.base10_parse().ok().filter(|length| (1..=LONGEST_QUEUE).contains(length));
                let text = format!("a queue holds from 1 to {LONGEST_QUEUE} events");
                self.queue.ok_or_else(|| Error::new(length.span(), text))?;
            }
            "allow" | "expect" => self.allow(&attribute)?,
            "warn" | "deny" | "forbid" => attribute.to_tokens(&mut self.levels),
            _ => match nearest(
                &name,
                OWN[..if can_pass { NEVER_PASSED } else { OWN.len() }].iter().map(|own| own.0),
            ) {
                Some(own) => {
                    return Err(Error::new(
                        span,
                        format!("unknown attribute `{name}`; did you mean `{own}`?"),
                    ));
                }
                None if name == "doc" || can_pass => self.passed.push(attribute),
                None => return Err(Error::new(span, format!("`#[{name}]` has no meaning on this item"))),
            },
        }
        Ok(())
    }

    /// An `#[expect]` becomes an `#[allow]`, since the code that it covers is emitted in several places.
    fn allow(&mut self, attribute: &Attribute) -> Result<()> {
        for lint in attribute.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)? {
            let name = text(lint.path());
            // The compiler's lints that look like these, such as `unreachable_code`, all have an underscore.
            let meant = nearest(&name, LINTS.map(|own| own.0)).filter(|_| !name.contains('_'));
            match LINTS.into_iter().find(|own| Some(own.0) == meant) {
                Some((own, waived)) => {
                    self.waived.push(waived);
                    if name != own {
                        return Err(Error::new(
                            lint.span(),
                            format!("unknown lint `{name}`; did you mean `{own}`?"),
                        ));
                    }
                }
                None if name == "reason" => {}
                None => self.levels.extend(quote!(#[allow(#lint)])),
            }
        }
        Ok(())
    }
}
