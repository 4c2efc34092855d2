//! Reading the names and literals of a net, for the checks and for the emitted code alike.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::{Expr, Lit, UnOp};

/// The built-in ways to pick a time in an interval.
pub(super) const PICKS: [&str; 3] = ["uniform", "earliest", "latest"];

/// Without parentheses, or the invisible ones that `macro_rules!` puts around a fragment.
pub(super) fn ungrouped(value: &Expr) -> &Expr {
    match value {
        Expr::Group(inner) => ungrouped(&inner.expr),
        Expr::Paren(inner) => ungrouped(&inner.expr),
        _ => value,
    }
}

/// The value of a literal number, with or without a sign.
pub(super) fn number(value: &Expr) -> Option<f64> {
    match ungrouped(value) {
        Expr::Lit(literal) => match &literal.lit {
            Lit::Int(whole) => whole.base10_parse().ok(),
            Lit::Float(real) => real.base10_parse().ok(),
            _ => None,
        },
        Expr::Unary(signed) if matches!(signed.op, UnOp::Neg(_)) => {
            number(&signed.expr).map(|number| -number)
        }
        _ => None,
    }
}

/// `TimeOut` for `time_out`.
pub(super) fn variant(name: &Ident) -> Ident {
    let capitalise = |word: &str| {
        word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect::<String>()
    };
    let camel: String = name.unraw().to_string().split('_').map(capitalise).collect();
    syn::parse_str::<Ident>(&camel).map_or_else(|_| name.clone(), |_| Ident::new(&camel, name.span()))
}
