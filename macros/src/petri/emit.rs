//! The types that a net expands to, and the tests of its `assert`s.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Generics, parse_quote};

use super::code::{Hook, hooks};
use super::structure::{real, structure};
use super::syntax::Net;
use super::words::variant;
use crate::tokens::Mentions;

fn snake(name: &Ident) -> String {
    let text = name.unraw().to_string();
    let parts = text.chars().enumerate().flat_map(|(at, char)| {
        (at > 0 && char.is_uppercase()).then_some('_').into_iter().chain(char.to_lowercase())
    });
    parts.collect()
}

fn docs(attributes: &[Attribute], default: String) -> TokenStream {
    let docs: Vec<_> = attributes.iter().filter(|attribute| attribute.path().is_ident("doc")).collect();
    if docs.is_empty() { quote!(#[doc = #default]) } else { quote!(#(#docs)*) }
}

struct Emitter<'a> {
    net: &'a Net,
    root: &'a TokenTree,
    /// The net's type, with its generic arguments.
    own: TokenStream,
    /// With the bounds that the kernel sets.
    generics: Generics,
    data: TokenStream,
    event: TokenStream,
    place: Ident,
    transition: Ident,
    ports: Ident,
}

pub(super) fn emit(net: &Net, root: &TokenTree) -> TokenStream {
    let (name, arguments, mut generics) = (&net.name, net.generics.split_for_impl().1, net.generics.clone());
    let own = quote!(#name #arguments);
    if !generics.params.is_empty() {
        generics.make_where_clause().predicates.push(parse_quote!(#own: 'static));
    }
    let [data, event] =
        [&net.data, &net.event].map(|kind| kind.as_ref().map_or(quote!(()), ToTokens::to_token_stream));
    let [place, transition, ports] =
        ["Place", "Transition", "Ports"].map(|suffix| format_ident!("{name}{suffix}"));
    let emitter = Emitter { net, root, own, generics, data, event, place, transition, ports };
    let places = emitter.names(
        &emitter.place,
        quote!(Place),
        net.places.iter().map(|place| (&place.name, &place.attributes)),
    );
    let transitions = net.transitions.iter().map(|transition| (&transition.name, &transition.attributes));
    let transitions = emitter.names(&emitter.transition, quote!(Transition), transitions);
    let (storage, ports, behaviour, tests) =
        (emitter.storage(), emitter.ports(), emitter.behaviour(), emitter.tests());
    quote!(#storage #places #transitions #ports #behaviour #tests)
}

impl Emitter<'_> {
    fn names<'b>(
        &self,
        name: &Ident,
        id: TokenStream,
        items: impl Iterator<Item = (&'b Ident, &'b Vec<Attribute>)>,
    ) -> TokenStream {
        let (root, visibility, what) = (self.root, &self.net.visibility, id.to_string().to_lowercase());
        let (variants, docs): (Vec<_>, Vec<_>) = items
            .map(|(name, attributes)| (variant(name), docs(attributes, format!("The {what} `{name}`."))))
            .unzip();
        let (own_docs, indices) = (format!("The {what}s of [`{}`].", self.net.name), 0..variants.len());
        quote! {
            #[doc = #own_docs]
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            #[allow(dead_code, non_camel_case_types, clippy::enum_variant_names)]
            #visibility enum #name { #(#docs #variants),* }

            #[automatically_derived]
            impl ::core::convert::From<#name> for #root::petri::#id {
                fn from(name: #name) -> Self { match name { #(#name::#variants => Self::from_index(#indices)),* } }
            }
        }
    }

    fn storage(&self) -> TokenStream {
        let Self { net, own, data, .. } = self;
        let Net { attributes, visibility, name, generics, .. } = net;
        let (parameters, _, bounds) = generics.split_for_impl();
        let (types, lifetimes) =
            (generics.type_params().map(|one| &one.ident), generics.lifetimes().map(|one| &one.lifetime));
        let (parameter, value) =
            if net.data.is_some() { (quote!(data: #data), quote!(data)) } else { (quote!(), quote!(())) };
        let access = net.data.is_some().then(|| {
            quote! {
                /// The data, which is `self` in the net's code.
                #visibility fn data(&self) -> &#data { &self.data }
            }
        });
        quote! {
            #(#attributes)*
            #visibility struct #name #generics #bounds {
                data: #data,
                marker: ::core::marker::PhantomData<fn() -> (#(*const #types,)* #(&#lifetimes (),)*)>,
            }

            #[allow(dead_code, private_interfaces, clippy::all, clippy::pedantic)]
            impl #parameters #own #bounds {
                /// Makes the net, for `model.add` or for `net()`.
                #[must_use]
                #visibility const fn new(#parameter) -> Self { Self { data: #value, marker: ::core::marker::PhantomData } }
                #access
            }
        }
    }

    fn ports(&self) -> TokenStream {
        let Self { net, root, own, generics, event, transition, ports, .. } = self;
        let (visibility, (parameters, arguments, bounds)) = (&net.visibility, generics.split_for_impl());
        let inputs = net.places.iter().filter(|place| place.is_input).map(|place| {
            let (name, docs) = (
                &place.name,
                docs(&place.attributes, format!("Takes a number of tokens for `{}`.", place.name)),
            );
            quote!(#docs pub #name: #root::kernel::Addr<u64>,)
        });
        let outputs = net.transitions.iter().map(|transition| {
            let (name, docs) = (
                &transition.name,
                docs(&transition.attributes, format!("Tells of each firing of `{}`.", transition.name)),
            );
            quote!(#docs pub #name: #root::kernel::Output<()>,)
        });
        let handle = quote!(#root::kernel::Handle<#root::petri::Hosted<#own>>);
        let (own_docs, name) = (
            format!("A [`{}`] in a model: the address for its events, and its ports.", net.name),
            ports.to_string(),
        );
        quote! {
            #[doc = #own_docs]
            #[allow(dead_code, non_snake_case)]
            #visibility struct #ports #parameters #bounds {
                #(#inputs)* #(#outputs)*
                __handle: #handle,
                __violations: #root::kernel::Output<#transition>,
            }

            #[allow(dead_code, clippy::all, clippy::pedantic)]
            const _: () = {
                impl #parameters #ports #arguments #bounds {
                    /// The net itself, as `model.remove` takes it.
                    #visibility fn id(self) -> #root::kernel::ActorId { self.__handle.id() }
                    /// The output that names each transition whose time is violated.
                    #visibility fn violations(self) -> #root::kernel::Output<#transition> { self.__violations }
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

                impl #parameters #root::kernel::Address for #ports #arguments #bounds {
                    type Message = #event;
                    fn addr(self) -> #root::kernel::Addr<#event> { #root::kernel::Address::addr(self.__handle) }
                }

                impl #parameters ::core::convert::From<#ports #arguments> for #handle #bounds {
                    fn from(ports: #ports #arguments) -> Self { ports.__handle }
                }

                impl #parameters #root::kernel::Measure for #ports #arguments #bounds {
                    type Figures = #root::petri::NetFigures<#own>;
                    fn measure(self, model: &#root::Model) -> Self::Figures { #root::petri::__private::measure(model, self.__handle) }
                }

                impl #parameters #root::kernel::Element for #own #bounds {
                    type Array = #root::kernel::PortsArray<#ports #arguments>;
                    fn __add_array(model: &#root::Model, name: &str, len: usize, make: impl ::core::ops::FnMut(usize) -> Self) -> Self::Array {
                        #root::kernel::PortsArray::__add(model, name, len, make)
                    }
                }

                impl #parameters #root::space::Member for #ports #arguments #bounds {
                    fn __states() -> impl ::core::iter::Iterator<Item = &'static str> { <#own as #root::petri::PetriNet>::__PLACES.iter().copied() }
                }
            };
        }
    }

    fn behaviour(&self) -> TokenStream {
        let Self { net, root, own, generics, data, event, place, transition, ports } = self;
        let (parameters, arguments, bounds) = generics.split_for_impl();
        let [receiver, cx] =
            ["self", "cx"].map(|name| Ident::new(name, Span::call_site().resolved_at(net.site)));
        let (code, built) = (
            quote!(__Code<#own, #event>),
            quote!(::core::result::Result<#root::petri::Net, #root::petri::NetError>),
        );
        let (mut declared, mut on_data, mut on_net) = (quote!(), quote!(), quote!());
        for Hook { name, access, extra, returns, body } in hooks(net, root, &cx) {
            let (argument, generic): (Vec<_>, Vec<_>) = extra.into_iter().unzip();
            let concrete =
                |token: TokenTree| if token.to_string() == "Event" { event.clone() } else { token.into() };
            let kind: Vec<TokenStream> =
                generic.iter().map(|kind| kind.clone().into_iter().map(concrete).collect()).collect();
            // Guards bind whole patterns, and end in a way that the compiler takes for dead code.
            let quiet = access
                .is_empty()
                .then(|| quote!(#[allow(unused_variables, unused_mut, unreachable_patterns)]));
            declared.extend(quote!(fn #name(&#access self, transition: u32, #(#argument: #generic,)* cx: &#root::petri::NetContext<'_, Own>) -> #returns;));
            on_data.extend(quote! {
                #[inline] #[allow(unreachable_code)] #quiet
                fn #name(&#access #receiver, transition: u32, #(#argument: #kind,)* #cx: &#root::petri::NetContext<'_, #own>) -> #returns {
                    let _ = (&#cx, #(&#argument)*);
                    #body
                }
            });
            on_net.extend(quote! {
                #[inline]
                fn #name(&#access self, transition: u32, #(#argument: #kind,)* cx: &#root::petri::NetContext<'_, Self>) -> #returns {
                    <#data as #code>::#name(&#access self.data, transition, #(#argument,)* cx)
                }
            });
        }
        let inputs = net.places.iter().enumerate().filter(|(_, place)| place.is_input).map(|(at, place)| {
            let name = &place.name;
            quote!(#name: wired.input(#at),)
        });
        let (names, indices) = (net.transitions.iter().map(|one| &one.name), 0..net.transitions.len());
        let (variants, structure) = (names.clone().map(variant), structure(net, root));
        let place_names: Vec<_> = net.places.iter().map(|place| place.name.unraw().to_string()).collect();
        let place_variants = net.places.iter().map(|place| variant(&place.name));
        let levels = net.attributes.iter().filter(|attribute| attribute.path().is_ident("allow"));
        let write_event = crate::tokens::debug_of(root, &event);
        quote! {
            #(#levels)*
            const _: () = {
                trait __Code<Own: #root::petri::PetriNet, Event> { fn __net(&self) -> #built; #declared }

                impl #parameters #code for #data #bounds {
                    #[allow(unused_parens, unused_mut, trivial_numeric_casts, clippy::all, clippy::pedantic)]
                    fn __net(&#receiver) -> #built { #structure }
                    #on_data
                }

                #[allow(unreachable_code, clippy::all, clippy::pedantic)]
                impl #parameters #root::petri::PetriNet for #own #bounds {
                    type Place = #place;
                    type Transition = #transition;
                    type Event = #event;
                    type Ports = #ports #arguments;

                    const __PLACES: &'static [&'static str] = &[#(#place_names),*];
                    const __WRITE_EVENT: #root::__private::WriteValue<#event> = #write_event;

                    fn net(&self) -> #built { <#data as #code>::__net(&self.data) }

                    fn __ports(wired: #root::petri::__private::Wired<Self>) -> Self::Ports {
                        #ports { #(#inputs)* #(#names: wired.output(#indices),)* __handle: wired.handle, __violations: wired.violations }
                    }

                    fn __transition(transition: #root::petri::Transition) -> #transition {
                        [#(#transition::#variants),*][transition.index()]
                    }

                    #on_net
                }

                impl #root::space::CountedState for #place {
                    fn __name(self) -> &'static str { match self { #(Self::#place_variants => #place_names),* } }
                }
            };
        }
    }

    fn tests(&self) -> TokenStream {
        let Self { net, root, .. } = self;
        let (own, mut tests) = (&net.name, quote!());
        for (at, assertion) in net.assertions.iter().enumerate() {
            let (property, attributes) = (&assertion.property, &assertion.attributes);
            let earlier = net.assertions[..at].iter().filter(|other| other.property == *property).count();
            let suffix = if earlier > 0 { format!("_{}", earlier + 1) } else { String::new() };
            let name = format_ident!("{}_{property}{suffix}", snake(own), span = property.span());
            let built = match &assertion.data {
                Some(data) => quote!(#root::petri::PetriNet::net(&#own::new(#data))),
                None => structure(net, root),
            };
            let time = assertion.time.iter().map(real);
            let conditions = assertion.conditions.iter().map(|condition| {
                let mentions = Mentions::of(condition);
                let named = net.places.iter().enumerate().filter(|(_, place)| mentions.has(&place.name));
                let (indices, names): (Vec<_>, Vec<_>) = named.map(|(at, place)| (at, &place.name)).unzip();
                quote!(|marking| { #(let #names: u64 = marking[#root::petri::Place::from_index(#indices)];)* #condition })
            });
            tests.extend(quote! {
                #[cfg(test)]
                #[::core::prelude::v1::test]
                #(#attributes)*
                #[allow(unused_parens, unused_mut, trivial_numeric_casts, clippy::all, clippy::pedantic)]
                fn #name() {
                    let build = || -> ::core::result::Result<#root::petri::Net, #root::petri::NetError> { #built };
                    let net = build().unwrap_or_else(|error| ::core::panic!("{}", error));
                    net.analysis().#property(#(#conditions,)* #(#time)*).assert_holds();
                }
            });
        }
        tests
    }
}
