//! The chart's `Blocks` impl, and the trait on its data through which `self` in the user's code is the data.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::routes::Routes;
use super::{Emitter, number};
use crate::statechart::model::{Id, ROOT};
use crate::statechart::syntax::{Kind, Trigger};

/// Arms in one function. The compiler's time grows faster than a function's length.
const CHUNK: usize = 64;

/// The parts of the expansion, as each method of `Blocks` adds to them.
#[derive(Default)]
struct Parts {
    declared: TokenStream,
    on_data: TokenStream,
    on_chart: TokenStream,
}

/// One method of `Blocks`, which picks an arm by `id`.
struct Method {
    name: &'static str,
    /// `mut`, unless the method only reads.
    access: TokenStream,
    /// The parameter between `id` and `cx`, with its type.
    extra: Option<(TokenStream, TokenStream)>,
    returns: TokenStream,
    /// The statements before the `match`, the arm for other ids, and the value after the `match`.
    frame: [TokenStream; 3],
}

impl Emitter<'_> {
    pub(super) fn context(&self) -> TokenStream {
        let Self { root, state, event, output, io, call, .. } = self;
        if self.chart.header.is_actor {
            quote!(#root::chart::ActorContext<#call, #state, #event>)
        } else {
            quote!(#root::chart::ChartContext<#call, #state, #event, #output, #io>)
        }
    }

    pub(super) fn blocks(&self, routes: Option<Routes>) -> TokenStream {
        let Self { chart, private, own, data, event, fault, call, .. } = self;
        // Written-out routes pass constant ids, so that all but one arm folds away.
        let inline = if routes.is_some() {
            quote!(#[cfg_attr(not(debug_assertions), inline(always))])
        } else {
            quote!(#[inline])
        };
        let mut parts = Parts::default();
        self.add_methods(&inline, &mut parts);
        let Parts { declared, on_data, on_chart } = parts;
        let lifetimes: Vec<_> = [call.clone()].into_iter().chain(self.lent.clone()).collect();
        let generics = self.generics(&lifetimes);
        let (parameters, _, bounds) = generics.split_for_impl();
        let (context, locals, fields, hook) = (self.context(), self.locals(), self.fields(), self.hook());
        let sources = |wanted: fn(&Trigger) -> bool| {
            (0..chart.nodes.len())
                .filter(move |&id| chart.edges_of(id).any(|(_, edge)| wanted(&edge.trigger)))
                .map(number)
        };
        let with_always = sources(|trigger| matches!(trigger, Trigger::Always));
        let with_when = sources(|trigger| matches!(trigger, Trigger::When(_)));
        let has_choices = chart.nodes.iter().any(|node| node.kind == Kind::Choice);
        let preempts = |&id: &Id| chart.edges_of(id).any(|(_, edge)| edge.attributes.preempts.is_some());
        let (with_preempts, inner) =
            ((0..chart.nodes.len()).filter(preempts).map(number), self.inner_methods());
        let (reply, invariants) = (self.reply(), self.invariants());
        let has_queues = self.raised + self.deferred > 0;
        let run = quote!(run: &mut #private::Run<'_, Self, #context, #fault>);
        let (react, take) = match routes {
            Some(Routes { react, take }) => (react, take),
            None => (quote!(run.react_by_table(event)), None),
        };
        let take = take.unwrap_or_else(|| quote!(run.take(&[edge], &mut ::core::option::Option::None)));
        let react = quote! {
            #inline
            fn react(#run, event: &mut ::core::option::Option<#event>) -> #private::Reaction { #react }
            #[inline]
            fn take(#run, edge: u16) { #take }
        };
        quote! {
            trait __Code<Chart, Context, Locals, Reply, Event, Fault> { #declared }

            #[allow(clippy::used_underscore_binding, clippy::too_many_lines, clippy::inline_always)]
            impl #parameters __Code<#own, #context, #locals, #reply, #event, #fault> for #data #bounds { #on_data }

            #[allow(clippy::all, clippy::pedantic)]
            impl #parameters #private::Blocks<#call, #context, #fault> for #own #bounds {
                const WITH_ALWAYS: &'static [u16] = &[#(#with_always),*];
                const WITH_WHEN: &'static [u16] = &[#(#with_when),*];
                const HAS_CHOICES: bool = #has_choices;
                const HAS_QUEUES: bool = #has_queues;
                const WITH_PREEMPTS: &'static [u16] = &[#(#with_preempts),*];
                #invariants #on_chart #fields #inner #hook #react
            }
        }
    }

    fn add_methods(&self, inline: &TokenStream, parts: &mut Parts) {
        let Self { root, private, chart, .. } = self;
        let (nodes, edges) = (chart.nodes.len(), chart.edges.len());
        let in_node =
            |id: Id, code: Option<TokenStream>| Some((id, self.levels(id), self.with_prefixes(id, code?)));
        let in_edge = |id: Id, edge: Id, code: Option<TokenStream>| {
            Some((
                id,
                self.levels(chart.edges[edge].source),
                self.with_prefixes(chart.edges[edge].source, code?),
            ))
        };
        let offer = Method {
            name: "offer",
            access: quote!(),
            extra: Some((quote!(cue), quote!(#private::Cue<'_, Event>))),
            returns: quote!(u16),
            frame: [quote!(), quote!({}), quote!(#root::chart::table::NONE)],
        };
        let block = |name, extra| Method {
            name,
            access: quote!(mut),
            extra,
            returns: quote!(::core::result::Result<(), Fault>),
            frame: [
                quote!(#[allow(unused_mut)] let mut result = ::core::result::Result::Ok(());),
                quote!({}),
                quote!(result),
            ],
        };
        let unit = if chart.header.is_actor { quote!(f64) } else { quote!(::core::time::Duration) };
        let length = Method {
            returns: quote!(::core::result::Result<#unit, Fault>),
            frame: [quote!(), quote!(::core::unreachable!()), quote!()],
            ..block("length", None)
        };
        let act = block("act", Some((quote!(event), quote!(&mut ::core::option::Option<Event>))));
        let mut add = |method, arms: Vec<_>| self.add_method(&method, &arms, inline, parts);
        add(offer, (0..nodes).filter_map(|id| in_node(id, self.offers(id))).collect());
        add(block("declare", None), (0..nodes).filter_map(|id| in_node(id, self.declarations(id))).collect());
        add(block("enter", None), (0..nodes).filter_map(|id| in_node(id, self.entry(id))).collect());
        add(block("exit", None), (0..nodes).filter_map(|id| in_node(id, self.exit(id))).collect());
        add(act, (0..edges).filter_map(|id| in_edge(id, id, self.action(id))).collect());
        add(
            length,
            self.timers
                .iter()
                .enumerate()
                .filter_map(|(id, &edge)| in_edge(id, edge, self.length(id)))
                .collect(),
        );
    }

    fn add_method(
        &self,
        method: &Method,
        arms: &[(Id, TokenStream, TokenStream)],
        inline: &TokenStream,
        parts: &mut Parts,
    ) {
        let Self { receiver, cx, own, data, event, fault, .. } = self;
        let Method { name, access, returns, frame: [before, other, after], .. } = method;
        if arms.is_empty() && *name != "offer" {
            return;
        }
        let (context, locals, reply) = (self.context(), self.locals(), self.reply());
        let concrete = |kind: &TokenStream| -> TokenStream {
            let replace = |token: proc_macro2::TokenTree| match &*token.to_string() {
                "Event" => event.clone(),
                "Fault" => fault.clone(),
                _ => token.into(),
            };
            kind.clone().into_iter().map(replace).collect()
        };
        let (argument, generic): (Vec<_>, Vec<_>) = method.extra.iter().cloned().unzip();
        let (kind, result): (Vec<_>, _) = (generic.iter().map(concrete).collect(), concrete(returns));
        let [own_data, own_locals, own_reply] = ["data", "locals", "reply"]
            .map(|name| self.field_or_unit(name))
            .map(|field| quote!(&#access #field));
        // Guards bind whole patterns, and end in a way that the compiler takes for dead code.
        let quiet = access.is_empty().then(|| {
            quote!(#[allow(unused_variables, unused_mut, unreachable_code, unreachable_patterns, irrefutable_let_patterns, unused_labels)])
        });
        let mut calls = TokenStream::new();
        for (index, chunk) in arms.chunks(CHUNK).enumerate() {
            let part = format_ident!("__{name}_{index}");
            let last = number(chunk[chunk.len() - 1].0);
            let arms = chunk.iter().map(|(id, levels, code)| {
                let id = number(*id);
                quote!(#levels #id => { #code })
            });
            parts.declared.extend(quote! {
                fn #part(&#access self, id: u16, #(#argument: #generic,)* cx: &#access Context, locals: &#access Locals, __reply: &#access Reply) -> #returns;
            });
            parts.on_data.extend(quote! {
                #inline #quiet
                fn #part(&#access #receiver, id: u16, #(#argument: #kind,)* #cx: &#access #context, locals: &#access #locals, __reply: &#access #reply) -> #result {
                    let _ = (&#cx, &locals, &__reply, #(&#argument)*);
                    #before
                    match id { #(#arms)* _ => #other }
                    #after
                }
            });
            calls.extend(quote! {
                ..=#last => <#data as __Code<#own, #context, #locals, #reply, #event, #fault>>::#part(#own_data, id, #(#argument,)* cx, #own_locals, #own_reply),
            });
        }
        let name = format_ident!("{name}");
        parts.on_chart.extend(quote! {
            #inline
            fn #name(&#access self, id: u16, #(#argument: #kind,)* cx: &#access #context) -> #result {
                match id { #calls _ => { #before #other #after } }
            }
        });
    }

    /// The methods that reach the chart's storage.
    fn fields(&self) -> TokenStream {
        let Self { root, private, state, event, .. } = self;
        let mut methods = TokenStream::new();
        let mut slice = |exists, method, field, item| {
            if exists {
                methods.extend(quote!(#[inline] fn #method(&mut self) -> &mut [#item] { &mut self.#field }));
            }
        };
        slice(
            !self.records.is_empty(),
            quote!(records),
            quote!(records),
            quote!(#root::chart::Configuration<#state>),
        );
        slice(!self.timers.is_empty(), quote!(countdowns), quote!(timers), self.timer());
        slice(self.deferred > 0, quote!(deferred), quote!(deferred), quote!(::core::option::Option<#event>));
        if self.chart.variable_count() > 0 {
            methods.extend(quote! {
                #[inline]
                fn release(&mut self, is_over: &impl ::core::ops::Fn(usize) -> bool) {
                    #private::Variables::release(&mut self.locals, 0, is_over);
                }
            });
        }
        methods
    }

    fn hook(&self) -> Option<TokenStream> {
        let Self { root, state, data, .. } = self;
        let hook = self.chart.nodes[ROOT].attributes.on_transition.as_ref()?;
        let own_data = self.field_or_unit("data");
        Some(quote! {
            fn on_transition(&mut self, transition: #root::chart::Transition<#state>) {
                let hook: fn(&mut #data, #root::chart::Transition<#state>) = #hook;
                hook(&mut #own_data, transition);
            }
        })
    }
}
