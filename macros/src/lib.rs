//! The procedural macros of Scaena.

mod cfg;
mod cursor;
#[cfg(feature = "std")]
mod devs;
mod errors;
#[cfg(feature = "std")]
mod parameters;
mod pattern;
#[cfg(feature = "std")]
mod petri;
mod statechart;
mod text;
mod tokens;

/// What `scaena::statechart!` calls.
#[doc(hidden)]
#[proc_macro]
pub fn statechart(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    statechart::expand(input.into()).into()
}

/// Makes a struct the parameters of an experiment, and gives it `Default`. See the trait of the same name.
#[cfg(feature = "std")]
#[proc_macro_derive(Parameters, attributes(param))]
pub fn derive_parameters(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    parameters::expand(&syn::parse_macro_input!(input)).into()
}

/// Lets an enum with no fields be a parameter or a cell of a table. See the trait of the same name.
#[cfg(feature = "std")]
#[proc_macro_derive(Value, attributes(param))]
pub fn derive_value(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    parameters::value::expand(&syn::parse_macro_input!(input)).into()
}

/// Makes a struct a row of a table, with a column for each field. See the trait of the same name.
#[cfg(feature = "std")]
#[proc_macro_derive(Row, attributes(param))]
pub fn derive_row(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    parameters::row::expand(&syn::parse_macro_input!(input)).into()
}

/// Makes a type an atomic Parallel DEVS model. See the module `scaena::devs`.
#[cfg(feature = "std")]
#[proc_macro_attribute]
pub fn devs_atomic(
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    devs::expand(arguments.into(), item.into()).into()
}

/// What `scaena::petri_net!` calls.
#[cfg(feature = "std")]
#[doc(hidden)]
#[proc_macro]
pub fn petri_net(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    petri::expand(input.into()).into()
}
