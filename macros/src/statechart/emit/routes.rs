//! For a small chart with no `parallel`: the way of each event from each leaf, written out as straight code.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, number};
use crate::statechart::model::{Entry, Id, ROOT};
use crate::statechart::syntax::Kind;

/// Past this many steps, the routes cost more in build time and code size than the tables do in speed.
const BUDGET: usize = 1024;

impl Emitter<'_> {
    /// The body of `Blocks::react`.
    pub(super) fn routes(&self) -> Option<TokenStream> {
        let Self { chart, root, private, .. } = self;
        if chart.has_parallel(ROOT) {
            return None;
        }
        let (mut arms, mut steps) = (TokenStream::new(), 0);
        let can_react = |&id: &Id| {
            let node = &chart.nodes[id];
            node.children.is_empty()
                && (node.kind == Kind::State || (node.kind == Kind::Final && node.parent != Some(ROOT)))
        };
        for leaf in (1..chart.nodes.len()).filter(can_react) {
            let mut offers = TokenStream::new();
            for id in chart.ancestors(leaf) {
                let mut routes = TokenStream::new();
                for (edge, _) in chart.edges_of(id).filter(|(_, edge)| edge.trigger.pattern().is_some()) {
                    let (route, edge) = (self.route(leaf, edge), number(edge));
                    steps += route.len();
                    routes.extend(quote!(#edge => { #(#route;)* return #private::Reaction::Fired }));
                    (steps <= BUDGET).then_some(())?;
                }
                if !chart.nodes[id].defers.is_empty() {
                    routes.extend(
                        quote!(#private::DEFER => return #private::Reaction::Declined(#private::DEFER),),
                    );
                }
                let id = number(id);
                offers.extend(
                    (!routes.is_empty()).then(|| quote!(match run.offer(#id, event) { #routes _ => {} })),
                );
            }
            let leaf = number(leaf);
            arms.extend(quote!(#leaf => { #offers }));
        }
        Some(quote! {
            match run.leaf() { 0 => return #private::Reaction::NotStarted, #arms _ => {} }
            #private::Reaction::Declined(#root::chart::table::NONE)
        })
    }

    fn route(&self, leaf: Id, id: Id) -> Vec<TokenStream> {
        let (chart, edge, id) = (self.chart, &self.chart.edges[id], number(id));
        let Some(scope) = edge.scope else { return vec![quote!(run.act(#id, event))] };
        let exits: Vec<_> = chart.ancestors(leaf).take_while(|&node| node != scope).collect();
        let entries = chart.all_entries(edge);
        if exits.iter().any(|&node| chart.has_history(node))
            || entries.iter().any(|entry| matches!(entry, Entry::History(_)))
        {
            return vec![quote!(run.take(&[#id], event))];
        }
        let mut steps: Vec<_> = exits.into_iter().map(number).map(|node| quote!(run.exit(#node))).collect();
        steps.push(quote!(run.act(#id, event)));
        steps.extend((chart.variable_count() > 0).then(|| quote!(run.release(#id))));
        for entry in entries {
            match entry {
                Entry::Initial(initial) if !chart.edges[initial].is_implied => {
                    let initial = number(initial);
                    steps.push(quote!(run.run_block(#initial, &mut ::core::option::Option::None)));
                }
                Entry::Node(node) => {
                    let (is_final, node) = (chart.nodes[node].kind == Kind::Final, number(node));
                    steps.push(quote!(run.enter(#node, false)));
                    steps.extend(is_final.then(|| quote!(run.finish_if_final())));
                }
                _ => {}
            }
        }
        steps
    }
}
