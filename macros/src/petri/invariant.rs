//! Proving that a weighted sum of tokens never changes: it holds at the start, and no transition moves it.

use std::collections::BTreeMap;

use proc_macro2::Ident;
use syn::{BinOp, Error, Expr, Lit, Result};

use super::check::unknown_place;
use super::syntax::{ArcKind, Invariant, Net};
use crate::errors::Errors;
use crate::text::text;

/// A sum of multiples of expressions, each known only by its text. The empty text stands for 1.
#[derive(Default, PartialEq)]
struct Sum(BTreeMap<String, i128>);

impl Sum {
    fn add(&mut self, factor: i128, value: &Expr) {
        for (times, term) in terms(factor, value) {
            self.add_term(times, term.map(text).unwrap_or_default());
        }
    }

    fn add_term(&mut self, times: i128, term: String) {
        let count = self.0.remove(&term).unwrap_or(0).saturating_add(times);
        self.0.extend((count != 0).then_some((term, count)));
    }

    fn text(&self) -> String {
        let term = |(term, times): (&String, &i128)| match (&**term, times) {
            ("", _) => times.to_string(),
            (_, 1) => term.clone(),
            (_, -1) => format!("-{term}"),
            _ => format!("{times} * {term}"),
        };
        if self.0.is_empty() {
            "0".to_owned()
        } else {
            self.0.iter().map(term).collect::<Vec<_>>().join(" + ").replace("+ -", "- ")
        }
    }
}

fn whole(value: &Expr) -> Option<i128> {
    match value {
        Expr::Lit(literal) => {
            if let Lit::Int(whole) = &literal.lit {
                whole.base10_parse().ok()
            } else {
                None
            }
        }
        Expr::Group(inner) => whole(&inner.expr),
        _ => None,
    }
}

/// The terms of `factor * value`, each a multiple of an expression or else a constant.
fn terms(factor: i128, value: &Expr) -> Vec<(i128, Option<&Expr>)> {
    let (mut found, mut open) = (Vec::new(), vec![(factor, value)]);
    while let Some((factor, value)) = open.pop() {
        match value {
            Expr::Paren(inner) => open.push((factor, &inner.expr)),
            Expr::Group(inner) => open.push((factor, &inner.expr)),
            Expr::Binary(pair) => match (&pair.op, whole(&pair.left), whole(&pair.right)) {
                (BinOp::Add(_), ..) => open.extend([(factor, &*pair.right), (factor, &*pair.left)]),
                (BinOp::Sub(_), ..) => {
                    open.extend([(factor.saturating_neg(), &*pair.right), (factor, &*pair.left)])
                }
                (BinOp::Mul(_), Some(times), _) => open.push((factor.saturating_mul(times), &pair.right)),
                (BinOp::Mul(_), _, Some(times)) => open.push((factor.saturating_mul(times), &pair.left)),
                _ => found.push((factor, Some(value))),
            },
            _ => found.push(
                whole(value).map_or((factor, Some(value)), |number| (factor.saturating_mul(number), None)),
            ),
        }
    }
    found
}

/// The coefficient of each place.
fn coefficients(net: &Net, sum: &Expr) -> Result<Vec<i128>> {
    let mut coefficients = vec![0i128; net.places.len()];
    for (times, term) in terms(1, sum) {
        let name: Option<&Ident> =
            if let Some(Expr::Path(named)) = term { named.path.get_ident() } else { None };
        let name = name.ok_or_else(|| {
            Error::new_spanned(term.unwrap_or(sum), "the left side is a sum of places, such as `a + 2 * b`")
        })?;
        let place = net.place(name).ok_or_else(|| Error::new(name.span(), unknown_place(net, name)))?;
        if net.places[place].is_input {
            return Err(Error::new(
                name.span(),
                format!("`{name}` takes tokens from outside, so no invariant can hold for it"),
            ));
        }
        coefficients[place] = coefficients[place].saturating_add(times);
    }
    Ok(coefficients)
}

pub(super) fn prove(net: &Net, invariant: &Invariant, errors: &mut Errors) {
    let Some(coefficients) = errors.keep(coefficients(net, &invariant.sum)) else { return };
    let (mut start, mut total, sum) = (Sum::default(), Sum::default(), text(&invariant.sum));
    total.add(1, &invariant.total);
    for (place, &times) in net.places.iter().zip(&coefficients) {
        place.tokens.iter().for_each(|tokens| start.add(times, tokens));
    }
    if start != total {
        errors.over(
            &invariant.total,
            format!("`{sum}` is {} at the start, not {}", start.text(), total.text()),
        );
    }
    let breaks = net.transitions.iter().filter_map(|transition| {
        let mut change = Sum::default();
        for arc in &transition.arcs {
            let sign = match arc.kind {
                ArcKind::Input => -1,
                ArcKind::Output => 1,
                ArcKind::Read | ArcKind::Inhibitor => 0,
            };
            let times = net.place(&arc.place).map_or(0, |place| coefficients[place].saturating_mul(sign));
            match &arc.weight {
                Some(weight) => change.add(times, weight),
                None => change.add_term(times, String::new()),
            }
        }
        (change != Sum::default()).then(|| format!("`{}` changes it by {}", transition.name, change.text()))
    });
    let breaks: Vec<_> = breaks.collect();
    if !breaks.is_empty() {
        errors.at(invariant.span, format!("`{sum}` is not invariant: {}", breaks.join(", and ")));
    }
}
