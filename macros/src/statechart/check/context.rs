//! What only an `actor` can do, and what only a `chart` can.

use proc_macro2::{Group, Span};
use quote::ToTokens;
use syn::Lifetime;

use crate::errors::Errors;
use crate::statechart::model::Chart;
use crate::statechart::syntax::{Header, Trigger};
use crate::tokens::{Mentions, name_lifetimes};

const ACTOR_CALLS: [&str; 12] = [
    "send", "send_in", "send_at", "schedule", "every", "spawn", "retire", "stop", "state_of", "sample",
    "chance", "me",
];

/// Also removes what it refuses, so that the compiler does not refuse it a second time.
pub(super) fn check(chart: &mut Chart, errors: &mut Errors) {
    let header = &mut chart.header;
    let borrows = name_lifetimes(header.event.to_token_stream(), &Lifetime::new("'a", Span::call_site())).1;
    if header.is_actor {
        let mut refuse = |kind: Option<syn::Type>, text| kind.inspect(|kind| errors.over(kind, text));
        refuse(
            header.emits.clone(),
            "`emits` is for a `chart`; an `actor` keeps an `Output` in its data, and calls `cx.emit(output, value)`",
        );
        refuse(header.with.clone(), "`with` is for a `chart`; an `actor` keeps what it uses in its data");
        refuse(
            header.fails.clone(),
            "`fails` is for a `chart`; the blocks of an `actor` may use `?` without it",
        );
        refuse(
            borrows.then(|| header.event.clone()),
            "an `actor`'s events wait in its mailbox, so they cannot borrow; use an owned type",
        );
        // With these it is closer to a `chart`, and its blocks will be written for one.
        header.is_actor = !borrows && header.emits.is_none() && header.with.is_none();
    }
    let header = &chart.header;
    for node in &mut chart.nodes {
        let node = &mut node.declared;
        if let Some(policy) = node.attributes.policy.take_if(|_| !header.is_actor) {
            errors.over(
                policy,
                "a policy needs the kernel of a model; declare an `actor`, or choose with guards",
            );
        }
        for pattern in node.defers.extract_if(.., |_| borrows) {
            errors.over(pattern, "an event that borrows cannot be kept past its call; defer an owned type");
        }
        node.entries.retain(|block| is_allowed(header, &block.body, errors));
        node.exits.retain(|block| is_allowed(header, &block.body, errors));
    }
    for edge in &mut chart.edges {
        let edge = &mut edge.written;
        if matches!(edge.trigger, Trigger::When(_)) && !header.is_actor {
            errors.at(
                edge.span,
                "`when` watches a model, so it needs an `actor`; in a `chart`, write `always if ...`",
            );
            edge.trigger = Trigger::Always;
        }
        edge.guard.take_if(|guard| !is_allowed(header, guard, errors));
        edge.block.take_if(|block: &mut Group| !is_allowed(header, block, errors));
    }
}

fn is_allowed(header: &Header, code: impl ToTokens, errors: &mut Errors) -> bool {
    let calls = if header.is_actor { Vec::new() } else { Mentions::of(code).calls };
    let refusals = calls.iter().filter_map(|call| {
        let text = match &*call.to_string() {
            "emit" if header.emits.is_none() => "to emit, add `emits OutputType` to the chart's header".to_owned(),
            "io" if header.with.is_none() => "to borrow io, add `with IoType` to the chart's header".to_owned(),
            name if ACTOR_CALLS.contains(&name) => format!(
                "a plain `chart` is in no model, so it has no `cx.{name}`; declare an `actor`, or `cx.emit` an output"
            ),
            _ => return None,
        };
        Some((call.span(), text))
    });
    refusals.map(|(span, text)| errors.at(span, text)).count() == 0
}
