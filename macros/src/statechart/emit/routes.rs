//! For a chart of moderate size: which transitions an event takes, and the steps of each, as straight code.
//!
//! Whatever is not written out here walks the chart's tables, with the same result.

use std::collections::BTreeMap;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::steps::Steps;
use super::{Emitter, number};
use crate::pattern::{Pattern, enum_path};
use crate::statechart::model::{Id, ROOT};
use crate::statechart::syntax::{Kind, Trigger};

/// The bodies of `Blocks::react` and `Blocks::take`.
pub(super) struct Routes {
    pub(super) react: TokenStream,
    pub(super) take: Option<TokenStream>,
}

/// The events that a piece of code is for.
#[derive(Clone, Copy)]
enum Events<'a> {
    All,
    Variant(&'a Ident),
    /// Those of the variants that no pattern names.
    Others,
}

impl Events<'_> {
    /// Whether the pattern matches some of these events, and whether it is known to match them all.
    fn meet(self, pattern: &Pattern) -> (bool, bool) {
        let Some(variants) = pattern.variants().filter(|_| !matches!(self, Self::All)) else {
            return (true, false);
        };
        let is_named = |name: &Ident| matches!(self, Self::Variant(own) if own == name);
        let mut meeting = variants.iter().filter(|(name, _)| name.as_ref().is_none_or(is_named));
        (meeting.clone().next().is_some(), meeting.any(|&(_, is_total)| is_total))
    }
}

/// What to do with an edge that was offered, given the deepest node that is known to be active.
type OnOffer<'a> = &'a dyn Fn(Id, Id) -> Option<TokenStream>;

/// The `if` keeps what follows from being called dead code.
fn react_by_table() -> TokenStream {
    quote!(if true {
        return run.react_by_table(event);
    })
}

