//! `#[derive(Row)]`, for a struct that is one row of a table.

use darling::error::Accumulator;
use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{DeriveInput, Field};

use super::{mistake, named_fields, private_path, with_errors};

pub(crate) fn expand(input: &DeriveInput) -> TokenStream {
    let mut errors = Accumulator::default();
    let private = private_path(input, &mut errors);
    let fields = named_fields(input, "Row", &mut errors);
    let is_struct = fields.is_some();
    let fields = fields.unwrap_or_default();
    fields.iter().for_each(|field| check(field, &mut errors));

    let idents: Vec<_> = fields.iter().filter_map(|field| field.ident.as_ref()).collect();
    let columns = idents.iter().map(|ident| ident.unraw().to_string());
    // Every use is spelt alike, so that a type that is no `Value` gives one error.
    let values: Vec<_> = fields.iter().map(|Field { ty, .. }| quote!(<#ty as #private::Value>)).collect();
    let indices = 0..fields.len();
    let from_cells = if is_struct {
        quote!(::core::result::Result::Ok(Self {
            #(#idents: __cells.get(#indices, #values::IS_OPTIONAL, #values::from_text)?),*
        }))
    } else {
        quote!(::core::unreachable!())
    };
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let output = quote! {
        #[automatically_derived]
        impl #generics #private::Row for #name #arguments #bounds {
            const COLUMNS: &'static [#private::Column] = &[
                #(#private::Column { name: #columns, is_number: #values::MAY_BE_NUMBER }),*
            ];

            fn from_cells(__cells: &#private::Cells<'_>) -> ::core::result::Result<Self, #private::TableError> {
                #from_cells
            }

            fn to_cells(&self) -> ::std::vec::Vec<::std::string::String> {
                ::std::vec![#(#values::to_text(&self.#idents)),*]
            }
        }
    };
    with_errors(output, errors)
}

fn check(field: &Field, errors: &mut Accumulator) {
    for attribute in field.attrs.iter().filter(|attribute| attribute.path().is_ident("param")) {
        errors.push(mistake(
            attribute,
            "a field of a row takes no `#[param]`; use an `Option` for an empty cell, and `Rows::require` for bounds",
        ));
    }
}
