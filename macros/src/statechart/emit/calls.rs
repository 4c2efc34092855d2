//! The chart's struct, and the calls that its owner or the kernel makes on it.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::statechart::model::ROOT;
use crate::statechart::syntax::{Role, Variable};
use crate::tokens::debug_of;

/// A field of the chart's struct.
struct Field {
    name: TokenStream,
    kind: TokenStream,
    value: TokenStream,
    /// A field that the chart has no use for is left out.
    exists: bool,
}

impl Emitter<'_> {
    pub(super) fn timer(&self) -> TokenStream {
        let private = &self.private;
        if self.chart.header.is_actor { quote!(#private::ActorTimer) } else { quote!(#private::ChartTimer) }
    }

    /// The data, the configuration, the records, the timers, the clock, the variables, the deferred events and the reply
    /// of a task.
    fn storage_fields(&self) -> [Field; 8] {
        let Self { root, private, state, event, deferred, .. } = self;
        let (records, timers, timer) = (self.records.len(), self.place_count(), self.timer());
        let configuration = quote!(#root::chart::Configuration<#state>);
        let empty = quote!(#root::chart::Configuration::EMPTY);
        let field = |name, kind, value, exists| Field { name, kind, value, exists };
        [
            field(quote!(data), self.data.clone(), quote!(data), self.chart.header.data.is_some()),
            field(quote!(active), configuration.clone(), empty.clone(), true),
            field(
                quote!(records),
                quote!([#configuration; #records]),
                quote!([#empty; #records]),
                records > 0,
            ),
            field(
                quote!(timers),
                quote!([#timer; #timers]),
                quote!([#private::Countdown::Idle; #timers]),
                timers > 0,
            ),
            field(quote!(clock), quote!(#private::Clock), quote!(#private::Clock::ZERO), self.has_clock),
            field(
                quote!(locals),
                self.locals(),
                quote!(#private::Variables::EMPTY),
                self.chart.variable_count() > 0,
            ),
            field(
                quote!(deferred),
                quote!([::core::option::Option<#event>; #deferred]),
                quote!([const { ::core::option::Option::None }; #deferred]),
                *deferred > 0,
            ),
            field(quote!(reply), self.reply(), quote!(#private::Reply::EMPTY), self.has_tasks()),
        ]
    }

    pub(super) fn field_names(&self) -> impl Iterator<Item = TokenStream> {
        self.storage_fields().into_iter().filter(|field| field.exists).map(|field| field.name)
    }

    /// A field's value, or the empty one that stands in for a field which is left out.
    pub(super) fn value(&self, wanted: &str) -> TokenStream {
        let field = self.storage_fields().into_iter().find(|field| field.name.to_string() == wanted);
        field
            .map(|Field { name, value, exists, .. }| if exists { quote!(self.#name) } else { value })
            .unwrap_or_default()
    }

    /// A field, or `()` if it is left out.
    pub(super) fn field_or_unit(&self, wanted: &str) -> TokenStream {
        let name = self.field_names().find(|name| name.to_string() == wanted);
        name.map_or(quote!(()), |name| quote!(self.#name))
    }

    pub(super) fn is_generic(&self) -> bool {
        !self.chart.header.generics.params.is_empty()
    }

    pub(super) fn storage(&self) -> TokenStream {
        let (header, attributes) = (&self.chart.header, &self.chart.nodes[ROOT].attributes);
        let (visibility, name, generics, bounds) =
            (&header.visibility, &header.name, &header.generics, &header.generics.where_clause);
        let (passed, levels) = (&attributes.passed, &attributes.levels);
        let fields = self.storage_fields().into_iter().filter(|field| field.exists);
        let fields = fields.map(|Field { name, kind, .. }| quote!(#name: #kind,));
        let types = generics.type_params().map(|parameter| &parameter.ident);
        let lifetimes = generics.lifetimes().map(|parameter| &parameter.lifetime);
        let marker = self.is_generic().then(
            || quote!(marker: ::core::marker::PhantomData<fn() -> (#(*const #types,)* #(&#lifetimes (),)*)>),
        );
        quote! {
            #(#passed)* #[allow(clippy::type_complexity)] #levels
            #visibility struct #name #generics #bounds { #(#fields)* #marker }
        }
    }

    pub(super) fn calls(&self) -> TokenStream {
        let Self { root, state, own, data, .. } = self;
        let (header, visibility) = (&self.chart.header, &self.chart.header.visibility);
        let (parameters, _, bounds) = header.generics.split_for_impl();
        let fields = self.storage_fields().into_iter().filter(|field| field.exists);
        let values = fields.map(|Field { name, value, .. }| quote!(#name: #value,));
        let marker = self.is_generic().then(|| quote!(marker: ::core::marker::PhantomData));
        let parameter = header.data.as_ref().map(|data| quote!(data: #data));
        let access = header.data.is_some().then(|| {
            quote! {
                /// The data, which is `self` in the chart's blocks.
                #visibility fn data(&self) -> &#data { &self.data }
                /// The data, to change. Guards see the change when they are next tried.
                #visibility fn data_mut(&mut self) -> &mut #data { &mut self.data }
                /// Gives up the chart for its data. No exit block runs.
                #visibility fn into_data(self) -> #data { self.data }
            }
        });
        let default = header.data.is_none().then(|| {
            quote! {
                impl #parameters ::core::default::Default for #own #bounds {
                    fn default() -> Self { Self::new() }
                }
            }
        });
        let (methods, driver) =
            if header.is_actor { (quote!(), self.actor()) } else { (self.plain_methods(), self.plain()) };
        let (readers, (result, returns), chart_items) = (self.readers(), self.result(), self.chart_items());
        quote! {
            #[allow(dead_code, private_interfaces, private_bounds, clippy::all, clippy::pedantic)]
            const _: () = {
                impl #parameters #own #bounds {
                    /// Makes the chart. Nothing runs until it starts.
                    #[must_use]
                    #visibility const fn new(#parameter) -> Self { Self { #(#values)* #marker } }
                    /// Whether the state is an active leaf, or an ancestor of one.
                    #[inline]
                    #visibility fn is_in(&self, state: #state) -> bool { self.active.is_in(state) }
                    /// The active states that have no active child, in source order.
                    #visibility fn leaves(&self) -> impl ::core::iter::Iterator<Item = #state> { self.active.leaves() }
                    /// Whether the chart has reached a `final` state at its top level.
                    #visibility fn is_finished(&self) -> bool { self.active.is_finished() }
                    #access #methods #readers #result
                }

                impl #parameters #root::chart::Chart for #own #bounds {
                    type State = #state;
                    #[inline]
                    fn configuration(&self) -> #root::chart::Configuration<#state> { self.active }
                    #chart_items
                }

                #default #driver #returns
            };
        }
    }

    /// The method that reads the chart's result, and the impl through which a parent does.
    fn result(&self) -> (TokenStream, TokenStream) {
        let Self { private, own, chart, .. } = self;
        let Some((at, Variable { kind, .. })) = chart.nodes[ROOT].variable(Role::Result) else {
            return Default::default();
        };
        let ((parameters, _, bounds), visibility) =
            (chart.header.generics.split_for_impl(), &chart.header.visibility);
        let place = self.place(ROOT, at);
        let method = quote! {
            /// What the `final` state returned, once the chart has finished.
            #visibility fn result(&self) -> ::core::option::Option<&#kind> { let locals = &self.locals; #place.as_ref() }
        };
        let returns = quote! {
            impl #parameters #private::Returns<#kind> for #own #bounds {
                fn place(&self) -> &::core::option::Option<#kind> { let locals = &self.locals; &#place }
                fn place_mut(&mut self) -> &mut ::core::option::Option<#kind> { let locals = &mut self.locals; &mut #place }
            }
        };
        (method, returns)
    }

    /// The hidden items of the trait `Chart`, where their defaults will not do.
    fn chart_items(&self) -> TokenStream {
        let Self { private, hosts, .. } = self;
        let (defers, timers, mut items) = (self.deferred > 0, self.value("timers"), self.tree());
        items.extend(defers.then(|| {
            quote!(
                const __DEFERS: bool = true;
            )
        }));
        let takes_events = self.takes_events();
        items.extend(quote!(const __TAKES_EVENTS: bool = #takes_events;));
        if self.has_clock {
            let inner = hosts.iter().map(|&host| self.inner(host));
            items.extend(quote! {
                #[inline]
                fn __clock(&mut self) -> ::core::option::Option<&mut #private::Clock> { ::core::option::Option::Some(&mut self.clock) }
                #[inline]
                fn __deadline(&self) -> ::core::option::Option<::core::time::Duration> {
                    #private::next_deadline(&#timers, [#({ let locals = &self.locals; #inner.deadline() }),*])
                }
            });
        }
        items.extend(self.next_task());
        items
    }

    fn actor(&self) -> TokenStream {
        let Self { root, private, own, event, raised, .. } = self;
        let generics = self.generics(&[]);
        let (parameters, _, bounds) = generics.split_for_impl();
        let context = quote!(cx: &mut #root::kernel::Context<'_, #event>);
        let turn = |turn| {
            quote! {
                let mut raised = [const { ::core::option::Option::None }; #raised];
                let mut cx = #root::chart::ActorContext::__new(self.active, &mut raised, cx, 0);
                let result = cx.__turn(self, #private::Turn::#turn);
                self.active = cx.__active();
                result
            }
        };
        let [start, handle, alarm, check] =
            [quote!(Start), quote!(Event(event)), quote!(Alarm(token)), quote!(Check)].map(turn);
        let write_event = debug_of(root, event);
        quote! {
            impl #parameters #root::Actor for #own #bounds {
                type Message = #event;
                const __WRITE_MESSAGE: #root::__private::WriteValue<#event> = #write_event;
                fn start(&mut self, #context) -> #root::Result<()> { #start.map(::core::mem::drop) }
                #[inline]
                fn handle(&mut self, event: #event, #context) -> #root::Result<()> { #handle.map(::core::mem::drop) }
                fn alarm(&mut self, token: u32, #context) -> #root::Result<()> { #alarm.map(::core::mem::drop) }
                fn check(&mut self, #context) -> #root::Result<bool> { #check }
                #[inline]
                fn __summary(&self) -> u32 { self.active.__summary() }
                fn __states(&self) -> ::core::option::Option<#private::ActiveStates> {
                    ::core::option::Option::Some(#private::active_states(self))
                }
                fn portrait(&self) -> ::core::option::Option<#root::diagram::Diagram> {
                    ::core::option::Option::Some(<Self as #root::chart::Chart>::diagram())
                }
            }

            impl #parameters #private::ActorChart<#event> for #own #bounds {
                #[inline]
                fn call(&mut self, call: #private::Nested<'_, #private::InnerCall<'_, #event>>, cx: &#root::kernel::Context<'_, #event>, first: usize)
                    -> ::core::result::Result<#root::chart::Outcome, #root::chart::ChartError<#root::Error>>
                {
                    let mut raised = [const { ::core::option::Option::None }; #raised];
                    let mut cx = #root::chart::ActorContext::__new(self.active, &mut raised, cx, first);
                    let result = cx.__obey(self, call);
                    self.active = cx.__active();
                    result
                }
            }
        }
    }
}
