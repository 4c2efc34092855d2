//! The calls that the owner of a plain chart makes on it.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::text::text;
use crate::tokens::debug_of;

impl Emitter<'_> {
    /// The trait `PlainChart`, with the types of this chart's header.
    pub(super) fn plain_trait(&self) -> TokenStream {
        let Self { root, event, output, io, fault, .. } = self;
        let (task, reply) = self.task_types();
        quote!(#root::chart::PlainChart<#event, #output, #io, #fault, #task, #reply>)
    }

    /// The parameters for the io and the sink that the header asks for, and the arguments that `__call` is given.
    pub(super) fn io_and_sink(&self) -> [TokenStream; 4] {
        let (header, io, output) = (&self.chart.header, &self.io, &self.output);
        let (io_parameter, io) = if header.with.is_some() {
            (quote!(io: &mut #io,), quote!(io))
        } else {
            (quote!(), quote!(&mut ()))
        };
        match header.emits {
            Some(_) => {
                [io_parameter, quote!(mut sink: impl ::core::ops::FnMut(#output)), io, quote!(&mut sink)]
            }
            None => [io_parameter, quote!(), io, quote!(&mut |()| ())],
        }
    }

    /// Whether any event can matter to it.
    pub(super) fn takes_events(&self) -> TokenStream {
        let (root, kinds) = (self.root, self.hosts.iter().map(|&host| &self.sub_chart(host).1.kind));
        let own = self.deferred > 0 || self.chart.edges.iter().any(|edge| edge.trigger.pattern().is_some());
        if self.is_generic() {
            // A type's argument cannot depend on a generic parameter.
            let may = own || (!self.hosts.is_empty() && text(&self.event) != "()");
            return quote!(#may);
        }
        quote!({ #own #(|| <#kinds as #root::chart::Chart>::__TAKES_EVENTS)* })
    }

    pub(super) fn plain(&self) -> TokenStream {
        let Self { root, private, own, event, output, io, fault, raised, .. } = self;
        let generics = self.generics(&self.lent);
        let (parameters, _, bounds) = generics.split_for_impl();
        let (clock, keep_clock) =
            (self.value("clock"), self.has_clock.then(|| quote!(self.clock = cx.__clock();)));
        let (write_event, write_output) = (debug_of(root, event), debug_of(root, output));
        let (header, plain, (tasks, task_methods)) =
            (&self.chart.header, self.plain_trait(), self.task_methods());
        let takes_events = self.takes_events();
        let uses =
            [header.emits.is_some(), header.with.is_some(), header.fails.is_some(), header.tasks.is_some()];
        quote! {
            #tasks

            impl #parameters #plain for #own #bounds {
                type __Uses = (#private::Uses<#takes_events>, #(#private::Uses<#uses>),*);
                const __WRITE_EVENT: #root::__private::WriteValue<#event> = #write_event;
                const __WRITE_OUTPUT: #root::__private::WriteValue<#output> = #write_output;

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn __call(&mut self, call: impl #private::Operation<#event>, io: &mut #io, sink: &mut dyn ::core::ops::FnMut(#output))
                    -> ::core::result::Result<#root::chart::Outcome, #root::chart::ChartError<#fault>>
                {
                    let mut raised = [const { ::core::option::Option::None }; #raised];
                    let mut cx = #root::chart::ChartContext::__new(self.active, &mut raised, #clock, io, sink);
                    let result = cx.__call(self, call);
                    if self.active != cx.__active() { self.active = cx.__active(); }
                    #keep_clock
                    result
                }

                #[inline]
                fn __foresee(&self, event: &#event, clock: #private::Clock, io: &mut #io) -> #root::chart::Outcome {
                    #root::chart::ChartContext::__new(self.active, &mut [], clock, io, &mut |_: #output| ()).__foresee(self, event)
                }

                #[inline]
                fn __read_clock(&self) -> #private::Clock { #clock }

                #task_methods
            }
        }
    }

    pub(super) fn plain_methods(&self) -> TokenStream {
        let Self { root, private, event, fault, lent, .. } = self;
        let (visibility, plain) = (&self.chart.header.visibility, self.plain_trait());
        let [io_parameter, sink_parameter, lent_io, sink] = self.io_and_sink();
        let call = |call| quote!(<Self as #plain>::__call(self, #private::Call::#call, #lent_io, #sink));
        let [start, dispatch, advance] =
            [quote!(Start), quote!(Dispatch(event)), quote!(AdvanceTo(now))].map(call);
        let error = quote!(#root::chart::ChartError<#fault>);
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
                <Self as #root::chart::Chart>::__deadline(self)
            }

            /// Whether a transition would take the event now. Only guards run.
            #[inline]
            #visibility fn accepts<#(#lent),*>(&self, event: &#event, #io_parameter) -> bool {
                <Self as #plain>::accepts(self, event, #lent_io)
            }
        }
    }
}