impl Emitter<'_> {
    /// `None` if the chart is too large.
    pub(super) fn routes(&self) -> Option<Routes> {
        let Self { chart, root, private, .. } = self;
        let steps = Steps::new(chart);
        let react = if chart.has_parallel(ROOT) {
            let arms = self.react_by_variant(&steps)?;
            quote!(if run.deepest(0) == 0 { return #private::Reaction::NotStarted } #arms)
        } else {
            let arms = self
                .offers_in_region(0, Events::All, &steps, &|edge, active| self.fire(edge, active, &steps))?;
            quote!(match run.deepest(0) { 0 => return #private::Reaction::NotStarted, #arms _ => {} })
        };
        let react = quote!(#react #private::Reaction::Declined(#root::chart::table::NONE));
        Some(Routes { react, take: self.eventless(&steps) })
    }

    /// The transitions that need no event, for as long as the budget lasts.
    fn eventless(&self, steps: &Steps) -> Option<TokenStream> {
        let is_eventless = |trigger: &Trigger| {
            trigger.delay().is_some()
                || matches!(trigger, Trigger::When(_) | Trigger::Always | Trigger::Done | Trigger::Branch)
        };
        let edges = self.chart.edges.iter().enumerate().filter(|(_, edge)| is_eventless(&edge.trigger));
        let arms: Vec<_> = edges
            .map(|(id, edge)| {
                let (code, id) = (steps.transition(id, edge.source)?, number(id));
                Some(quote!(#id => { #code }))
            })
            .collect();
        let other =
            if arms.iter().all(Option::is_some) { quote!({}) } else { quote!(run.take(&[edge], event)) };
        (!arms.is_empty()).then(
            || quote!(let event = &mut ::core::option::Option::None; match edge { #(#arms)* _ => #other }),
        )
    }

    fn fire(&self, edge: Id, active: Id, steps: &Steps) -> Option<TokenStream> {
        let (private, code) = (&self.private, steps.transition(edge, active)?);
        Some(quote!(#code return #private::Reaction::Fired))
    }

    /// With several regions the event is told apart first, since most events concern only one of them.
    fn react_by_variant(&self, steps: &Steps) -> Option<TokenStream> {
        let chart = self.chart;
        let patterns = chart.edges.iter().filter_map(|edge| edge.trigger.pattern());
        let mut variants = BTreeMap::new();
        for pattern in patterns.chain(chart.nodes.iter().flat_map(|node| &node.defers)) {
            let Some(named) = pattern.variants().filter(|_| enum_path(&chart.header.event).is_some()) else {
                return Some(react_by_table());
            };
            variants
                .extend(named.into_iter().filter_map(|(name, _)| Some((name.as_ref()?.to_string(), name?))));
        }
        let arm = |name: &Ident| {
            let (pattern, code) =
                (self.qualified(&Pattern::variant(name)), self.react_to(Events::Variant(name), steps)?);
            Some(quote!(::core::option::Option::Some(#pattern) => { #code }))
        };
        let (arms, others) = (
            variants.values().map(arm).collect::<Option<TokenStream>>()?,
            self.react_to(Events::Others, steps)?,
        );
        Some(quote!(#[allow(unreachable_patterns)] match &*event { #arms _ => { #others } }))
    }

    fn react_to(&self, events: Events, steps: &Steps) -> Option<TokenStream> {
        let chart = self.chart;
        let hearing: Vec<_> = (0..chart.nodes.len())
            .filter(|&id| self.defers(id, events) || self.edges_on(id, events).next().is_some())
            .collect();
        let mut regions: Vec<_> = hearing.iter().map(|&id| steps.region_of(id)).collect();
        regions.sort_unstable();
        regions.dedup();
        // Such transitions cannot conflict, and none hides another.
        let keeps_to_itself = |&id: &Id| {
            let region = steps.region_of(id);
            !self.defers(id, events)
                && chart.ancestors(id).all(|outer| {
                    steps.region_of(outer) == region || !regions.contains(&steps.region_of(outer))
                })
                && self
                    .edges_on(id, events)
                    .all(|edge| chart.edges[edge].scope.is_none_or(|scope| steps.region_of(scope) == region))
        };
        match regions[..] {
            [] => Some(quote!()),
            [only] => {
                let arms = self
                    .offers_in_region(only, events, steps, &|edge, active| self.fire(edge, active, steps))?;
                let only = number(only);
                Some(quote!(match run.deepest(#only) { #arms _ => {} }))
            }
            _ if hearing.iter().all(keeps_to_itself) => self.react_in_each(&regions, &hearing, events, steps),
            _ => Some(react_by_table()),
        }
    }

    /// Every region picks its transition, and then come all the exits, all the actions and all the entries.
    fn react_in_each(
        &self,
        regions: &[Id],
        hearing: &[Id],
        events: Events,
        steps: &Steps,
    ) -> Option<TokenStream> {
        let Self { chart, root, private, .. } = self;
        let (none, picked) =
            (quote!(#root::chart::table::NONE), |region: Id| format_ident!("picked_{region}"));
        let pick = |&region: &Id| {
            let arms = self.offers_in_region(region, events, steps, &|edge, _| {
                let edge = number(edge);
                Some(quote!(break 'pick #edge))
            })?;
            let (picked, region) = (picked(region), number(region));
            Some(quote!(let #picked: u16 = 'pick: { match run.deepest(#region) { #arms _ => {} } #none };))
        };
        let stage = |write: &dyn Fn(Id) -> Option<TokenStream>| -> Option<Vec<TokenStream>> {
            let in_region = |&region: &Id| {
                let sources = hearing.iter().filter(|&&id| steps.region_of(id) == region);
                let arm = |edge: Id| {
                    let (code, edge) = (write(edge)?, number(edge));
                    Some(quote!(#edge => { #code }))
                };
                let arms: TokenStream =
                    sources.flat_map(|&id| self.edges_on(id, events)).map(arm).collect::<Option<_>>()?;
                let picked = picked(region);
                Some(quote!(match #picked { #arms _ => {} }))
            };
            regions.iter().map(in_region).collect()
        };
        let (picks, before) = (regions.iter().map(pick).collect::<Option<TokenStream>>()?, steps.remember());
        let exits = stage(&|edge| steps.exits(edge, chart.edges[edge].source))?.into_iter().rev();
        let (actions, releases) = (stage(&|edge| steps.action(edge))?, stage(&|edge| steps.release(edge))?);
        let (entries, all) =
            (stage(&|edge| steps.entries(edge))?, regions.iter().map(|&region| picked(region)));
        Some(quote! {
            #picks
            if #(#all != #none)||* {
                #before #(#exits)* #(#actions)* #(#releases)* #(#entries)*
                return #private::Reaction::Fired
            }
        })
    }

    /// An arm for each node that can be the deepest of a region, in which the nodes from there up make their offers.
    fn offers_in_region(
        &self,
        region: Id,
        events: Events,
        steps: &Steps,
        on_offer: OnOffer,
    ) -> Option<TokenStream> {
        let chart = self.chart;
        let can_react = |&id: &Id| {
            let node = &chart.nodes[id];
            steps.region_of(id) == region
                && match node.kind {
                    Kind::State => node.children.is_empty(),
                    Kind::Final => node.parent != Some(ROOT),
                    kind => kind == Kind::Parallel,
                }
        };
        let arm = |deepest: Id| {
            let mut offers = TokenStream::new();
            for id in chart.ancestors(deepest).take_while(|&id| steps.region_of(id) == region) {
                offers.extend(self.offer_at(id, events, &|edge| on_offer(edge, deepest))?);
            }
            let deepest = number(deepest);
            Some(quote!(#deepest => { #offers }))
        };
        (1..chart.nodes.len()).filter(can_react).map(arm).collect()
    }

    fn edges_on(&self, id: Id, events: Events) -> impl Iterator<Item = Id> + Clone {
        let edges = self.chart.edges_of(id);
        edges
            .filter(|(_, edge)| edge.attributes.preempts.is_none())
            .filter(move |(_, edge)| edge.trigger.pattern().is_some_and(|on| events.meet(on).0))
            .map(|(at, _)| at)
    }

    fn defers(&self, id: Id, events: Events) -> bool {
        self.chart.nodes[id].defers.iter().any(|pattern| events.meet(pattern).0)
    }

    /// Runs the code that `on_offer` gives for the node's first enabled transition, if there is one.
    fn offer_at(
        &self,
        id: Id,
        events: Events,
        on_offer: &dyn Fn(Id) -> Option<TokenStream>,
    ) -> Option<TokenStream> {
        let Self { chart, private, .. } = self;
        let edges =
            || self.edges_on(id, events).filter_map(|at| Some((at, chart.edges[at].trigger.pattern()?)));
        let (defers, is_open) =
            (self.defers(id, events), |at: Id| chart.edges[at].guard.is_none() && chart.policy(id).is_none());
        if let Some((first, pattern)) = edges().next()
            && is_open(first)
            && events.meet(pattern).1
        {
            // The `if` keeps the offers of outer nodes from being called dead code.
            return on_offer(first).map(|code| quote!(if true { #code }));
        }
        // Matching the variant here spares the compiler a second `match`, on the edge, which it does not always remove.
        let is_plain = !defers && edges().all(|(at, pattern)| is_open(at) && pattern.is_only_variants());
        let mut arms = TokenStream::new();
        for (at, pattern) in edges() {
            let (code, pattern, at) = (on_offer(at)?, self.qualified(pattern), number(at));
            let head = if is_plain { quote!(::core::option::Option::Some(#pattern)) } else { quote!(#at) };
            arms.extend(quote!(#head => { #code }));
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
}
