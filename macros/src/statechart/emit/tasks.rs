//! Finding a chart's running tasks, working out what each is to do, and taking its reply.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::{Emitter, number};
use crate::statechart::model::{Edge, Id};
use crate::tokens::Mentions;

impl Emitter<'_> {
    /// Whether the chart's own states have tasks.
    pub(super) fn has_tasks(&self) -> bool {
        self.tasks().next().is_some()
    }

    /// Each task, with the timer that stands for it.
    fn tasks(&self) -> impl Iterator<Item = (Id, &Edge)> {
        let edges = self.timers.iter().map(|&edge| &self.chart.edges[edge]).enumerate();
        edges.filter(|(_, edge)| edge.trigger.task().is_some() && self.chart.header.tasks.is_some())
    }

    pub(super) fn task_types(&self) -> (TokenStream, TokenStream) {
        match &self.chart.header.tasks {
            Some((task, reply)) => (task.to_token_stream(), reply.to_token_stream()),
            None => (quote!(::core::convert::Infallible), quote!(::core::convert::Infallible)),
        }
    }

    /// The type of the field that holds a reply.
    pub(super) fn reply(&self) -> TokenStream {
        let (private, (_, reply)) = (&self.private, self.task_types());
        if self.has_tasks() { quote!(#private::Reply<#reply>) } else { quote!(()) }
    }

    pub(super) fn next_task(&self) -> Option<TokenStream> {
        let Self { root, private, .. } = self;
        let (timers, tasks) = (self.value("timers"), self.tasks().map(|(timer, _)| number(timer)));
        let (inner, id) = (
            self.hosts.iter().map(|&host| self.inner(host)),
            quote!(::core::option::Option<#root::chart::TaskId>),
        );
        self.chart.header.tasks.is_some().then(|| {
            quote! {
                fn __next_task(&self, after: #id) -> #id {
                    #private::next_task(&#timers, &[#(#tasks),*], &[#({ let locals = &self.locals; #inner.next_task(after) }),*], after)
                }
            }
        })
    }

    /// The trait on the data that holds the tasks' expressions, and the methods of `PlainChart` that use it.
    pub(super) fn task_methods(&self) -> (TokenStream, TokenStream) {
        let Self { root, private, own, data, receiver, hosts, .. } = self;
        if !self.has_tasks() && hosts.is_empty() {
            return Default::default();
        }
        let ((task, reply), locals, timers) = (self.task_types(), self.locals(), self.value("timers"));
        let (parameters, _, bounds) = self.chart.header.generics.split_for_impl();
        let arms = self.tasks().map(|(timer, edge)| {
            let (timer, work) = (number(timer), edge.trigger.task());
            let code = quote!(let task: #task = #work; return ::core::option::Option::Some(task););
            let code = self.peeking(edge.source, &Mentions::of(work), code);
            let (outer, own) = (self.levels(edge.source), &edge.attributes.levels);
            quote!(#outer #own #timer => 'test: { #code })
        });
        let code = quote! {
            trait __Tasks<Chart, Locals, Task> { fn __task(&self, timer: u16, locals: &Locals) -> ::core::option::Option<Task>; }

            impl #parameters __Tasks<#own, #locals, #task> for #data #bounds {
                #[allow(unused_variables, unreachable_code, unused_labels)]
                fn __task(&#receiver, timer: u16, locals: &#locals) -> ::core::option::Option<#task> {
                    match timer { #(#arms)* _ => {} }
                    ::core::option::Option::None
                }
            }
        };
        let own_data = self.field_or_unit("data");
        let own_locals = self.field_or_unit("locals");
        let on_each = |call: TokenStream| hosts.iter().map(move |&host| self.on_inner(host, &call));
        let types = quote!(::<#task, #reply, _, _, _, _, _, _>);
        let (ask, put) = (on_each(quote!(task #types(task))), on_each(quote!(put_reply #types(task, reply))));
        let keep = self.has_tasks().then(|| {
            quote! {
                if #private::timer_of(&self.timers, task).is_some() {
                    self.reply.0 = ::core::option::Option::Some(reply);
                    return ::core::result::Result::Ok(());
                }
            }
        });
        let methods = quote! {
            fn task(&self, task: #root::chart::TaskId) -> ::core::option::Option<#task> {
                let locals = &#own_locals;
                #private::timer_of(&#timers, task)
                    .and_then(|timer| <#data as __Tasks<#own, #locals, #task>>::__task(&#own_data, timer, locals))
                    #(.or_else(|| #ask))*
            }

            #[allow(unused_variables)]
            fn __put_reply(&mut self, task: #root::chart::TaskId, reply: #reply) -> ::core::result::Result<(), #reply> {
                #keep
                let locals = &mut #own_locals;
                ::core::result::Result::Err(reply) #(.or_else(|reply| #put))*
            }
        };
        (code, methods)
    }
}
