//! The code that an atomic expands to.

mod calls;
mod phases;
mod ports;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::{Generics, ItemImpl, Type, parse_quote};

use super::model::Atomic;
use super::syntax::type_name;

/// An atomic with the names that all parts of the expansion share.
struct Emitter<'a> {
    atomic: &'a Atomic,
    /// The user's type.
    own: &'a Type,
    generics: Generics,
    /// The path of the runtime's hidden module.
    private: TokenStream,
    phase: Ident,
    ports: Ident,
}

pub(super) fn emit(atomic: &Atomic, block: &ItemImpl) -> TokenStream {
    let (root, name, own, mut generics) =
        (&atomic.root, &atomic.name, &*block.self_ty, block.generics.clone());
    if !generics.params.is_empty() {
        let bounds = &mut generics.make_where_clause().predicates;
        bounds.push(parse_quote!(#own: 'static));
        bounds.extend(
            atomic
                .ports()
                .map(|port| &port.kind)
                .map(|kind| -> syn::WherePredicate { parse_quote!(#kind: ::core::clone::Clone + 'static) }),
        );
    }
    let (phase, ports) = (format_ident!("{name}Phase"), format_ident!("{name}Ports"));
    let emitter = Emitter { atomic, own, generics, private: quote!(#root::devs::__private), phase, ports };
    let (phase_enum, phase_impls) = emitter.phases();
    let (ports_struct, port_impls) = emitter.ports();
    let (wiring, calls) = (emitter.wiring(), emitter.calls());
    let Emitter { phase, ports, generics, .. } = &emitter;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    quote! {
        #phase_enum #ports_struct

        #[allow(unused, unreachable_patterns, private_interfaces, private_bounds, missing_debug_implementations, clippy::all, clippy::pedantic)]
        const _: () = {
            #phase_impls #port_impls

            impl #parameters #root::devs::Atomic for #own #bounds {
                type Phase = #phase;
                type Ports = #ports #arguments;
                #wiring #calls
            }
        };
    }
}

/// The error in an attribute that cannot be read. It stands within a type, so that the compiler says nothing
/// more about the phases, the ports or `model.add`.
pub(super) fn placeholder(error: syn::Error, block: &ItemImpl, is_renamed: bool) -> TokenStream {
    let Some(name) = type_name(&block.self_ty).filter(|_| block.trait_.is_none()) else {
        return error.to_compile_error();
    };
    let mut errors = error.into_iter().map(|error| error.to_compile_error());
    let (first, own, (parameters, _, bounds)) =
        (errors.next(), &block.self_ty, block.generics.split_for_impl());
    let (phase, ports) = (format_ident!("{name}Phase"), format_ident!("{name}Ports"));
    let component = (!is_renamed).then(|| {
        quote! {
            impl #parameters ::scaena::kernel::Component<()> for #own #bounds {
                type Handle = #ports;
                fn add_to(self, _: &::scaena::Model, _: &str) -> #ports { loop {} }
            }
        }
    });
    quote!(pub type #ports = [(); #first]; pub type #phase = #ports; #component #(#errors)*)
}
