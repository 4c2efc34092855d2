//! `#place`, which is no Rust. It is carried through parsing as one identifier.
//!
//! A bare name will not do, since a constant of that name may be in scope, which a macro cannot see.

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::ext::IdentExt;

use crate::tokens::with_stream;

const PREFIX: &str = "__tokens_in_";

/// Puts an identifier in place of each `#name`. The arguments of a macro are left alone, since `#` may be its own.
pub(super) fn read(tokens: TokenStream) -> TokenStream {
    let mut read: Vec<TokenTree> = Vec::new();
    for token in tokens {
        let is_punct = |back: usize, char| matches!(read.iter().nth_back(back), Some(TokenTree::Punct(punct)) if punct.as_char() == char);
        let follows_macro = is_punct(0, '!')
            && matches!(read.iter().nth_back(1), Some(TokenTree::Ident(name)) if !["if", "never", "leads_to"].iter().any(|word| name == word));
        let token = match token {
            TokenTree::Ident(name) if is_punct(0, '#') => {
                read.pop();
                Ident::new(&format!("{PREFIX}{}", name.unraw()), name.span()).into()
            }
            TokenTree::Group(group) if !follows_macro && group.to_string().contains('#') => {
                with_stream(&group, self::read(group.stream()))
            }
            other => other,
        };
        read.push(token);
    }
    read.into_iter().collect()
}

/// The name of the place, if the identifier stands for one.
pub(super) fn place(mark: &Ident) -> Option<String> {
    mark.to_string().strip_prefix(PREFIX).map(str::to_owned)
}

pub(super) fn all(tokens: TokenStream) -> Vec<Ident> {
    let within = |token| match token {
        TokenTree::Ident(word) if place(&word).is_some() => vec![word],
        TokenTree::Group(group) => all(group.stream()),
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(within).collect()
}

pub(super) fn replace(tokens: TokenStream, with: &impl Fn(&Ident) -> TokenStream) -> TokenStream {
    let replaced = |token| match token {
        TokenTree::Ident(word) if place(&word).is_some() => with(&word),
        TokenTree::Group(group) => with_stream(&group, replace(group.stream(), with)).into(),
        other => other.into(),
    };
    tokens.into_iter().map(replaced).collect::<Vec<TokenStream>>().into_iter().collect()
}
