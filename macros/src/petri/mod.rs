//! `petri_net!`, as a pipeline: syntax, check, emit. The syntax is flat enough to be the model too.

mod check;
mod code;
mod emit;
mod formula;
mod invariant;
mod marking;
mod marks;
mod structure;
mod syntax;
#[cfg(test)]
mod tests;
mod words;

use proc_macro2::TokenStream;
use quote::quote;

use crate::cfg::Invocation;
use crate::errors::Errors;

/// The net is emitted after a mistake too, so that the code which uses it stays quiet.
pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let Some(mut invocation) = Invocation::new(input) else {
        return quote!(::core::compile_error! { "call this macro as `scaena::petri_net!`" });
    };
    let mut errors = Errors::default();
    let net = syntax::parse(&mut invocation, &mut errors);
    if let Some(again) = invocation.again(&quote!(petri::__private::petri_net)) {
        return again;
    }
    let output = net.map(|mut net| {
        check::check(&mut net, &mut errors);
        if errors.is_empty() {
            net.invariants.iter().for_each(|claim| invariant::prove(&net, claim, &mut errors));
        }
        emit::emit(&net, &invocation.root)
    });
    let errors = errors.into_tokens();
    quote!(#errors #output)
}
