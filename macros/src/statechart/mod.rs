//! `statechart!`, as a pipeline: syntax, model, check, emit.

mod check;
mod emit;
mod model;
mod names;
mod syntax;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;
use quote::quote;

use crate::cfg::Invocation;
use crate::errors::Errors;

/// The chart is emitted after a mistake too, so that the code which uses it stays quiet.
pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let Some(mut invocation) = Invocation::new(input) else {
        return quote!(::core::compile_error! { "call this macro as `scaena::statechart!`" });
    };
    let mut errors = Errors::default();
    let syntax = syntax::parse(&mut invocation, &mut errors);
    if let Some(again) = invocation.again(&quote!(chart::__private::statechart)) {
        return again;
    }
    let output = syntax.map(|syntax| {
        let mut chart = model::Chart::new(syntax, &mut errors);
        check::check(&mut chart, &mut errors);
        let (warnings, code) =
            (check::warnings(&chart), emit::emit(&chart, &invocation.root, errors.is_empty()));
        quote!(#warnings #code)
    });
    let errors = errors.into_tokens();
    quote!(#errors #output)
}
