//! The functions of DEVS, each a `match` on the phase that calls the user's method.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::Emitter;
use crate::devs::check::misfit;
use crate::devs::model::{Argument, Method};
use crate::devs::syntax::Role;

impl Emitter<'_> {
    /// The call of a method. An argument of the wrong type is reported at the type that the user wrote.
    pub(super) fn call(&self, method: &Method) -> TokenStream {
        let (mut bags, mut values) = (quote!(), Vec::new());
        for (argument, kind) in &method.arguments {
            let value = match *argument {
                Argument::Input(at) => {
                    let (name, bag, index) =
                        (&self.atomic.inputs[at].named.name, format_ident!("__bag_{at}"), at as u32);
                    bags.extend(quote!(let #bag = __buffers.#name.read(__received, #index);));
                    quote!(&*#bag)
                }
                Argument::Output(at) => {
                    let name = &self.atomic.outputs[at].named.name;
                    quote!(__buffers.#name.open(&__outlets.#name))
                }
                Argument::Phase => quote!(__phase),
                Argument::Elapsed => quote!(__step.elapsed),
                Argument::Remaining if method.role == Role::TimeAdvance => quote!(__remaining),
                Argument::Remaining => quote!(__step.remaining),
                Argument::Me => quote!(*__step.me),
                Argument::Context => quote!(__cx),
            };
            let name = format_ident!(
                "__argument_{}",
                values.len(),
                span = proc_macro2::Span::call_site().located_at(kind.span())
            );
            bags.extend(quote!(let #name = #value;));
            values.push(name);
        }
        let (name, receiver) = (&method.signature.ident, method.signature.receiver().map(|_| quote!(self,)));
        let question =
            (method.is_fallible() && method.role != Role::Size).then(|| quote_spanned!(returned(method)=> ?));
        let value =
            format_ident!("__value", span = proc_macro2::Span::call_site().located_at(returned(method)));
        quote!({ #bags let #value = Self::#name(#receiver #(#values),*) #question; #value })
    }

    fn selected(&self, phases: &[usize]) -> TokenStream {
        let (phase, names) = (&self.phase, phases.iter().map(|&at| &self.atomic.phases[at].name));
        quote!(#(#phase::#names)|*)
    }

    /// The arms for the methods of one role.
    fn arms(&self, role: Role, body: impl Fn(&Method, TokenStream) -> TokenStream) -> TokenStream {
        let is_callable = |method: &&Method| method.is_sound && misfit(self.atomic, method).is_none();
        let methods =
            self.atomic.methods.iter().filter(|method| method.role == role && !method.serves.is_empty());
        let arm = |method: &Method| {
            let (selected, body) = (self.selected(&method.serves), body(method, self.call(method)));
            let guard = self.guard(method);
            quote!(#selected #guard => #body,)
        };
        methods.filter(is_callable).map(arm).collect()
    }

    /// Where a phase has `external` methods for some ports, the first port with input decides among them.
    fn guard(&self, method: &Method) -> Option<TokenStream> {
        let is_filtered = |phase| method.role == Role::External && self.atomic.is_filtered(phase);
        let serves_all = self.is_among(|phase| method.serves.contains(&phase) && !is_filtered(phase));
        let ports = port_list(method);
        method
            .serves
            .iter()
            .copied()
            .any(is_filtered)
            .then(|| quote!(if #serves_all || __received.begins_with(#ports)))
    }

    fn constants(&self) -> TokenStream {
        let Self { atomic, phase, .. } = self;
        let mut arguments = atomic.methods.iter().flat_map(|method| &method.arguments);
        let takes_remaining = arguments.any(|(argument, _)| *argument == Argument::Remaining);
        let filters = (0..atomic.phases.len()).filter(|&at| atomic.is_filtered(at)).map(|at| {
            let (phase, methods) =
                (self.selected(&[at]), atomic.methods_of(Role::External, at).map(port_list));
            quote!((#phase, &[#(#methods),*]))
        });
        quote! {
            const __TAKES_REMAINING: bool = #takes_remaining;
            const __FILTERS: &'static [(#phase, &'static [&'static [u32]])] = &[#(#filters),*];
        }
    }

    /// Makes the call, and is the next phase or `None` to keep.
    fn next(&self, method: &Method, call: TokenStream) -> TokenStream {
        let Self { private, phase, .. } = self;
        let (some, none) = (quote!(::core::option::Option::Some), quote!(::core::option::Option::None));
        if !method.chooses() {
            let next = match (&method.candidates[..], method.keeps) {
                (_, true) => none,
                ([], _) => quote!(#some(__phase)),
                (only, _) => {
                    let only = self.selected(only);
                    quote!(#some(#only))
                }
            };
            return quote!({ let (): () = #call; #next });
        }
        let chosen = if method.keeps {
            quote!(let __next: ::core::option::Option<#phase> = #call;)
        } else {
            quote!(let __next: #phase = #call; let __next = #some(__next);)
        };
        let (name, candidates) = (method.signature.ident.to_string(), self.selected(&method.candidates));
        let listed: Vec<_> =
            method.candidates.iter().map(|&at| self.atomic.phases[at].name.to_string()).collect();
        let listed = listed.join(" | ");
        quote!({
            #chosen
            match __next {
                #none | #some(#candidates) => __next,
                #some(__other) => return ::core::result::Result::Err(#private::not_a_candidate(#name, &__other, #listed)),
            }
        })
    }

    fn is_among(&self, holds: impl Fn(usize) -> bool) -> TokenStream {
        let phases: Vec<_> = (0..self.atomic.phases.len()).filter(|&at| holds(at)).collect();
        let selected = self.selected(&phases);
        if phases.is_empty() { quote!(false) } else { quote!(::core::matches!(__phase, #selected)) }
    }

    pub(super) fn calls(&self) -> TokenStream {
        let Self { atomic, private, phase, .. } = self;
        let (root, first) = (&atomic.root, self.selected(&[0]));
        let (ok, none) = (quote!(::core::result::Result::Ok), quote!(::core::option::Option::None));
        let initial = atomic.initial().filter(|method| {
            method.is_sound && !method.candidates.is_empty() && misfit(atomic, method).is_none()
        });
        let initial = initial.map_or_else(|| none.clone(), |method| self.next(method, self.call(method)));
        let time_advance = self.arms(Role::TimeAdvance, |method, call| {
            let delay =
                format_ident!("__delay", span = proc_macro2::Span::call_site().located_at(returned(method)));
            quote!({ let #delay = &#call; #root::kernel::Delay::length(#delay, __cx.__kernel()) })
        });
        let output = self.arms(Role::Output, |method, call| {
            let names = method.arguments.iter().filter_map(|(argument, _)| match *argument {
                Argument::Output(at) => Some(&atomic.outputs[at].named.name),
                _ => None,
            });
            quote!({ let (): () = #call; #(__buffers.#names.close(&mut __outlets.#names, __router, __cx.__kernel())?;)* })
        });
        let [internal, external, confluent] = [Role::Internal, Role::External, Role::Confluent]
            .map(|role| self.arms(role, |method, call| self.next(method, call)));
        let hears = self.is_among(|at| atomic.method(Role::External, at).is_some());
        let may_keep = self.is_among(|at| {
            atomic.is_filtered(at) || atomic.method(Role::External, at).is_none_or(|method| method.keeps)
        });
        let discards =
            self.is_among(|at| atomic.method(Role::Confluent, at).is_some_and(|method| method.discards));
        let constants = self.constants();
        let (cx, step) =
            (quote!(__cx: &#root::devs::AtomicContext<'_>), quote!(__step: #private::Step<'_, Self>));
        let unpack = quote!(let (__phase, __cx) = (__step.phase, __step.cx););
        let on_input = |name, arms| {
            quote! {
                #[inline]
                fn #name(&mut self, #step, __buffers: &mut Self::Buffers, __received: #private::Received<'_>) -> #root::Result<::core::option::Option<#phase>> {
                    #unpack
                    #ok(match __phase { #arms _ => #none })
                }
            }
        };
        let (external, confluent) =
            (on_input(quote!(__external), external), on_input(quote!(__confluent), confluent));
        quote! {
            #constants

            fn __initial(&mut self, #step) -> #root::Result<#phase> {
                #unpack
                #ok(::core::option::Option::unwrap_or(#initial, #first))
            }

            #[inline]
            fn __time_advance(&mut self, __phase: #phase, __remaining: f64, #cx) -> #root::Result<f64> {
                #ok(match __phase { #time_advance _ => f64::INFINITY })
            }

            #[inline]
            fn __output(&mut self, #step, __outlets: &mut Self::Outlets, __buffers: &mut Self::Buffers, __router: &mut #private::Router) -> #root::Result<()> {
                #unpack
                #ok(match __phase { #output _ => {} })
            }

            #[inline]
            fn __internal(&mut self, #step) -> #root::Result<#phase> {
                #unpack
                #ok(::core::option::Option::unwrap_or(match __phase { #internal _ => #none }, __phase))
            }

            #external #confluent

            #[inline]
            fn __hears(__phase: #phase) -> bool { #hears }

            #[inline]
            fn __may_keep(__phase: #phase) -> bool { #may_keep }

            #[inline]
            fn __discards(__phase: #phase) -> bool { #discards }
        }
    }
}

fn port_list(method: &Method) -> TokenStream {
    let ports = method.own_ports().into_iter().map(|at| at as u32);
    quote!(&[#(#ports),*])
}

/// Where the method's return type is written, or would be.
fn returned(method: &Method) -> proc_macro2::Span {
    match &method.signature.output {
        syn::ReturnType::Type(_, kind) => kind.span(),
        nothing => nothing.span(),
    }
}
