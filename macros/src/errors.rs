//! Collecting every mistake of one expansion.

use std::fmt::Display;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;

#[derive(Default)]
pub(crate) struct Errors(Vec<syn::Error>);

impl Errors {
    pub(crate) fn at(&mut self, span: Span, text: impl Display) {
        self.0.push(syn::Error::new(span, text));
    }

    pub(crate) fn over(&mut self, tokens: impl ToTokens, text: impl Display) {
        self.0.push(syn::Error::new_spanned(tokens, text));
    }

    pub(crate) fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn into_tokens(self) -> TokenStream {
        self.0.iter().map(syn::Error::to_compile_error).collect()
    }
}

/// The known name that `word` is most likely a slip for.
pub(crate) fn nearest<S: AsRef<str>>(word: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
    let word = word.to_lowercase();
    let distance = |name: &S| strsim::osa_distance(&word, &name.as_ref().to_lowercase());
    known.into_iter().min_by_key(distance).filter(|name| distance(name) <= word.len().div_ceil(3))
}

/// The end of a message about an unknown name: the nearest of those known, or else the first few of them.
pub(crate) fn suggestion(word: &str, known: &[String]) -> String {
    const SHOWN: usize = 8;
    match nearest(word, known) {
        Some(name) => format!("; did you mean `{name}`?"),
        None if known.is_empty() => String::new(),
        None => {
            let more = if known.len() > SHOWN { " and more" } else { "" };
            format!("; the known ones are `{}`{more}", known[..known.len().min(SHOWN)].join("`, `"))
        }
    }
}
