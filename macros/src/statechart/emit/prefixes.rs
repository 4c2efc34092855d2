//! Lets `cx.is_in(Idle)` and `cx.raise(Cooked)` leave out the names of their enums.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use super::Emitter;
use crate::pattern::{Pattern, enum_path};
use crate::statechart::model::Id;
use crate::tokens::with_stream;

fn is_dot(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == '.')
}

fn capitalised(token: &TokenTree) -> Option<Ident> {
    let TokenTree::Ident(word) = token else { return None };
    word.to_string().starts_with(char::is_uppercase).then(|| word.clone())
}

impl Emitter<'_> {
    /// The code of a node, with the prefixes put in. An argument that is not surely a bare state or variant stays.
    pub(super) fn with_prefixes(&self, node: Id, code: TokenStream) -> TokenStream {
        self.prefixed(node, &code).unwrap_or(code)
    }

    /// `None` if there is nothing to change. An untouched group keeps the spans of its two brackets.
    fn prefixed(&self, node: Id, code: &TokenStream) -> Option<TokenStream> {
        let (mut tokens, mut has_changed) = (Vec::from_iter(code.clone()), false);
        for at in 0..tokens.len() {
            let TokenTree::Group(group) = &tokens[at] else { continue };
            let inner = self.prefixed(node, &group.stream());
            let call = match &tokens[..at] {
                [.., TokenTree::Ident(cx), dot, TokenTree::Ident(call)] if cx == "cx" && is_dot(dot) => {
                    call.to_string()
                }
                _ => String::new(),
            };
            let argument = || Vec::from_iter(inner.clone().unwrap_or_else(|| group.stream()));
            let own = match &*call {
                "is_in" => self.state(node, &argument()),
                "raise" => self.variant(&argument()),
                _ => None,
            };
            if let Some(stream) = own.or(inner) {
                (tokens[at], has_changed) = (with_stream(group, stream), true);
            }
        }
        has_changed.then(|| tokens.into_iter().collect())
    }

    fn state(&self, node: Id, argument: &[TokenTree]) -> Option<TokenStream> {
        let name = |part: &[TokenTree]| if let [word] = part { capitalised(word) } else { None };
        let path: Vec<_> = argument.split(is_dot).map(name).collect::<Option<_>>()?;
        let (name, outer) = path.split_last()?;
        Some(match self.chart.find(node, outer, name) {
            Ok(found) => {
                let (state, mut variant) = (&self.state, self.chart.nodes[found].variant.clone());
                variant.set_span(name.span());
                quote!(#state::#variant)
            }
            Err(text) if self.chart.named.contains_key(&name.to_string()) => {
                quote_spanned!(name.span()=> ::core::compile_error!(#text))
            }
            Err(_) => return None,
        })
    }

    /// A variant is known by being in one of the chart's patterns.
    fn variant(&self, argument: &[TokenTree]) -> Option<TokenStream> {
        let (name, payload) = match argument {
            [name] => (capitalised(name)?, None),
            [name, TokenTree::Group(group)] if group.delimiter() != Delimiter::Bracket => {
                (capitalised(name)?, Some(group))
            }
            _ => return None,
        };
        let patterns = self.chart.edges.iter().filter_map(|edge| edge.trigger.pattern());
        let mut named = patterns
            .chain(self.chart.nodes.iter().flat_map(|node| &node.defers))
            .filter_map(Pattern::variants)
            .flatten();
        let event =
            if self.has_event_alias() { &syn::parse_quote!(__Event) } else { &self.chart.header.event };
        let path = enum_path(event).filter(|_| named.any(|(variant, _)| variant.as_ref() == Some(&name)))?;
        Some(quote!(#path::#name #payload))
    }
}
