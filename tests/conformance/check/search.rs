//! A search of a random chart reaches what the interpreter does, and its verdicts hold on the chart itself.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;
use renamed::chart::{ChartError, PlainChart, State};
use renamed::check::{Searchable, System, Verdict};

use crate::charts::{self, EVENTS};
use crate::interpreter::{Coverage, Interpreter};
use crate::subjects::{Call, Event, SEARCHES, SILENCED, Subject, Trace};

/// Timers are whole seconds long, so this lets events fall between any two that matter.
const TICK: Duration = Duration::from_millis(250);

thread_local! {
    /// The charts that had no endless loop, and their verdicts that failed and held.
    static COUNTS: Cell<[usize; 3]> = const { Cell::new([0; 3]) };
}

fn count(index: usize) {
    let mut counts = COUNTS.get();
    counts[index] += 1;
    COUNTS.set(counts);
}

#[test]
fn searches_agree_with_the_interpreter_and_with_real_runs() {
    SEARCHES.iter().for_each(|search| search());
    let [charts, failed, held] = COUNTS.get();
    assert!(charts >= 12 && failed >= 40 && held >= 10, "{charts}, {failed} and {held}");
}

fn events() -> impl Iterator<Item = Event> {
    (0..EVENTS).map(|kind| Event::new(kind, 0))
}

fn interpreted(seed: u64) -> Result<BTreeSet<Vec<String>>, ChartError> {
    let (chart, coverage) = (charts::generate(seed), Coverage::default());
    let mut first = Interpreter::new(&chart, &coverage);
    *first.trace() = Trace::silent();
    first.call(Call::Start)?;
    let (mut open, mut seen, mut reached) = (vec![first], BTreeSet::new(), BTreeSet::new());
    while let Some(mut one) = open.pop() {
        if !seen.insert(one.key()) {
            continue;
        }
        reached.insert(one.leaf_names());
        if !one.fire_one(Duration::ZERO)? {
            for event in events() {
                let mut next = one.clone();
                next.call(Call::Dispatch(event))?;
                open.push(next);
            }
            one.wait(TICK);
        }
        open.push(one);
    }
    Ok(reached)
}

pub fn compare<C: PlainChart<Event> + Searchable + Subject + 'static>(seed: u64, new: fn() -> C) {
    assert!(charts::generate(seed).is_finite());
    let mut system = System::new();
    let chart = system.add("chart", new());
    system.may_send(chart, events());
    let (mut search, reached) = (system.search(), RefCell::new(BTreeSet::new()));
    let verdict = search.always(|state| reached.borrow_mut().insert(state[chart].leaf_names()) | true);
    let Ok(expected) = interpreted(seed) else {
        return assert!(matches!(verdict, Verdict::Fails(_)), "chart {seed}");
    };
    assert_eq!((verdict, reached.take()), (Verdict::Holds, expected), "chart {seed}");
    count(0);
    for state in C::State::all() {
        check(
            search.never(|it| it[chart].configuration().is_in(state)),
            state.name(),
            &mut || Box::new(new()),
            seed,
        );
    }
}

fn check(verdict: Verdict, state: &str, new: &mut dyn FnMut() -> Box<dyn Subject>, seed: u64) {
    let mut real = new();
    SILENCED.take();
    real.call(Call::Start).unwrap();
    if let Verdict::Fails(trace) = verdict {
        for step in trace.steps() {
            real.call(Call::AdvanceTo(step.time().unwrap_or_default())).unwrap();
            let event = events().find(|event| step.text() == format!("chart gets {event:?}"));
            event.into_iter().for_each(|event| _ = real.call(Call::Dispatch(event)).unwrap());
        }
        // Timers that are due together fire in one call, so the chart may have passed through the state.
        let is_last_a_timer = trace.steps().last().is_some_and(|step| step.text().contains("fires"));
        let has_entered = is_last_a_timer && SILENCED.take().contains(&format!("enter {state}"));
        assert!(has_entered || is_in(seed, &*real, state), "chart {seed}: {trace}");
        return count(1);
    }
    verdict.assert_holds();
    let (mut rng, mut now) = (Rng::with_seed(seed), Duration::ZERO);
    for _ in 0..300 {
        now += Duration::from_millis(rng.u64(..1500));
        for call in [Call::AdvanceTo(now), Call::Dispatch(Event::new(rng.usize(..EVENTS), 0))] {
            real.call(call).unwrap();
            assert!(!is_in(seed, &*real, state), "chart {seed} reaches {state}");
        }
    }
    count(2);
}

fn is_in(seed: u64, real: &dyn Subject, state: &str) -> bool {
    let (chart, id) = (charts::generate(seed), |name: &str| name[1..].parse().unwrap());
    real.leaf_names().iter().any(|leaf| leaf == state || chart.is_descendant(id(leaf), id(state)))
}
