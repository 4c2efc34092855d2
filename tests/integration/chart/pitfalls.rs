//! Cases that trip the users of other libraries. The endless `always` is in `ui/statechart`.

use std::mem::take;

use scaena::prelude::*;

use super::{Log, seconds};

#[test]
fn an_event_raised_by_the_initial_state_is_handled_within_start() {
    enum Event {
        Go,
    }
    statechart! {
        chart Eager on Event {
            state A { entry { cx.raise(Event::Go); } on Go => B; }
            state B;
        }
    }
    let mut chart = Eager::new();
    chart.start().unwrap();
    assert!(chart.leaves().eq([EagerState::B]));
}

#[test]
fn the_outer_parallel_is_done_once_whichever_region_finishes_last() {
    statechart! {
        chart Nested(u32) on u8 {
            parallel Outer {
                done => { *self += 1; }
                state Plain { state P { on 0 => PEnd; } final PEnd; }
                parallel Inner {
                    state Left { state L { on 1 => LEnd; } final LEnd; }
                    state Right { state R { on 2 => REnd; } final REnd; }
                }
            }
        }
    }
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let mut chart = Nested::new(0);
        chart.start().unwrap();
        let counts = order.map(|event| chart.dispatch(event).map(|_| *chart.data()).unwrap());
        assert_eq!(counts, [0, 0, 1], "{order:?}");
    }
}

#[test]
fn a_top_level_final_ends_the_chart() {
    statechart! {
        chart Brief(Log) on () {
            exit { self.push("chart"); }
            every seconds(1) => { self.push("tick"); }
            on _ => End;
            state Open;
            final End { exit { self.push("final"); } }
        }
    }
    let mut chart = Brief::new(Log::new());
    chart.start().unwrap();
    assert_eq!(chart.dispatch(()), Ok(Outcome::Handled));
    assert_eq!(take(chart.data_mut()), ["final", "chart"]);
    assert!(chart.is_finished() && chart.leaves().eq([BriefState::End]));
    assert_eq!(chart.next_deadline(), None);
    assert!(!chart.accepts(&()));
    assert_eq!(chart.dispatch(()), Ok(Outcome::Ignored));
    chart.advance_to(seconds(9)).unwrap();
    assert!(chart.data().is_empty());
}

#[test]
fn a_payload_passes_false_guards_untouched() {
    struct Job(u32);
    enum Event {
        Load(Job),
        Report,
    }
    statechart! {
        chart Sorter(Vec<(&'static str, u32)>) on Event {
            state Outer {
                on Load(job) => { self.push(("outer", job.0)); }
                state Inner {
                    let held: Job = Job(7);
                    on Load(job) if job.0 == held.0 => Other { self.extend([job, held].map(|job| ("taken", job.0))); }
                    on Load(job) if job.0 == 2 => { self.push(("second", job.0)); }
                    on Report => { self.push(("held", held.0)); }
                }
            }
            state Other;
        }
    }
    let mut chart = Sorter::new(Vec::new());
    chart.start().unwrap();
    for event in [Event::Load(Job(2)), Event::Load(Job(3)), Event::Report] {
        chart.dispatch(event).unwrap();
    }
    assert_eq!(chart.data(), &[("second", 2), ("outer", 3), ("held", 7)]);
}

#[test]
fn states_are_compared_copied_and_matched_with_no_derive() {
    statechart! {
        chart Lamp on () {
            state Dark { on _ => Lit; }
            state Lit { state Dim; }
        }
    }
    use LampState::*;
    let state = Dim;
    let copy = state;
    assert!(state == copy && matches!(copy, Dim));
    assert_eq!(format!("{Dark:?} {:?} {:?}", Dim.parent(), Lit.parent()), "Dark Some(Lit) None");
    assert!(LampState::all().eq([Dark, Lit, Dim]));
}
