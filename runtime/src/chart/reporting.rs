//! Telling the kernel which states of a chart and of its sub-charts are active.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

use super::state::{Chart, Configuration, State};
use super::table::{Id, Tree};
use crate::kernel::ext::ContextExt;
use crate::kernel::{ActorId, Context, Model, Shares};

type NamesByNumber = &'static [Option<&'static str>];

/// The name of each state by its number, such as `Charging.Waiting`. It is made once for each type of chart.
pub(crate) fn names<C: Chart + 'static>() -> NamesByNumber {
    static KNOWN: RwLock<BTreeMap<TypeId, NamesByNumber>> = RwLock::new(BTreeMap::new());
    let known = KNOWN.read().unwrap_or_else(PoisonError::into_inner).get(&TypeId::of::<C>()).copied();
    known.unwrap_or_else(|| {
        KNOWN.write().unwrap_or_else(PoisonError::into_inner).entry(TypeId::of::<C>()).or_insert_with(|| {
            let mut names = Vec::new();
            add_names(C::__TREE, "", &mut names);
            names.into_iter().map(|name| name.map(|name| &*name.leak())).collect::<Vec<_>>().leak()
        })
    })
}

fn add_names(tree: &Tree, prefix: &str, names: &mut Vec<Option<String>>) {
    let first = names.len();
    let nodes = tree.table.nodes.iter().enumerate();
    names.extend(
        nodes.map(|(id, node)| (id > 0 && node.kind.is_state()).then(|| format!("{prefix}{}", node.name))),
    );
    names.resize(first + tree.first_number(0), None);
    for &(host, inner) in tree.inner {
        add_names(inner, &format!("{prefix}{}.", tree.table.node(host).name), names);
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn report<S: State>(cx: &Context<impl Sized>, node: Id, is_active: bool) {
    if S::STATES[usize::from(node)].is_some() {
        cx.own_state_changed(node.into(), S::TABLE.node(node).name, is_active);
    }
}

/// The numbers of the active states of a chart's sub-charts, in order.
pub(super) fn inner_states(chart: &impl Chart) -> Vec<usize> {
    let mut numbers = Vec::new();
    chart.__inner_states(0, &mut |number| numbers.push(number));
    numbers
}

/// Reports, innermost first, the states of sub-charts that were left, and then those that were entered. `between` comes
/// between the two. States that were passed through go unseen.
pub(super) fn report_inner<C: Chart + 'static>(
    before: &[usize],
    chart: &C,
    cx: &Context<impl Sized>,
    between: impl FnOnce(),
) {
    let after = inner_states(chart);
    let tell = |&number: &usize, is_active| {
        cx.own_state_changed(number, names::<C>()[number].unwrap_or_default(), is_active);
    };
    before.iter().rev().filter(|number| !after.contains(number)).for_each(|number| tell(number, false));
    between();
    after.iter().filter(|number| !before.contains(number)).for_each(|number| tell(number, true));
}

/// A plain chart reports nothing itself, so states that it passes through within one call go unseen.
pub(super) fn report_difference<S: State>(
    before: Configuration<S>,
    after: Configuration<S>,
    cx: &Context<impl Sized>,
) {
    if before != after {
        let nodes = 1..S::TABLE.nodes.len() as Id;
        let only_in =
            |a: Configuration<S>, b: Configuration<S>| move |&node: &Id| a.holds(node) && !b.holds(node);
        nodes.clone().rev().filter(only_in(before, after)).for_each(|node| report::<S>(cx, node, false));
        nodes.filter(only_in(after, before)).for_each(|node| report::<S>(cx, node, true));
    }
}

/// The number and the name of each active state.
pub type ActiveStates = Vec<(usize, &'static str)>;

/// Those of a chart.
pub fn active_states<C: Chart + 'static>(chart: &C) -> ActiveStates {
    let (active, names) = (chart.configuration(), names::<C>());
    let own = C::State::all().filter(|&state| active.is_in(state)).map(Into::into);
    own.chain(inner_states(chart)).filter_map(|number| Some((number, names[number]?))).collect()
}

pub(super) fn shares<C: Chart>(model: &Model, chart: ActorId) -> Shares<C::State> {
    let mut names = Vec::new();
    add_names(C::__TREE, "", &mut names);
    model.shares(chart, names.iter().map(Option::as_deref))
}
