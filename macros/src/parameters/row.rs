//! `#[derive(Row)]`, for a struct that is one row of an output table.

use darling::error::Accumulator;
use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;
use syn::ext::IdentExt;

use super::{mistake, named_fields, private_path, with_errors};

pub(crate) fn expand(input: &DeriveInput) -> TokenStream {
    let mut errors = Accumulator::default();
    let private = private_path(input, &mut errors);
    let fields = named_fields(input, "Row", &mut errors).unwrap_or_default();
    let idents: Vec<_> = fields.iter().filter_map(|field| field.ident.as_ref()).collect();
    for ident in idents.iter().filter(|ident| ident.unraw() == "replication") {
        errors.push(mistake(
            ident,
            "every table has the column `replication` already; give the field another name",
        ));
    }
    let columns = idents.iter().map(|ident| ident.unraw().to_string());
    let types = fields.iter().map(|field| &field.ty);
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let output = quote! {
        #[automatically_derived]
        impl #generics #private::Row for #name #arguments #bounds {
            const COLUMNS: &'static [&'static ::core::primitive::str] = &[#(#columns),*];

            fn cells(&self) -> ::std::vec::Vec<::std::string::String> {
                ::std::vec![#(<#types as #private::Cell>::cell(&self.#idents)),*]
            }
        }
    };
    with_errors(output, errors)
}
