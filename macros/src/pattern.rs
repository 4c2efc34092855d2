//! Patterns over the user's events, written without the name of their enum.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Pat, Path, PathArguments, Type};

use crate::text::text;
use crate::tokens::Mentions;

#[derive(Clone)]
pub(crate) struct Pattern(Pat);

/// One side of a `|`.
pub(crate) struct Alternative {
    /// The variant; `None` for `_`, a literal and the like.
    head: Option<String>,
    /// The variant, if it is written with no path.
    variant: Option<Ident>,
    /// Whether it matches all of its variant, or else all events.
    is_total: bool,
    text: String,
}

impl Alternative {
    pub(crate) fn covers(&self, other: &Self) -> bool {
        self.text == other.text || (self.is_total && (self.head.is_none() || self.head == other.head))
    }

    pub(crate) fn names_variant(&self) -> bool {
        self.head.is_some()
    }

    pub(crate) fn may_meet(&self, other: &Self) -> bool {
        self.head.is_none() || other.head.is_none() || self.head == other.head
    }
}

impl ToTokens for Pattern {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.0.to_tokens(tokens);
    }
}

impl syn::parse::Parse for Pattern {
    fn parse(input: syn::parse::ParseStream) -> syn::Result<Self> {
        Pat::parse_multi_with_leading_vert(input).map(Self)
    }
}

impl Pattern {
    /// The pattern with the enum's path before the head of each alternative.
    pub(crate) fn qualified(&self, event: &Type) -> TokenStream {
        enum_path(event).map_or_else(|| self.to_token_stream(), |path| qualify(&self.0, &path))
    }

    pub(crate) fn alternatives(&self) -> Vec<Alternative> {
        let mut found = Vec::new();
        split(&self.0, &mut found);
        found
    }

    /// Whether it asks only which variant an event is, and binds nothing.
    pub(crate) fn is_only_variants(&self) -> bool {
        self.bindings().is_empty() && self.alternatives().iter().all(|alternative| alternative.is_total)
    }

