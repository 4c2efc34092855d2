//! The one warning: a region's transition hides that of its `parallel`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::pattern::Pattern;
use crate::statechart::model::{Chart, Edge, Id};
use crate::statechart::syntax::{Kind, Lint};
use crate::text::text;

fn meet(outer: &Pattern, inner: &Pattern) -> bool {
    outer
        .alternatives()
        .iter()
        .any(|a| a.names_variant() && inner.alternatives().iter().any(|b| a.may_meet(b)))
}

/// A state inside the `parallel` that can keep the event from its transition.
fn hider(chart: &Chart, edge: &Edge, pattern: &Pattern) -> Option<Id> {
    let rivals = |outer: Id| {
        let inside =
            (outer..=chart.nodes[outer].last).flat_map(|id| chart.edges_of(id)).map(|(_, inner)| inner);
        inside.filter(|inner| inner.trigger.pattern().is_some_and(|inner| meet(pattern, inner)))
    };
    // A transition with no target conflicts with none, so those hide it only if every region has one.
    let all_hear = chart.regions(edge.source).all(|region| rivals(region).next().is_some());
    chart
        .regions(edge.source)
        .flat_map(rivals)
        .find(|inner| all_hear || inner.scope.is_some())
        .map(|inner| inner.source)
}

/// A macro can warn only by using something deprecated. Its own lint levels keep `deny(warnings)` from making that an
/// error.
pub(in crate::statechart) fn warnings(chart: &Chart) -> TokenStream {
    let warn = |edge: &Edge| {
        let (pattern, parallel) = (edge.trigger.pattern()?, &chart.nodes[edge.source]);
        let is_waived =
            edge.attributes.waived.contains(&Lint::Hidden) || chart.is_waived(Lint::Hidden, edge.source);
        let is_exposed =
            parallel.kind == Kind::Parallel && edge.scope.is_some() && edge.attributes.preempts.is_none();
        let inner = &chart.nodes[hider(chart, edge, pattern).filter(|_| is_exposed && !is_waived)?].path;
        let note = format!(
            "`{inner}` takes `{}` too, and then this transition of `{}` does not fire; mark it `#[preempts]` to have it \
             win, or `#[allow(hidden)]` if the region should",
            text(pattern),
            parallel.name
        );
        let used = Ident::new("hidden", edge.span);
        Some(quote! {
            #[warn(warnings)]
            const _: () = {
                #[deprecated(note = #note)]
                #[allow(non_upper_case_globals)]
                const #used: () = ();
                #[warn(deprecated)]
                let () = #used;
            };
        })
    };
    chart
        .edges
        .iter()
        .filter(|edge| chart.nodes[edge.source].kind == Kind::Parallel)
        .filter_map(warn)
        .collect()
}
