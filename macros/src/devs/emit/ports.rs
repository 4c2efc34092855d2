//! The struct of ports, and the code that makes them.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::Emitter;
use crate::devs::check::misfit;
use crate::devs::syntax::{Port, Role};
use crate::tokens::debug_of;

impl Emitter<'_> {
    /// The struct, and its impls with the hidden structs of outlets and buffers.
    pub(super) fn ports(&self) -> (TokenStream, TokenStream) {
        let Self { atomic, own, private, phase, ports, generics } = self;
        let (root, (parameters, arguments, bounds)) = (&atomic.root, generics.split_for_impl());
        let field = |port: &Port, end: TokenStream, what| {
            let (name, attributes, kind) = (&port.named.name, &port.named.attributes, &port.kind);
            let docs = attributes.is_empty().then(|| format!("The {what} `{name}`.")).into_iter();
            let one = quote!(#root::kernel::#end<#kind>);
            let kind = if port.is_array { quote!(#root::kernel::Array<#one>) } else { one };
            quote!(#(#[doc = #docs])* #(#attributes)* pub #name: #kind,)
        };
        let inputs = atomic.inputs.iter().map(|port| field(port, quote!(Addr), "input"));
        let outputs = atomic.outputs.iter().map(|port| field(port, quote!(Output), "output"));
        let (handle, docs) = (
            quote!(#root::kernel::Handle<#root::devs::Hosted<#own>>),
            format!("A `{}` in a model, and its ports.", atomic.name),
        );
        let declared = quote! {
            #[doc = #docs]
            #[allow(dead_code, private_interfaces, private_bounds, unreachable_pub)]
            pub struct #ports #parameters #bounds { #(#inputs)* #(#outputs)* __handle: #handle }
        };
        let outlets = atomic.outputs.iter().map(|Port { named, kind, is_array }| {
            let (name, one) = (&named.name, quote!(#private::Outlet<#kind>));
            if *is_array { quote!(#name: ::std::vec::Vec<#one>) } else { quote!(#name: #one) }
        });
        let buffers = self.buffers().map(|(Port { named, kind, .. }, buffer)| {
            let name = &named.name;
            quote!(#name: #buffer<#kind>)
        });
        let (marker, name) = (quote!(__marker: ::core::marker::PhantomData<fn(#own)>), ports.to_string());
        let phases = atomic.phases.iter().map(|phase| phase.name.to_string());
        let impls = quote! {
            pub struct __Outlets #parameters #bounds { #(#outlets,)* #marker }
            pub struct __Buffers #parameters #bounds { #(#buffers,)* #marker }

            impl #parameters #ports #arguments #bounds {
                /// The atomic itself, as `model.remove` takes it.
                pub fn id(self) -> #root::kernel::ActorId { self.__handle.id() }
            }

            impl #parameters ::core::clone::Clone for #ports #arguments #bounds {
                fn clone(&self) -> Self { *self }
            }

            impl #parameters ::core::marker::Copy for #ports #arguments #bounds {}

            impl #parameters ::core::fmt::Debug for #ports #arguments #bounds {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    f.debug_tuple(#name).field(&self.id()).finish()
                }
            }

            impl #parameters ::core::convert::From<#ports #arguments> for #handle #bounds {
                fn from(ports: #ports #arguments) -> Self { ports.__handle }
            }

            impl #parameters #root::kernel::Measure for #ports #arguments #bounds {
                type Figures = #root::kernel::Shares<#phase>;
                fn measure(self, model: &#root::Model) -> Self::Figures { #private::measure(model, self.id()) }
            }

            impl #parameters #root::kernel::Element for #own #bounds {
                type Array = #root::kernel::PortsArray<#ports #arguments>;
                fn __add_array(model: &#root::Model, name: &str, len: usize, make: impl ::core::ops::FnMut(usize) -> Self) -> Self::Array {
                    #root::kernel::PortsArray::__add(model, name, len, make)
                }
            }

            impl #parameters #root::space::Agent<()> for #ports #arguments #bounds {
                fn __agent(self) -> #root::kernel::ActorId { self.id() }
            }

            impl #parameters #root::space::Member for #ports #arguments #bounds {
                fn __states() -> impl ::core::iter::Iterator<Item = &'static str> { ::core::iter::IntoIterator::into_iter([#(#phases),*]) }
            }
        };
        (declared, impls)
    }

    /// Each port with the type of its buffer.
    fn buffers(&self) -> impl Iterator<Item = (&Port, TokenStream)> {
        self.atomic.ports().enumerate().map(|(at, port)| {
            let (private, buffer) = (
                &self.private,
                match (at < self.atomic.inputs.len(), port.is_array) {
                    (true, false) => quote!(BagReader),
                    (true, true) => quote!(ArrayReader),
                    (false, false) => quote!(Writer),
                    (false, true) => quote!(ArrayWriter),
                },
            );
            (port, quote!(#private::#buffer))
        })
    }

    /// The items of `Atomic` that concern ports.
    pub(super) fn wiring(&self) -> TokenStream {
        let Self { atomic, private, ports, generics, .. } = self;
        let (root, arguments) = (&atomic.root, generics.split_for_impl().1);
        let (mut made, mut fields, mut outlets) = (quote!(), quote!(), quote!());
        for (at, port) in atomic.ports().enumerate() {
            let (name, local) = (&port.named.name, quote::format_ident!("__port_{at}"));
            let (text, index, kind) = (name.unraw().to_string(), at as u32, &port.kind);
            let size = atomic
                .method(Role::Size, at)
                .filter(|method| method.is_sound && misfit(atomic, method).is_none());
            let len = size.map_or_else(|| quote!(0), |method| self.call(method));
            let make = match (at < atomic.inputs.len(), port.is_array) {
                (true, false) => quote_spanned!(kind.span()=> input::<#kind>(#text, #index)),
                (true, true) => quote_spanned!(kind.span()=> inputs::<#kind>(#text, #index, #len)),
                (false, false) => quote_spanned!(kind.span()=> output::<#kind>(#text)),
                (false, true) => quote_spanned!(kind.span()=> outputs::<#kind>(#text, #len)),
            };
            made.extend(quote!(let #local = __wiring.#make;));
            if at < atomic.inputs.len() {
                fields.extend(quote!(#name: #local,));
            } else {
                fields.extend(quote!(#name: #local.0,));
                outlets.extend(quote!(#name: #local.1,));
            }
        }
        let buffers = self.buffers().map(|(port, buffer)| {
            let name = &port.named.name;
            quote!(#name: #buffer::new(__model),)
        });
        let visits = atomic.ports().map(|port| {
            let name = &port.named.name;
            if port.is_array {
                quote!(for __port in __ports.#name.iter() { __visit(__port.id()); })
            } else {
                quote!(__visit(__ports.#name.id());)
            }
        });
        let outputs = atomic.outputs.iter().map(|port| &port.named.name);
        let writers =
            atomic.ports().map(|port| debug_of(root, &port.kind)).chain([debug_of(root, &quote!(Self))]);
        let marker = quote!(__marker: ::core::marker::PhantomData);
        quote! {
            type Outlets = __Outlets #arguments;
            type Buffers = __Buffers #arguments;

            fn __wire(&self, __handle: #root::kernel::Handle<#root::devs::Hosted<Self>>, __wiring: &mut #private::Wiring<'_>) -> (Self::Ports, Self::Outlets) {
                #made
                (#ports { #fields __handle }, __Outlets { #outlets #marker })
            }

            fn __each_port(__ports: Self::Ports, __visit: &mut dyn ::core::ops::FnMut(#root::kernel::ActorId)) {
                #(#visits)*
            }

            fn __show(__kernel: &#root::kernel::Kernel) {
                #(#root::kernel::ext::KernelExt::__show(__kernel, #writers);)*
            }

            fn __buffers(__model: &#root::Model) -> Self::Buffers {
                __Buffers { #(#buffers)* #marker }
            }

            fn __flatten(__outlets: &mut Self::Outlets, __buffers: &Self::Buffers, __router: &mut #private::Router, __kernel: &#root::kernel::Kernel) {
                #(__buffers.#outputs.flatten(&mut __outlets.#outputs, __router, __kernel);)*
            }
        }
    }
}
