//! The impls of `Default` and `Parameters`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{DeriveInput, Expr, Ident, Lit};

use super::model::{Parameter, literal};

pub(super) fn impls(input: &DeriveInput, parameters: &[Parameter<'_>], private: &TokenStream) -> TokenStream {
    let this = Ident::new("__this", Span::mixed_site());
    let is_generic = !input.generics.params.is_empty();
    let idents = parameters.iter().map(|parameter| parameter.ident);
    let defaults = parameters.iter().map(|parameter| default(parameter, private));
    let visits = parameters.iter().map(|parameter| visit(parameter, &this, is_generic, private));
    let default = quote!(Self { #(#idents: #defaults,)* });
    wrap(input, private, &default, &quote!(let #this = self; #(#visits)*))
}

pub(super) fn stubs(input: &DeriveInput, private: &TokenStream) -> TokenStream {
    wrap(input, private, &quote!(::core::unreachable!()), &quote!())
}

fn wrap(
    input: &DeriveInput,
    private: &TokenStream,
    default: &TokenStream,
    visits: &TokenStream,
) -> TokenStream {
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let visitor = visitor();
    quote! {
        #[automatically_derived]
        impl #generics ::core::default::Default for #name #arguments #bounds {
            fn default() -> Self {
                #default
            }
        }

        #[automatically_derived]
        impl #generics #private::Parameters for #name #arguments #bounds {
            #[allow(clippy::pedantic, clippy::unnecessary_cast, trivial_numeric_casts)]
            fn visit(&mut self, #visitor: &mut impl #private::Visitor) {
                #visits
            }
        }
    }
}

fn visitor() -> Ident {
    Ident::new("__visitor", Span::mixed_site())
}

/// `5` also fits a float or a `Limit`, and `"roads.csv"` a `String` or a `PathBuf`.
fn default(parameter: &Parameter<'_>, private: &TokenStream) -> TokenStream {
    let ty = parameter.ty;
    let Some(options) = &parameter.options else { return quote!(#private::mistaken()) };
    let Some(expr) = &options.default else {
        return quote_spanned!(ty.span()=> <#ty as ::core::default::Default>::default());
    };
    match literal(expr) {
        Some((Lit::Int(int), _)) if int.suffix().is_empty() => {
            // With the whole call at the literal, a type that takes no whole number gives one error.
            let private = private.clone().into_iter().map(|mut token| {
                if token.to_string() != "$crate" {
                    token.set_span(expr.span());
                }
                token
            });
            quote_spanned!(expr.span()=> #(#private)*::FromInteger::from_integer(#expr))
        }
        Some((Lit::Str(_), _)) => {
            quote_spanned!(expr.span()=> <#ty as #private::FromLiteral<_>>::from_literal(#expr))
        }
        _ => expr.to_token_stream(),
    }
}

fn visit(parameter: &Parameter<'_>, this: &Ident, is_generic: bool, private: &TokenStream) -> TokenStream {
    let Parameter { ident, ty, docs, options } = parameter;
    let (name, visitor) = (parameter.name(), visitor());
    let (min, max) =
        options.as_ref().map_or((None, None), |options| (options.min.as_ref(), options.max.as_ref()));
    let only_numbers_have_bounds = min.or(max).map(|bound| {
        let check = quote_spanned! {bound.span()=>
            ::core::assert!(<#ty as #private::Value>::IS_NUMBER || <#ty as #private::Value>::__HAS_NUMBERS, "only a number can have `min` or `max`")
        };
        // `cargo check` evaluates a `const` item, but only a `const` block can name a type parameter.
        if is_generic { quote!(const { #check };) } else { quote!(const _: () = #check;) }
    });
    let [min, max] = [min, max].map(|bound: Option<&Expr>| match bound {
        Some(bound) => quote!(::core::option::Option::Some((#bound) as ::core::primitive::f64)),
        None => quote!(::core::option::Option::None),
    });
    quote! {
        #only_numbers_have_bounds
        #private::Visitor::field::<#ty>(#visitor, #name, &[#(#docs),*], [#min, #max], &mut #this.#ident);
    }
}
