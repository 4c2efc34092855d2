//! The chart's struct, and the calls that its owner or the kernel makes on it.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::statechart::model::ROOT;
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

    /// The data, the configuration, the records, the timers, the clock, the variables and the deferred events.
    fn storage_fields(&self) -> [Field; 7] {
        let Self { root, private, state, event, deferred, .. } = self;
        let (records, timers, timer) = (self.records.len(), self.timers.len(), self.timer());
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
        ]
    }

    /// A field's value, or the empty one that stands in for a field which is left out.
    fn value(&self, wanted: &str) -> TokenStream {
        let field = self.storage_fields().into_iter().find(|field| field.name.to_string() == wanted);
        field
            .map(|Field { name, value, exists, .. }| if exists { quote!(self.#name) } else { value })
            .unwrap_or_default()
    }

    fn is_generic(&self) -> bool {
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
                    #access #methods
                }

                impl #parameters #root::chart::Chart for #own #bounds {
                    type State = #state;
                    #[inline]
                    fn configuration(&self) -> #root::chart::Configuration<#state> { self.active }
                }

                #default #driver
            };
        }
    }

    fn actor(&self) -> TokenStream {
        let Self { root, private, own, event, raised, .. } = self;
        let generics = self.generics(&[]);
        let (parameters, _, bounds) = generics.split_for_impl();
        let context = quote!(cx: &mut #root::kernel::Context<'_, #event>);
        let turn = |turn| {
            quote! {
                let mut raised = [const { ::core::option::Option::None }; #raised];
                let mut cx = #root::chart::ActorContext::__new(self.active, &mut raised, cx);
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
                    ::core::option::Option::Some(#private::active_states(self.active))
                }
                fn portrait(&self) -> ::core::option::Option<#root::diagram::Diagram> {
                    ::core::option::Option::Some(<Self as #root::chart::Chart>::diagram())
                }
            }
        }
    }

    fn plain(&self) -> TokenStream {
        let Self { root, private, own, event, output, io, fault, raised, .. } = self;
        let generics = self.generics(&self.lent);
        let (parameters, _, bounds) = generics.split_for_impl();
        let (clock, keep_clock) =
            (self.value("clock"), self.has_clock.then(|| quote!(self.clock = cx.__clock();)));
        let (write_event, write_output) = (debug_of(root, event), debug_of(root, output));
        quote! {
            impl #parameters #private::Plain<#event, #output, #io, #fault> for #own #bounds {
                const WRITE_EVENT: #root::__private::WriteValue<#event> = #write_event;
                const WRITE_OUTPUT: #root::__private::WriteValue<#output> = #write_output;

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn call(&mut self, call: #private::Call<#event>, io: &mut #io, sink: &mut dyn ::core::ops::FnMut(#output))
                    -> ::core::result::Result<#root::chart::Outcome, #root::chart::ChartError<#fault>>
                {
                    let mut raised = [const { ::core::option::Option::None }; #raised];
                    let mut cx = #root::chart::ChartContext::__new(self.active, &mut raised, #clock, io, sink);
                    let result = cx.__call(self, call);
                    if self.active != cx.__active() { self.active = cx.__active(); }
                    #keep_clock
                    result
                }

                fn deadline(&self) -> ::core::option::Option<::core::time::Duration> { self.next_deadline() }

                fn now(&self) -> ::core::time::Duration { #clock.now() }
            }
        }
    }

    fn plain_methods(&self) -> TokenStream {
        let Self { root, private, event, output, io, fault, lent, .. } = self;
        let (header, visibility) = (&self.chart.header, &self.chart.header.visibility);
        let (io_parameter, lent_io) = if header.with.is_some() {
            (quote!(io: &mut #io,), quote!(io))
        } else {
            (quote!(), quote!(&mut ()))
        };
        let (sink_parameter, sink) = match header.emits {
            Some(_) => (quote!(mut sink: impl ::core::ops::FnMut(#output)), quote!(&mut sink)),
            None => (quote!(), quote!(&mut |()| ())),
        };
        let call = |call| quote!(<Self as #private::Plain<#event, #output, #io, #fault>>::call(self, #private::Call::#call, #lent_io, #sink));
        let [start, dispatch, advance] =
            [quote!(Start), quote!(Dispatch(event)), quote!(AdvanceTo(now))].map(call);
        let (error, clock, timers) =
            (quote!(#root::chart::ChartError<#fault>), self.value("clock"), self.value("timers"));
        let snapshots = cfg!(feature = "serde").then(|| self.snapshots());
        quote! {
            /// Enters the initial states, and runs to completion.
            ///
            /// # Errors
            /// If the chart has already started, a block fails or a limit is passed.
            #visibility fn start<#(#lent),*>(&mut self, #io_parameter #sink_parameter) -> ::core::result::Result<(), #error> {
                #start.map(::core::mem::drop)
            }

            /// Offers an event, runs to completion, and says what became of the event.
            ///
            /// # Errors
            /// If the chart has not started, a block fails or a limit is passed.
            #[inline]
            #visibility fn dispatch<#(#lent),*>(&mut self, event: #event, #io_parameter #sink_parameter)
                -> ::core::result::Result<#root::chart::Outcome, #error>
            {
                #dispatch
            }

            /// Moves the chart's clock, and fires each timer on the way at its own due time.
            ///
            /// # Errors
            /// If `now` is before the clock, a block fails or a limit is passed.
            #visibility fn advance_to<#(#lent),*>(&mut self, now: ::core::time::Duration, #io_parameter #sink_parameter)
                -> ::core::result::Result<(), #error>
            {
                #advance.map(::core::mem::drop)
            }

            /// When the next timer is due, on the chart's clock.
            #visibility fn next_deadline(&self) -> ::core::option::Option<::core::time::Duration> {
                #private::next_deadline(&#timers)
            }

            /// Whether a transition would take the event now. Only guards run.
            #visibility fn accepts<#(#lent),*>(&self, event: &#event, #io_parameter) -> bool {
                #root::chart::ChartContext::__new(self.active, &mut [], #clock, #lent_io, &mut |_: #output| ()).__accepts(self, event)
            }

            #snapshots
        }
    }

    fn snapshots(&self) -> TokenStream {
        let Self { root, state, .. } = self;
        let (visibility, kinds) = (&self.chart.header.visibility, self.locals());
        let kept = if self.deferred > 0 { self.event.clone() } else { quote!(()) };
        let [records, timers, clock, deferred] =
            ["records", "timers", "clock", "deferred"].map(|name| self.value(name));
        let locals = if self.chart.variable_count() > 0 { quote!(self.locals) } else { quote!(()) };
        let any = super::fresh_lifetime(self.chart, "'any");
        // A bound with `for` is checked where the method is called, so a chart whose variables are not `Clone` compiles.
        quote! {
            /// All that the chart knows apart from its data, in a form that serde can store.
            #visibility fn snapshot(&self) -> #root::chart::Snapshot<#state, #kinds, #kept>
            where
                for<#any> #kinds: ::core::clone::Clone,
                for<#any> #kept: ::core::clone::Clone,
            {
                let deferred: &[::core::option::Option<#kept>] = &#deferred;
                let locals = ::core::clone::Clone::clone(&#locals);
                #root::chart::Snapshot::__take(self.active, &#records, &#timers, #clock, locals, deferred.iter().flatten().cloned())
            }

            /// Goes on from a snapshot, with each timer's time left counted from the chart's clock. No block runs.
            ///
            /// # Errors
            /// If the snapshot does not fit this chart, which is then left as it was.
            #[allow(const_item_mutation)]
            #visibility fn restore(&mut self, snapshot: #root::chart::Snapshot<#state, #kinds, #kept>)
                -> ::core::result::Result<(), #root::chart::SnapshotError>
            {
                snapshot.__restore(&mut self.active, &mut #records, &mut #timers, &mut #clock, &mut #locals, &mut #deferred)
            }
        }
    }
}
