//! The calls that a chart passes on to its sub-charts.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::{Emitter, number};
use crate::pattern::Pattern;
use crate::statechart::model::{Edge, Id};
use crate::statechart::syntax::{Kind, Role, Variable};
use crate::tokens::located;

impl Emitter<'_> {
    pub(super) fn sub_chart(&self, host: Id) -> (usize, &Variable) {
        self.chart.nodes[host].variable(Role::Run).expect("a host has a `run`")
    }

    /// The `Inner` of a node, as a place in `locals`.
    pub(super) fn inner(&self, host: Id) -> TokenStream {
        self.leaf(host, self.sub_chart(host).0)
    }

    /// A call of a method of a node's `Inner`, placed so that an error about the sub-chart's header points at its type.
    pub(super) fn on_inner(&self, host: Id, call: &TokenStream) -> TokenStream {
        let inner = self.inner(host);
        located(quote!(#inner.#call), self.sub_chart(host).1.kind.span())
    }

    /// A reference to the `Option` that holds what the pattern of a `done` matches.
    pub(super) fn result_place(&self, edge: &Edge, is_mutable: bool) -> TokenStream {
        let (node, access) = (&self.chart.nodes[edge.source], is_mutable.then(|| quote!(mut)));
        if let Some((at, _)) = node.variable(Role::Run) {
            let (private, place, span) = (&self.private, self.place(edge.source, at), edge.result.span());
            let (method, inner) = (
                if is_mutable { quote!(place_mut) } else { quote!(place) },
                format_ident!("__inner", span = span),
            );
            quote!(match &#access #place {
                ::core::option::Option::Some(#inner) => #private::Returns::#method(#inner),
                ::core::option::Option::None => ::core::panic!("a block of this state has panicked"),
            })
        } else if let Some((at, _)) = node.variable(Role::Result) {
            let place = self.place(edge.source, at);
            quote!(&#access #place)
        } else if self.has_tasks() {
            quote!(&#access __reply.0)
        } else {
            quote!(&#access ::core::option::Option::None)
        }
    }

    /// The items of the trait `Chart` that show its sub-charts.
    pub(super) fn tree(&self) -> TokenStream {
        let Self { root, state, hosts, .. } = self;
        if hosts.is_empty() {
            return quote!();
        }
        let (ids, kinds) =
            (hosts.iter().map(|&host| number(host)), hosts.iter().map(|&host| &self.sub_chart(host).1.kind));
        let (inner, index) = (hosts.iter().map(|&host| self.inner(host)), 0..hosts.len());
        let (tree, chart) = (quote!(#root::chart::table::Tree), quote!(#root::chart::Chart));
        quote! {
            const __TREE: &'static #tree = &#tree {
                table: <#state as #root::chart::State>::TABLE,
                text: <#state as #root::chart::State>::TEXT,
                inner: &[#((#ids, <#kinds as #chart>::__TREE)),*],
            };

            fn __inner_states(&self, first: usize, visit: &mut dyn ::core::ops::FnMut(usize)) {
                let locals = &self.locals;
                #(#inner.states(first + const { <Self as #chart>::__TREE.first_number(#index) }, visit);)*
            }
        }
    }

    /// The methods of `Blocks` that reach the sub-charts.
    pub(super) fn inner_methods(&self) -> TokenStream {
        let Self { root, private, event, fault, hosts, .. } = self;
        if hosts.is_empty() {
            return quote!();
        }
        let (context, ids) = (self.context(), hosts.iter().map(|&host| number(host)).collect::<Vec<_>>());
        let calls = hosts.iter().enumerate().map(|(index, &host)| self.call_inner(index, host));
        let mut body = quote! {
            let locals = &mut chart.locals;
            match node { #(#ids => { #calls })* _ => #private::InnerOutcome::NOTHING }
        };
        let mut plain = quote!();
        if self.chart.header.is_actor {
            body = quote!(cx.__reporting(chart, |chart, cx| { #body }));
        } else {
            let (offers, inner) = (
                hosts.iter().map(|&host| self.offer_inner(host)),
                hosts.iter().map(|&host| self.inner(host)),
            );
            plain = quote! {
                fn offer_inner(&self, node: u16, event: &#event, cx: &mut #context) -> #root::chart::Outcome {
                    let locals = &self.locals;
                    match node { #(#ids => #offers,)* _ => #root::chart::Outcome::Ignored }
                }

                fn inner_deadline(&self, node: u16) -> ::core::option::Option<::core::time::Duration> {
                    let locals = &self.locals;
                    match node { #(#ids => #inner.deadline(),)* _ => ::core::option::Option::None }
                }
            };
        }
        quote! {
            const WITH_INNER: &'static [u16] = &[#(#ids),*];

            #[allow(unreachable_patterns)]
            fn call_inner(&mut self, node: u16, call: #private::InnerCall<'_, #event>, cx: &mut #context) -> #private::InnerOutcome<#fault> {
                let chart = self;
                #body
            }

            #plain
        }
    }

    /// The variant of `#[forward]` around `inner`, as a pattern and as an expression.
    fn forwarded(&self, host: Id) -> Option<TokenStream> {
        let variant = self.sub_chart(host).1.attributes.forward.as_ref()?;
        Some(self.qualified(&syn::parse2::<Pattern>(quote!(#variant(inner))).ok()?))
    }

    fn call_inner(&self, index: usize, host: Id) -> TokenStream {
        let Self { root, private, chart, .. } = self;
        let kind = &self.sub_chart(host).1.kind;
        let offset = chart
            .header
            .is_actor
            .then(|| quote!(const { <Self as #root::chart::Chart>::__TREE.first_number(#index) },));
        let mut code = self.on_inner(host, &quote!(call(call, #offset cx)));
        if let Some(variant) = self.forwarded(host) {
            code = quote!(call.forward(
                |event| match event { #variant => ::core::result::Result::Ok(inner), other => ::core::result::Result::Err(other) },
                |inner| #variant,
                |call| #code,
            ));
        }
        // The other regions are offered the event afterwards, so the sub-chart gets a copy.
        if chart.ancestors(host).any(|outer| chart.nodes[outer].kind == Kind::Parallel) {
            let shared = format_ident!("__event", span = kind.span());
            code = quote! {
                let mut copy;
                let call = match call {
                    #private::InnerCall::Event(#shared) => {
                        copy = #private::share_between_regions(#shared);
                        #private::InnerCall::Event(&mut copy)
                    }
                    other => other,
                };
                #code
            };
        }
        if self.deferred > 0 {
            return code;
        }
        let check = quote_spanned!(kind.span()=> ::core::assert!(
            !<#kind as #root::chart::Chart>::__DEFERS,
            "this sub-chart defers events, which its parent must keep; put `#[queue(16)]` on the parent",
        ));
        if self.is_generic() { quote!(const { #check } #code) } else { quote!(const _: () = #check; #code) }
    }

    fn offer_inner(&self, host: Id) -> TokenStream {
        let event = match self.forwarded(host) {
            Some(variant) => {
                quote!(#[allow(irrefutable_let_patterns)] if let #variant = event { ::core::option::Option::Some(inner) } else { ::core::option::Option::None })
            }
            None => quote!(::core::option::Option::Some(event)),
        };
        self.on_inner(host, &quote!(foresee({ #event }, cx)))
    }
}
