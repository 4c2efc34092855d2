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
                offers.extend(self.offer_at(leaf, id, &mut steps)?);
            }
            let leaf = number(leaf);
            arms.extend(quote!(#leaf => { #offers }));
        }
        Some(quote! {
            match run.leaf() { 0 => return #private::Reaction::NotStarted, #arms _ => {} }
            #private::Reaction::Declined(#root::chart::table::NONE)
        })
    }

    /// The routes from a leaf through the transitions of one node on its way up. `None` once over the budget.
    fn offer_at(&self, leaf: Id, id: Id, steps: &mut usize) -> Option<TokenStream> {
        let Self { chart, private, .. } = self;
        let edges = || chart.edges_of(id).filter_map(|(at, edge)| Some((at, edge, edge.trigger.pattern()?)));
        let defers = !chart.nodes[id].defers.is_empty();
        // Matching the variant here spares the compiler a second `match`, on the edge, which it does not always remove.
        let is_plain = !defers
            && chart.policy(id).is_none()
            && edges().all(|(_, edge, pattern)| edge.guard.is_none() && pattern.is_only_variants());
        let mut arms = TokenStream::new();
        for (at, _, pattern) in edges() {
            let route = self.route(leaf, at);
            *steps += route.len();
            (*steps <= BUDGET).then_some(())?;
            let (pattern, at) = (self.qualified(pattern), number(at));
            let head = if is_plain { quote!(::core::option::Option::Some(#pattern)) } else { quote!(#at) };
            arms.extend(quote!(#head => { #(#route;)* return #private::Reaction::Fired }));
        }
        arms.extend(
            defers.then(|| quote!(#private::DEFER => return #private::Reaction::Declined(#private::DEFER),)),
        );
        let (id, is_empty) = (number(id), arms.is_empty());
        let offer = if is_plain { quote!(&*event) } else { quote!(run.offer(#id, event)) };
        Some(if is_empty {
            quote!()
        } else {
            quote!(#[allow(unreachable_patterns)] match #offer { #arms _ => {} })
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
