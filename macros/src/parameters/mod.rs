//! The derives of the experiment layer: `Parameters`, `Value` and `Row`.

mod check;
mod emit;
mod model;
pub(crate) mod row;
pub(crate) mod value;

use darling::FromAttributes;
use darling::error::Accumulator;
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Field, Fields, Path};

/// Expands `#[derive(Parameters)]`. The impls are emitted after a mistake too, so that their users stay quiet.
pub(crate) fn expand(input: &DeriveInput) -> TokenStream {
    let mut errors = Accumulator::default();
    let private = private_path(input, &mut errors);
    let Some(fields) = named_fields(input, "Parameters", &mut errors) else {
        return with_errors(emit::stubs(input, &private), errors);
    };
    let parameters: Vec<_> =
        fields.into_iter().map(|field| model::Parameter::read(field, &mut errors)).collect();
    parameters.iter().for_each(|parameter| check::parameter(parameter, &mut errors));
    with_errors(emit::impls(input, &parameters, &private), errors)
}

#[derive(FromAttributes)]
#[darling(attributes(param))]
struct Container {
    #[darling(rename = "crate")]
    root: Option<Path>,
}

/// The path of the runtime's hidden module, under the name that `#[param(crate = ...)]` gives the crate.
fn private_path(input: &DeriveInput, errors: &mut Accumulator) -> TokenStream {
    match errors.handle(Container::from_attributes(&input.attrs)).and_then(|container| container.root) {
        Some(root) => quote!(#root::__private),
        None => quote!(::scaena::__private),
    }
}

fn named_fields<'a>(
    input: &'a DeriveInput,
    derive: &str,
    errors: &mut Accumulator,
) -> Option<Vec<&'a Field>> {
    match &input.data {
        Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => {
            Some(data.fields.iter().collect())
        }
        _ => {
            errors
                .push(mistake(&input.ident, format!("`{derive}` is derived for a struct with named fields")));
            None
        }
    }
}

fn mistake(place: impl quote::ToTokens, text: impl std::fmt::Display) -> darling::Error {
    syn::Error::new_spanned(place, text).into()
}

fn with_errors(output: TokenStream, errors: Accumulator) -> TokenStream {
    let errors = errors.finish().err().map(darling::Error::write_errors);
    quote!(#errors #output)
}
