//! What a field and its attributes say about one parameter.

use darling::FromAttributes;
use darling::error::Accumulator;
use darling::util::parse_expr::preserve_str_literal;
use syn::ext::IdentExt;
use syn::{Expr, ExprLit, Field, Ident, Lit, Meta, Type, UnOp};

pub(super) struct Parameter<'a> {
    pub(super) ident: &'a Ident,
    pub(super) ty: &'a Type,
    /// Expressions, since `#[doc = concat!(...)]` is a doc comment too.
    pub(super) docs: Vec<&'a Expr>,
    /// `None` if the attribute has a mistake.
    pub(super) options: Option<Options>,
}

#[derive(FromAttributes)]
#[darling(attributes(param))]
pub(super) struct Options {
    #[darling(default, with = preserve_str_literal, map = Some)]
    pub(super) default: Option<Expr>,
    #[darling(default, with = preserve_str_literal, map = Some)]
    pub(super) min: Option<Expr>,
    #[darling(default, with = preserve_str_literal, map = Some)]
    pub(super) max: Option<Expr>,
}

impl<'a> Parameter<'a> {
    pub(super) fn read(field: &'a Field, errors: &mut Accumulator) -> Self {
        let docs = field.attrs.iter().filter_map(|attribute| match &attribute.meta {
            Meta::NameValue(pair) if pair.path.is_ident("doc") => Some(&pair.value),
            _ => None,
        });
        Self {
            ident: field.ident.as_ref().expect("only named fields are read"),
            ty: &field.ty,
            docs: docs.collect(),
            options: errors.handle(Options::from_attributes(&field.attrs)),
        }
    }

    pub(super) fn name(&self) -> String {
        self.ident.unraw().to_string()
    }
}

/// The literal that an expression is, and whether a minus stands before it.
pub(super) fn literal(expr: &Expr) -> Option<(&Lit, bool)> {
    match expr {
        Expr::Lit(ExprLit { lit, .. }) => Some((lit, false)),
        Expr::Group(group) => literal(&group.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            literal(&unary.expr).map(|(lit, is_negated)| (lit, !is_negated))
        }
        _ => None,
    }
}

pub(super) fn number(expr: &Expr) -> Option<f64> {
    let (lit, is_negated) = literal(expr)?;
    let value: f64 = match lit {
        Lit::Int(int) => int.base10_parse().ok()?,
        Lit::Float(float) => float.base10_parse().ok()?,
        _ => return None,
    };
    Some(if is_negated { -value } else { value })
}
