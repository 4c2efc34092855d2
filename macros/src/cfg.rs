//! `#[cfg]` inside a function-like macro, which the compiler leaves to the macro.
//!
//! The macro calls itself once under each outcome of the first open predicate, with that outcome in its input.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use syn::{Attribute, Meta};

/// The input of a macro that `macro_rules!` calls as `name! { $crate [outcomes] user's tokens }`.
pub(crate) struct Invocation {
    /// The path of the runtime crate.
    pub(crate) root: TokenTree,
    pub(crate) tokens: TokenStream,
    outcomes: Vec<TokenTree>,
    open: Option<TokenStream>,
}

impl Invocation {
    pub(crate) fn new(input: TokenStream) -> Option<Self> {
        let mut input = input.into_iter();
        let (root, TokenTree::Group(outcomes)) = (input.next()?, input.next()?) else { return None };
        let outcomes = outcomes.stream().into_iter().collect();
        Some(Self { root, tokens: input.collect(), outcomes, open: None })
    }

    /// Takes the `#[cfg]`s out of the attributes, and says whether the item stays.
    pub(crate) fn keeps(&mut self, attributes: &mut Vec<Attribute>) -> bool {
        let mut stays = true;
        attributes.retain(|attribute| {
            let Meta::List(list) = &attribute.meta else { return true };
            if list.path.is_ident("cfg") {
                stays &= self.holds(&list.tokens);
            }
            !list.path.is_ident("cfg")
        });
        stays
    }

    /// A predicate that holds is written in parentheses, and one that does not in square brackets.
    fn holds(&mut self, predicate: &TokenStream) -> bool {
        let text = crate::text::text(predicate);
        let known = self.outcomes.iter().find_map(|outcome| match outcome {
            TokenTree::Group(group) if crate::text::text(group.stream()) == text => Some(group.delimiter()),
            _ => None,
        });
        if known.is_none() {
            self.open.get_or_insert_with(|| predicate.clone());
        }
        known == Some(Delimiter::Parenthesis)
    }

    /// The two calls of `path!` that decide an open predicate, if one was met.
    pub(crate) fn again(&self, path: &TokenStream) -> Option<TokenStream> {
        let (Self { root, tokens, outcomes, .. }, predicate) = (self, self.open.as_ref()?);
        Some(quote! {
            #[cfg(#predicate)] #root::#path! { #root [#(#outcomes)* (#predicate)] #tokens }
            #[cfg(not(#predicate))] #root::#path! { #root [#(#outcomes)* [#predicate]] #tokens }
        })
    }
}
