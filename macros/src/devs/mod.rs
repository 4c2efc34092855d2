//! `#[devs_atomic]`, as a pipeline: syntax, model, check, emit.

mod arguments;
mod cfg;
mod check;
mod emit;
mod model;
mod syntax;
#[cfg(test)]
mod tests;

use proc_macro2::{Span, TokenStream};
use quote::quote;

use crate::errors::Errors;

/// The user's methods and the named types are emitted after a mistake too, so that their users stay quiet.
pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let output = match syn::parse2::<syn::ItemImpl>(item.clone()) {
        Ok(mut block) => {
            if let Some(again) = cfg::again(&arguments, &block) {
                return again;
            }
            let is_renamed = arguments.clone().into_iter().any(|token| token.to_string() == "crate");
            let atomic = match syntax::parse(arguments, &mut block, &mut errors) {
                Ok(syntax) => {
                    let atomic = model::Atomic::new(syntax, &mut errors);
                    check::check(&atomic, &mut errors);
                    emit::emit(&atomic, &block)
                }
                Err(error) => emit::placeholder(error, &block, is_renamed),
            };
            // A method takes its receiver and returns `Result` for the macro's sake, whether it needs to or not.
            quote!(#[allow(clippy::unused_self, clippy::unnecessary_wraps, clippy::trivially_copy_pass_by_ref)] #block #atomic)
        }
        Err(_) => {
            errors.at(
                Span::call_site(),
                "`#[devs_atomic]` belongs on the `impl` block that has the atomic's methods",
            );
            item
        }
    };
    let errors = errors.into_tokens();
    quote!(#errors #output)
}
