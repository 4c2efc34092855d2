//! What only an `actor` can do, what only a `chart` can, and where `?` may stand.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, Lifetime, parse_quote};

use crate::errors::Errors;
use crate::statechart::model::Chart;
use crate::statechart::syntax::{Header, Trigger};
use crate::tokens::{Mentions, name_lifetimes};

const ACTOR_CALLS: [&str; 12] = [
    "send", "send_in", "send_at", "schedule", "every", "spawn", "retire", "stop", "state_of", "sample",
    "chance", "me",
];

/// After these words a `?` may belong to something other than the chart.
const OWN_SCOPES: [&str; 9] =
    ["async", "enum", "fn", "impl", "macro_rules", "struct", "trait", "try", "type"];

/// What a piece of the user's code is for.
#[derive(Clone, Copy)]
enum Role {
    /// A block, or the length of a timer.
    Action,
    Guard,
    /// The value of a `let` or a parameter.
    Value,
    Task,
}

/// Also removes what it refuses, so that the compiler does not refuse it a second time.
pub(super) fn check(chart: &mut Chart, errors: &mut Errors) {
    let header = &mut chart.header;
    let borrows = name_lifetimes(header.event.to_token_stream(), &Lifetime::new("'a", Span::call_site())).1;
    if header.is_actor {
        let mut refuse = |kind: Option<syn::Type>, text| {
            if let Some(kind) = kind {
                errors.over(&kind, text);
            }
        };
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
        refuse(
            header.tasks.take().map(|tasks| tasks.0),
            "`tasks` is for a `chart`; an `actor` calls `cx.submit`",
        );
        // With these it is closer to a `chart`, and its blocks will be written for one.
        header.is_actor = !borrows && header.emits.is_none() && header.with.is_none();
    }
    let header = &chart.header;
    if header.is_actor && std::mem::take(&mut chart.nodes[0].declared.attributes.has_snapshot) {
        errors.at(header.name.span(), "only a plain `chart` has snapshots; remove `#[snapshot]`");
    }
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
        node.entries.retain(|block| is_allowed(header, Role::Action, &block.body, errors));
        node.invariants.retain(|condition| is_allowed(header, Role::Guard, condition, errors));
        node.exits.retain(|block| is_allowed(header, Role::Action, &block.body, errors));
        for value in
            node.variables.iter_mut().filter_map(|variable| variable.value.as_mut()).chain(&mut node.returned)
        {
            check_value(header, Role::Value, value, errors);
        }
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
        edge.guard.take_if(|guard| !is_allowed(header, Role::Guard, guard, errors));
        edge.block.take_if(|block| !is_allowed(header, Role::Action, block, errors));
        match &mut edge.trigger {
            Trigger::After(delay) | Trigger::Every(delay) => check_value(header, Role::Action, delay, errors),
            Trigger::Task(task) => check_value(header, Role::Task, task, errors),
            Trigger::When(condition) => check_value(header, Role::Guard, condition, errors),
            _ => {}
        }
        for argument in edge.targets.iter_mut().flat_map(|target| &mut target.arguments) {
            check_value(header, Role::Value, argument, errors);
        }
    }
}

/// A value that is refused gives way to one of any type.
fn check_value(header: &Header, role: Role, value: &mut Expr, errors: &mut Errors) {
    if !is_allowed(header, role, &*value, errors) {
        *value = parse_quote!(::core::option::Option::None.unwrap());
    }
}

/// The first `?` or `await` that surely belongs to this code, and not to a closure, an item or a macro within it.
fn find_own(code: TokenStream, wanted: &str) -> Option<Span> {
    let mut follows_bang = false;
    for token in code {
        match &token {
            TokenTree::Punct(_) | TokenTree::Ident(_) if token.to_string() == wanted => {
                return Some(token.span());
            }
            TokenTree::Group(group) if !follows_bang => {
                if let Some(span) = find_own(group.stream(), wanted) {
                    return Some(span);
                }
            }
            TokenTree::Punct(punct) if punct.as_char() == '|' => return None,
            TokenTree::Ident(word) if OWN_SCOPES.iter().any(|keyword| word == keyword) => return None,
            _ => {}
        }
        follows_bang = matches!(token, TokenTree::Punct(punct) if punct.as_char() == '!');
    }
    None
}

fn is_allowed(header: &Header, role: Role, code: impl ToTokens, errors: &mut Errors) -> bool {
    let no_failing = match role {
        Role::Action if header.is_actor || header.fails.is_some() => None,
        Role::Action => Some("to use `?`, add `fails ErrorType` to the chart's header"),
        Role::Guard => {
            Some("a guard cannot fail, so it cannot use `?`; test the result, as with `is_ok_and`")
        }
        Role::Task => Some("a task must get a value, so this cannot use `?`"),
        Role::Value => Some(
            "a state's variable must get a value, so this cannot use `?`; test for the error in a guard, or give a default",
        ),
    };
    if let Some((text, span)) =
        no_failing.and_then(|text| Some((text, find_own(code.to_token_stream(), "?")?)))
    {
        errors.at(span, text);
        return false;
    }
    if let Some(span) = find_own(code.to_token_stream(), "await") {
        let instead = if header.is_actor {
            "`cx.submit` an action"
        } else {
            "give the state a `task`, and take its reply with `done`"
        };
        errors.at(span, format!("a chart's code runs to completion, so it cannot `.await`; {instead}"));
        return false;
    }
    let mentions = Mentions::of(&code);
    if matches!(role, Role::Task) && (mentions.passes_cx || !mentions.calls.is_empty()) {
        errors.over(
            code,
            "a task is worked out again after a restore, so it has no `cx`; keep what it needs in a `let`",
        );
        return false;
    }
    let calls = if header.is_actor { Vec::new() } else { mentions.calls };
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
