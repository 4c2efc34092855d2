//! The firmware that ships, proved and covered.

use scaena::check::{Coverage, Member, System};
use scaena::prelude::*;
use scaena_firmware::{Command, Event, KEEP_WARM, Kettle, KettleState, LONGEST_BOIL, Thermometer};

use super::{failure, seconds};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Reading(i16);

impl Thermometer for Reading {
    fn celsius(&mut self) -> i16 {
        self.0
    }
}

statechart! {
    chart Element on bool {
        state Cold { on true => Hot; }
        state Hot { on false => Cold; }
    }
}

type Firmware = Member<Kettle<Reading>, Event, Command, Reading>;

/// The readings lie on both sides of each threshold, and may jump in any way.
fn system() -> (System, Firmware, Member<Element, bool>) {
    let mut system = System::new();
    let (kettle, element) =
        (system.add_with_io("kettle", Kettle::new(), Reading(77)), system.add("element", Element::new()));
    system.may_send(kettle, [Event::Press, Event::Lift, Event::Replace]);
    for celsius in [77, 80, 82, 99] {
        system.may_change(kettle, format!("{celsius} degrees"), move |reading| reading.0 = celsius);
    }
    system.connect(kettle, element, |command| if let Command::Heat(on) = *command { Some(on) } else { None });
    (system, kettle, element)
}

#[test]
fn the_element_is_hot_only_while_it_should_be_and_never_for_long() {
    let (mut system, kettle, element) = system();
    let mut search = system.search();
    let is_hot = |state: &scaena::check::SystemState| state[element].is_in(ElementState::Hot);
    search
        .always(|state| {
            is_hot(state)
                == [KettleState::Boiling, KettleState::Warming].iter().any(|&it| state[kettle].is_in(it))
        })
        .assert_holds();
    search.leads_to_within(KEEP_WARM, is_hot, |state| !is_hot(state)).assert_holds();
    let late = failure(search.leads_to_within(LONGEST_BOIL - seconds(1), is_hot, |state| !is_hot(state)));
    assert!(is_hot(&search.replay(late.steps()).unwrap()), "{late}");
}

#[test]
fn a_few_runs_take_every_transition() {
    let (mut system, ..) = system();
    let mut search = system.search();
    let explored = search.explore().unwrap();
    let mut coverage = Coverage::of::<Kettle<Reading>>();
    assert_eq!((explored.unreachable(), coverage.missed().count()), (&[][..], 11));
    for run in explored.covering_runs() {
        coverage.record(|| search.replay(run.steps()).map(drop)).unwrap();
    }
    assert!(coverage.missed().next().is_none() && explored.covering_runs().len() <= 7, "{coverage}");
}