    /// The pattern for all of one variant.
    pub(crate) fn variant(name: &Ident) -> Self {
        Self(syn::parse_quote!(#name))
    }

    /// The pattern for an `Option` that holds what an ordinary pattern matches.
    pub(crate) fn some(inner: &Pat) -> Self {
        Self(syn::parse_quote!(::core::option::Option::Some(#inner)))
    }

    /// For each alternative its variant, or `None` for `_`, and whether it matches all of that. `None` if one is
    /// anything else, such as a constant, which might overlap with any other.
    pub(crate) fn variants(&self) -> Option<Vec<(Option<Ident>, bool)>> {
        let variant = |Alternative { variant, head, is_total, .. }| {
            (variant.is_some() || (head.is_none() && is_total)).then_some((variant, is_total))
        };
        self.alternatives().into_iter().map(variant).collect()
    }

    /// A statement that refuses a name such as the `Chrage` of `Cp(Chrage)`, which Rust would take for a variable that
    /// matches anything. `qualified` is this pattern, and `event` a reference to an event.
    pub(crate) fn refuse_unknown_names(
        &self,
        qualified: &TokenStream,
        used: &Mentions,
    ) -> Option<TokenStream> {
        let mut names = Vec::new();
        names_in(&self.0, true, false, &mut names);
        let unknown = names.iter().any(|name| name != "None") && !names.iter().any(|name| used.has(name));
        unknown.then(|| {
            quote! {
                #[deny(non_snake_case, reason = "no variant or constant of this name is in scope, so it would match anything; check its spelling, or write its path")]
                match *event { #qualified if { ::core::unreachable!() } => {} _ => {} }
            }
        })
        .map(|check| quote!(if false { #check }))
    }

    pub(crate) fn bindings(&self) -> Vec<Ident> {
        let mut found = Vec::new();
        names_in(&self.0, true, true, &mut found);
        found
    }
}

/// The path that stands before the variants of a type.
pub(crate) fn enum_path(event: &Type) -> Option<Path> {
    match event {
        Type::Group(inner) => enum_path(&inner.elem),
        Type::Paren(inner) => enum_path(&inner.elem),
        Type::Reference(inner) => enum_path(&inner.elem),
        Type::Path(named) if named.qself.is_none() => {
            let mut path = named.path.clone();
            path.segments.iter_mut().for_each(|segment| segment.arguments = PathArguments::None);
            Some(path)
        }
        _ => None,
    }
}

fn qualify(pattern: &Pat, path: &Path) -> TokenStream {
    // The path stands where the variant does, so that an error about the pattern points at the user's line.
    let prefix = |head: &Ident| {
        let moved = path.to_token_stream().into_iter().map(|mut token| {
            token.set_span(token.span().located_at(head.span()));
            token
        });
        quote_spanned!(head.span()=> #(#moved)*::)
    };
    let prefixed = |head: &Path| {
        let prefix = head.get_ident().map(prefix);
        quote!(#prefix #pattern)
    };
    match pattern {
        Pat::Or(or) => {
            let cases = or.cases.iter().map(|case| qualify(case, path));
            quote!(#(#cases)|*)
        }
        Pat::Paren(inner) => {
            let inner = qualify(&inner.pat, path);
            quote!((#inner))
        }
        Pat::Ident(named) => match (&named.subpat, &named.ident, &named.by_ref, &named.mutability) {
            // Clippy would ask for the `@ _` to go, which the user's pattern cannot do without.
            (Some((_, inner)), name, by_ref, mutability) if matches!(**inner, Pat::Wild(_)) => {
                quote!(#by_ref #mutability #name)
            }
            (Some((_, inner)), name, by_ref, mutability) => {
                let inner = qualify(inner, path);
                quote!(#by_ref #mutability #name @ #inner)
            }
            (None, name, ..) => {
                let prefix = prefix(name);
                quote!(#prefix #name { .. })
            }
        },
        Pat::TupleStruct(tuple) => prefixed(&tuple.path),
        Pat::Struct(fields) => prefixed(&fields.path),
        _ => pattern.to_token_stream(),
    }
}

fn split(pattern: &Pat, found: &mut Vec<Alternative>) {
    let last = |path: &Path| path.segments.last().map(|segment| segment.ident.to_string());
    let (head, is_total) = match pattern {
        Pat::Or(or) => return or.cases.iter().for_each(|case| split(case, found)),
        Pat::Paren(inner) => return split(&inner.pat, found),
        Pat::Ident(named) => match &named.subpat {
            Some((_, inner)) => return split(inner, found),
            None => (Some(named.ident.to_string()), true),
        },
        Pat::Path(named) => (last(&named.path), true),
        Pat::TupleStruct(tuple) => (last(&tuple.path), tuple.elems.iter().all(is_irrefutable)),
        Pat::Struct(fields) => {
            (last(&fields.path), fields.fields.iter().all(|field| is_irrefutable(&field.pat)))
        }
        _ => (None, matches!(pattern, Pat::Wild(_))),
    };
    let variant = match pattern {
        Pat::Ident(named) => Some(&named.ident),
        Pat::TupleStruct(tuple) => tuple.path.get_ident(),
        Pat::Struct(fields) => fields.path.get_ident(),
        _ => None,
    };
    found.push(Alternative { head, variant: variant.cloned(), is_total, text: text(pattern) });
}

/// A macro cannot tell a constant from a binding, so it goes by the case of the first letter.
fn is_binding(name: &Ident) -> bool {
    !name.to_string().starts_with(char::is_uppercase)
}

fn is_irrefutable(pattern: &Pat) -> bool {
    match pattern {
        Pat::Wild(_) | Pat::Rest(_) => true,
        Pat::Ident(named) => {
            is_binding(&named.ident) && named.subpat.iter().all(|(_, inner)| is_irrefutable(inner))
        }
        Pat::Tuple(tuple) => tuple.elems.iter().all(is_irrefutable),
        _ => false,
    }
}

/// The names that look like variables, or else those below the head that look like variants and constants.
fn names_in(pattern: &Pat, is_head: bool, wants_bindings: bool, found: &mut Vec<Ident>) {
    let inner: Vec<&Pat> = match pattern {
        Pat::Or(or) => {
            return or.cases.iter().for_each(|case| names_in(case, is_head, wants_bindings, found));
        }
        Pat::Paren(inner) => return names_in(&inner.pat, is_head, wants_bindings, found),
        Pat::Ident(named) => {
            let is_wanted = if named.subpat.is_some() {
                wants_bindings
            } else {
                !is_head && is_binding(&named.ident) == wants_bindings
            };
            found.extend((is_wanted && !found.contains(&named.ident)).then(|| named.ident.clone()));
            return named
                .subpat
                .iter()
                .for_each(|(_, inner)| names_in(inner, is_head, wants_bindings, found));
        }
        Pat::TupleStruct(tuple) => tuple.elems.iter().collect(),
        Pat::Tuple(tuple) => tuple.elems.iter().collect(),
        Pat::Slice(slice) => slice.elems.iter().collect(),
        Pat::Struct(fields) => fields.fields.iter().map(|field| &*field.pat).collect(),
        Pat::Reference(reference) => vec![&reference.pat],
        _ => Vec::new(),
    };
    inner.into_iter().for_each(|inner| names_in(inner, false, wants_bindings, found));
}
