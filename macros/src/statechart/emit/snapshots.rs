//! Saving and restoring a plain chart. Only `#[snapshot]` adds names, since any new one might be the user's own.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::GenericParam;
use syn::ext::IdentExt;

use super::tables::list;
use super::{Emitter, fresh_lifetime};
use crate::statechart::model::{Chart, Edge, Entry, Id, ROOT};
use crate::statechart::syntax::{Role, Trigger};
use crate::text::text;
use crate::tokens::Mentions;

fn keyword(edge: &Edge) -> &str {
    if matches!(edge.trigger, Trigger::Every(_)) { "every" } else { "after" }
}

/// Whether all that is entered gets its parameters. `given` are the targets whose arguments are written.
fn is_supplied(chart: &Chart, entries: &[Entry], given: &[Id]) -> bool {
    entries.iter().all(|&entry| match entry {
        Entry::Node(id) => given.contains(&id) || chart.nodes[id].parameters().next().is_none(),
        Entry::Initial(edge) => {
            let edge = &chart.edges[edge];
            is_supplied(chart, &chart.entries(edge), if edge.is_implied { &[] } else { &edge.ends })
        }
        Entry::History(_) => true,
    })
}

impl Emitter<'_> {
    /// The constant `NAMES` of the trait `State`.
    pub(super) fn names(&self) -> Option<TokenStream> {
        let Self { root, chart, .. } = self;
        cfg!(feature = "snapshots").then_some(())?;
        let edges = || self.timers.iter().map(|&edge| &chart.edges[edge]);
        let timers = list(edges().map(|edge| match edge.trigger.delay() {
            Some(delay) => format!("{:?}", [format!("{} {}", keyword(edge), text(delay)), text(&edge.guard)]),
            None => format!("{:?}", ["task", ""]),
        }));
        let all = || {
            chart.nodes.iter().flat_map(|node| node.variables.iter().map(move |variable| (node, variable)))
        };
        let variables = list(all().map(|(node, variable)| {
            let name = if variable.role == Role::Result {
                "return".to_owned()
            } else {
                variable.name.unraw().to_string()
            };
            format!("{:?}", [format!("{}.{name}", node.path), text(&variable.kind)])
        }));
        let former = |was: &mut dyn Iterator<Item = Vec<String>>| {
            list(
                was.enumerate()
                    .flat_map(|(id, was)| was.into_iter().map(move |name| format!("({id}, {name:?})"))),
            )
        };
        let former_nodes = former(&mut chart.nodes.iter().map(|node| node.attributes.was.clone()));
        let former_variables = former(&mut all().map(|(_, variable)| variable.attributes.was.clone()));
        let triggers = |edge: &Edge| {
            edge.attributes.was.iter().map(|delay| format!("{} {delay}", keyword(edge))).collect()
        };
        let former_timers = former(&mut edges().map(triggers));
        let lacks_default = |&id: &Id| {
            let mut entries = Vec::new();
            chart.enter_inside(id, &[], &mut entries);
            !is_supplied(chart, &entries, &[])
        };
        let without_default = list(
            (0..chart.nodes.len()).filter(|_| self.is_sound).filter(lacks_default).map(|id| id.to_string()),
        );
        let (data, event) = (text(&self.data), text(&chart.header.event));
        Some(quote! {
            const NAMES: &'static #root::chart::table::Names = &#root::chart::table::Names {
                timers: #timers,
                variables: #variables,
                data: #data,
                event: #event,
                former_nodes: #former_nodes,
                former_variables: #former_variables,
                former_timers: #former_timers,
                without_default: #without_default,
            };
        })
    }

    pub(super) fn snapshots(&self) -> Option<TokenStream> {
        let (header, attributes, own) = (&self.chart.header, &self.chart.nodes[ROOT].attributes, &self.own);
        let (has_serde, is_marked) =
            (cfg!(feature = "serde"), cfg!(feature = "snapshots") && attributes.has_snapshot);
        ((has_serde || is_marked) && !header.is_actor).then_some(())?;
        let (parameters, _, bounds) = header.generics.split_for_impl();
        let (owned, alias) =
            (has_serde.then(|| self.owned_methods()), (has_serde && is_marked).then(|| self.alias()));
        let (upgrades, nest) = (is_marked.then(|| self.upgrade_methods()), is_marked.then(|| self.nest()));
        Some(quote! {
            #alias
            #[allow(dead_code, private_interfaces, private_bounds, clippy::all, clippy::pedantic)]
            const _: () = {
                impl #parameters #own #bounds { #owned #upgrades }
                #nest
            };
        })
    }

    /// The type of the deferred events.
    fn kept(&self) -> TokenStream {
        if self.deferred > 0 { self.event.clone() } else { quote!(()) }
    }

    fn snapshot_type(&self) -> TokenStream {
        let (root, state, kinds, kept) = (self.root, &self.state, self.locals(), self.kept());
        quote!(#root::chart::Snapshot<#state, #kinds, #kept>)
    }

    /// An alias may not have a parameter that it does not use.
    fn alias(&self) -> TokenStream {
        let (header, snapshot) = (&self.chart.header, self.snapshot_type());
        let (visibility, name, used) =
            (&header.visibility, format_ident!("{}Snapshot", header.name), Mentions::of(&snapshot));
        let parameters = header.generics.params.iter().filter_map(|parameter| match parameter {
            GenericParam::Lifetime(syn::LifetimeParam { lifetime, .. }) => {
                used.has(&lifetime.ident).then(|| quote!(#lifetime))
            }
            GenericParam::Type(syn::TypeParam { ident, bounds, .. }) => {
                used.has(ident).then(|| quote!(#ident: #bounds))
            }
            GenericParam::Const(syn::ConstParam { ident, ty, .. }) => {
                used.has(ident).then(|| quote!(const #ident: #ty))
            }
        });
        let docs = format!("A snapshot of [`{}`].", header.name);
        quote! {
            #[doc = #docs]
            #[allow(dead_code, private_interfaces, type_alias_bounds, clippy::type_complexity)]
            #visibility type #name<#(#parameters),*> = #snapshot;
        }
    }

    fn view(&self, now: &TokenStream) -> TokenStream {
        let (private, state, kept) = (&self.private, &self.state, self.kept());
        let [records, timers, locals] = ["records", "timers", "locals"].map(|name| self.value(name));
        let (kinds, deferred) =
            (self.locals(), if self.deferred > 0 { quote!(self.deferred) } else { quote!([]) });
        quote!(#private::View::<#state, #kinds, #kept> {
            active: self.active, records: &#records, timers: &#timers, now: #now, locals: &#locals, deferred: &#deferred,
        })
    }

    /// Statements that give `chart` the fields of a `Memory`.
    fn assign(&self, memory: &TokenStream) -> TokenStream {
        let (private, state, kinds, kept, deferred) =
            (&self.private, &self.state, self.locals(), self.kept(), self.deferred);
        let (records, places) = (self.records.len(), self.place_count());
        let fields = self.field_names().filter(|name| !["data", "reply"].contains(&&*name.to_string()));
        quote! {
            let memory: #private::Memory<#state, #kinds, #kept, #records, #places, #deferred> = #memory;
            #(chart.#fields = memory.#fields;)*
        }
    }

    /// The data and the hook, as arguments.
    fn mender(&self) -> [TokenStream; 2] {
        let data = self.field_or_unit("data");
        let (private, hook) = (&self.private, self.chart.nodes[ROOT].attributes.mend.as_ref());
        [
            quote!(&#data),
            hook.map_or(quote!(::core::option::Option::None), |hook| quote!(#private::Hook::new(#hook))),
        ]
    }

    // A bound with `for` is checked where the method is called, so a chart whose variables are not `Clone` compiles.
    fn owned_methods(&self) -> TokenStream {
        let Self { root, private, .. } = self;
        let (visibility, kinds, kept, snapshot) =
            (&self.chart.header.visibility, self.locals(), self.kept(), self.snapshot_type());
        let (any, clock, [data, hook]) =
            (fresh_lifetime(self.chart, "'any"), self.value("clock"), self.mender());
        let view = self.view(&quote!(#clock.now()));
        let assign = self.assign(&quote!(memory?.whole()?));
        quote! {
            /// All that the chart knows apart from its data, in a form that serde can store.
            #visibility fn snapshot(&self) -> #snapshot
            where
                for<#any> #kinds: ::core::clone::Clone + #private::Rebase,
                for<#any> #kept: ::core::clone::Clone,
            {
                #root::chart::Snapshot::__take(#view)
            }

            /// Goes on from a snapshot, with each timer's time left counted from the chart's clock. No block runs.
            ///
            /// # Errors
            /// If the snapshot does not fit this chart, which is then left as it was.
            #[inline]
            #visibility fn restore(&mut self, snapshot: #snapshot) -> ::core::result::Result<(), #root::chart::SnapshotError>
            where
                for<#any> #kinds: #private::Rebase,
            {
                let (memory, chart) = (snapshot.__load(#clock, #root::chart::TimeAway::Ignored, #data, #hook), self);
                #assign
                ::core::result::Result::Ok(())
            }
        }
    }

    fn upgrade_methods(&self) -> TokenStream {
        let Self { root, private, fault, lent, .. } = self;
        let (visibility, kinds, kept, plain) =
            (&self.chart.header.visibility, self.locals(), self.kept(), self.plain_trait());
        let (any, bytes) = (fresh_lifetime(self.chart, "'any"), fresh_lifetime(self.chart, "'bytes"));
        let (clock, [data, hook], [io_parameter, sink_parameter, io, sink]) =
            (self.value("clock"), self.mender(), self.io_and_sink());
        let (view, assign, snapshot) =
            (self.view(&quote!(#clock.now())), self.assign(&quote!(memory?)), self.snapshot_type());
        let rest = quote!(away: #root::chart::TimeAway, #io_parameter #sink_parameter);
        let returns = quote!(::core::result::Result<(), #root::chart::UpgradeError<#fault>>);
        let complete = quote! {
            let chart = self;
            #assign
            <Self as #plain>::__call(chart, #private::InnerCall::Complete, #io, #sink).map_err(#root::chart::UpgradeError::Chart)?;
            match away {
                #root::chart::TimeAway::Until(now) => <Self as #plain>::skip_to(chart, now, #io, #sink).map_err(#root::chart::UpgradeError::Chart),
                _ => ::core::result::Result::Ok(()),
            }
        };
        let owned = cfg!(feature = "serde").then(|| {
            quote! {
                /// Goes on from a snapshot, which may be of an earlier version of this chart, and starts what is new.
                ///
                /// # Errors
                /// If something cannot be decided, which leaves the chart as it was, or a block fails.
                #visibility fn upgrade<#(#lent),*>(&mut self, snapshot: #snapshot, #rest) -> #returns
                where
                    for<#any> #kinds: #private::Rebase,
                {
                    let memory = snapshot.__load(#clock, away, #data, #hook);
                    #complete
                }
            }
        });
        quote! {
            #owned

            /// Writes a snapshot at the front of the buffer, with no allocator, and returns that part.
            ///
            /// # Errors
            /// If the buffer is too small.
            #visibility fn snapshot_into<#bytes>(&self, buffer: &#bytes mut [u8])
                -> ::core::result::Result<&#bytes [u8], #root::chart::SnapshotError>
            where
                for<#any> #kinds: #private::Save,
                for<#any> #kept: #private::Serialize,
            {
                #private::to_bytes(#view, buffer)
            }

            /// Goes on from what `snapshot_into` wrote, also in an earlier version of this chart, and starts what is new.
            /// Bytes that follow the snapshot are ignored.
            ///
            /// # Errors
            /// If the bytes are damaged or something cannot be decided, which leaves the chart as it was, or a block fails.
            #visibility fn upgrade_from<#bytes, #(#lent),*>(&mut self, bytes: &#bytes [u8], #rest) -> #returns
            where
                for<#any> #kinds: #private::Load<#bytes> + #private::Rebase,
                for<#any> #kept: #private::Deserialize<#bytes>,
            {
                let memory = #private::from_bytes(bytes, #clock, away, #data, #hook);
                #complete
            }
        }
    }

    fn nest(&self) -> TokenStream {
        let Self { private, own, data, .. } = self;
        let (any, kinds, kept) = (fresh_lifetime(self.chart, "'any"), self.locals(), self.kept());
        let mut generics = self.chart.header.generics.clone();
        generics.make_where_clause().predicates.extend::<[syn::WherePredicate; 3]>([
            syn::parse_quote!(for<#any> #data: #private::Serialize + #private::DeserializeOwned),
            syn::parse_quote!(for<#any> #kinds: #private::Save + #private::Load<#any> + #private::Rebase),
            syn::parse_quote!(for<#any> #kept: #private::Serialize + #private::DeserializeOwned),
        ]);
        let ((parameters, _, bounds), [own_data, hook]) = (generics.split_for_impl(), self.mender());
        let (view, assign) = (self.view(&quote!(now)), self.assign(&quote!(memory)));
        let argument = self.chart.header.data.is_some().then(|| quote!(data));
        let timers = self.value("timers");
        let locals = self.field_or_unit("locals");
        quote! {
            impl #parameters #private::Nest for #own #bounds {
                fn visit<__Z: #private::Visit>(&self, now: ::core::time::Duration, visitor: __Z) -> __Z::Output {
                    visitor.visit(#own_data, #view)
                }

                #[allow(unused_variables)]
                fn build<__Z: #private::Build>(builder: __Z) -> ::core::result::Result<Self, __Z::Error> {
                    let (data, memory): (#data, _) = builder.build(#hook)?;
                    let mut chart = Self::new(#argument);
                    #assign
                    ::core::result::Result::Ok(chart)
                }

                fn rebase(&mut self, from: ::core::time::Duration, to: &mut #private::Clock) {
                    #private::rebase(&mut #timers, &mut #locals, from, to);
                }
            }
        }
    }
}
