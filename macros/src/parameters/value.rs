//! `#[derive(Value)]`, for an enum whose variants have no fields.

use darling::error::Accumulator;
use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Fields, Ident};

use super::{mistake, private_path, with_errors};

pub(crate) fn expand(input: &DeriveInput) -> TokenStream {
    let mut errors = Accumulator::default();
    let private = private_path(input, &mut errors);
    let variants = variants(input, &mut errors);
    let words: Vec<_> = variants.iter().map(|variant| snake_case(variant)).collect();
    let indices = 0..variants.len();
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let output = quote! {
        #[automatically_derived]
        impl #generics #private::Value for #name #arguments #bounds {
            fn from_text(__text: &::core::primitive::str) -> ::core::result::Result<Self, ::std::string::String> {
                match #private::choose(__text, &[#(#words),*])? {
                    #(#indices => ::core::result::Result::Ok(Self::#variants),)*
                    _ => ::core::unreachable!(),
                }
            }

            fn to_text(&self) -> ::std::string::String {
                match self {
                    #(Self::#variants => ::std::string::String::from(#words),)*
                    #[allow(unreachable_patterns)]
                    _ => ::core::unreachable!(),
                }
            }

            fn expected() -> ::std::string::String {
                #private::one_of(&[#(#words),*])
            }
        }
    };
    with_errors(output, errors)
}

fn variants<'a>(input: &'a DeriveInput, errors: &mut Accumulator) -> Vec<&'a Ident> {
    let Data::Enum(data) = &input.data else {
        errors.push(mistake(
            &input.ident,
            "`Value` is derived for an enum; implement it by hand for other types",
        ));
        return Vec::new();
    };
    let mut variants: Vec<&Ident> = Vec::new();
    for variant in &data.variants {
        let word = snake_case(&variant.ident);
        if !matches!(variant.fields, Fields::Unit) {
            errors.push(mistake(&variant.fields, "a variant with fields needs `Value` implemented by hand"));
        } else if let Some(twin) = variants.iter().find(|earlier| snake_case(earlier) == word) {
            errors.push(mistake(&variant.ident, format!("this and `{twin}` would both be written `{word}`")));
        } else {
            variants.push(&variant.ident);
        }
    }
    variants
}

/// `ShortestFirst` is `shortest_first`, and `FIFO` is `fifo`.
fn snake_case(ident: &Ident) -> String {
    let mut word = String::new();
    let mut follows_lower = false;
    for letter in ident.unraw().to_string().chars() {
        if letter.is_uppercase() && follows_lower {
            word.push('_');
        }
        follows_lower = letter.is_lowercase();
        word.extend(letter.to_lowercase());
    }
    word
}
