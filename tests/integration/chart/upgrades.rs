//! A snapshot in a changed chart, from JSON and from bytes. The package `scaena-conformance` edits timers at random.

use std::time::Duration;

use scaena::chart::{Doubt, Mend, TimeAway};
use scaena::prelude::*;

use super::{Log, seconds};

/// Declares a version of the chart `Job`, and gives its snapshots at 10 s in both forms.
macro_rules! saved {
    ($($items:tt)*) => {{
        statechart! { #[snapshot] #[allow(unreachable)] chart Job on () emits &'static str { $($items)* } }
        let mut job = Job::new();
        job.start(drop).unwrap();
        job.advance_to(seconds(10), drop).unwrap();
        (serde_json::to_string(&job.snapshot()).unwrap(), job.snapshot_into(&mut [0; 600]).unwrap().to_vec())
    }};
}

/// Upgrades both into another version, and says what it emitted until 100 s later and where it was then.
macro_rules! upgraded {
    ($saved:expr, $([$($attribute:tt)*])? { $($items:tt)* }) => {{
        statechart! { #[snapshot $(($($attribute)*))?] #[allow(unreachable)] chart Job on () emits &'static str { $($items)* } }
        let (json, bytes) = &$saved;
        let outcomes = [true, false].map(|is_json| {
            let (mut job, mut log) = (Job::new(), Log::new());
            if is_json {
                let snapshot: JobSnapshot = serde_json::from_str(json).map_err(|error| error.to_string())?;
                job.upgrade(snapshot, TimeAway::Ignored, |line| log.push(line))
            } else {
                job.upgrade_from(bytes, TimeAway::Ignored, |line| log.push(line))
            }
            .map_err(|error| error.to_string())?;
            let due = job.next_deadline().map(|due| due.as_secs());
            job.advance_to(seconds(100), |line| log.push(line)).unwrap();
            Ok::<_, String>(format!("{due:?} {log:?} {:?}", job.configuration()))
        });
        assert_eq!(outcomes[0].as_ref().ok(), outcomes[1].as_ref().ok(), "{outcomes:?}");
        outcomes[1].clone()
    }};
}

fn waiting() -> (String, Vec<u8>) {
    saved! { state Waiting { let count: u32 = 3; after seconds(60) => Over; } state Over; }
}

#[test]
fn what_is_added_starts_and_what_is_removed_is_dropped() {
    let added = upgraded!(waiting(), {
        state Waiting {
            entry { cx.emit("again"); }
            let double: u32 = 6;
            let count: u32 = 0;
            after seconds(70) => { cx.emit("too late"); }
            after seconds(60) => Over;
            state New { entry { cx.emit(if count * 2 == double { "new" } else { "lost" }); } }
        }
        state Over;
    });
    assert_eq!(added.unwrap(), r#"Some(50) ["new"] {Over}"#);
    assert_eq!(upgraded!(waiting(), { state Waiting; }).unwrap(), "None [] {Waiting}");
}

#[test]
fn regions_come_and_go() {
    let saved = saved! { parallel On { state A { state Idle; } state B { state Busy; } } };
    let added = upgraded!(saved, { parallel On { state A { state Idle; } state B { state Busy; } state C { entry { cx.emit("c"); } } } });
    assert_eq!(added.unwrap(), r#"None ["c"] {Idle, Busy, C}"#);
    assert_eq!(upgraded!(saved, { parallel On { state A { state Idle; } } }).unwrap(), "None [] {Idle}");
    let namesake = upgraded!(saved, { parallel On { state A { #[was(Idle)] state Idle; } state B { state Idle; state Busy; } } });
    assert_eq!(namesake.unwrap(), "None [] {A.Idle, Busy}");
}

#[test]
fn a_state_that_the_change_completes_is_done() {
    let saved = saved! { parallel On { state A { final Ready; } state B { state Busy; } } };
    let done = upgraded!(saved, { parallel On { done => Next; state A { final Ready; } } state Next; });
    assert_eq!(done.unwrap(), "None [] {Next}");
}

#[test]
fn what_may_be_something_else_is_refused() {
    let saved = saved! { state Fan { state Idle; after seconds(1) => {} } };
    assert!(upgraded!(saved, { state Fan { state Idle; after seconds(900) => {} } }).is_err());
    assert!(upgraded!(saved, { state Idle; state Fan { state Idle; } }).is_err());
    assert_eq!(
        upgraded!(saved, { state Idle; state Fan { #[was(Idle)] state Idle; } }).unwrap(),
        "None [] {Fan.Idle}"
    );
}

#[test]
fn a_timer_whose_delay_and_target_disagree_is_not_guessed() {
    let saved = saved! { state Open { after seconds(5) => {} after seconds(50) => Over; } state Over; };
    let shortened = upgraded!(saved, { state Open { after seconds(5) => Over; } state Over; });
    assert!(shortened.unwrap_err().contains("not clear which timer"));
    let marked =
        upgraded!(saved, { state Open { #[was(seconds(50))] after seconds(5) => Over; } state Over; });
    assert_eq!(marked.unwrap(), "Some(40) [] {Over}");
    let extended = upgraded!(waiting(), { state Waiting { after seconds(60) => {} after seconds(90) => Over; } state Over; });
    assert!(extended.is_err());
    let guarded = upgraded!(saved, {
        state Open { after seconds(50) if cx.is_in(Open) => Over; after seconds(70) => Over; after seconds(5) => {} }
        state Over;
    });
    assert_eq!(guarded.unwrap(), "Some(40) [] {Over}");
}

#[test]
fn a_marked_timer_is_followed_when_another_takes_its_delay() {
    macro_rules! extended {
        ($saved:expr) => {
            upgraded!($saved, {
                state Open {
                    after seconds(50) => { cx.emit("remind"); }
                    #[was(seconds(50))] after seconds(80) => { cx.emit("expire"); }
                }
            })
        };
    }
    let before = saved! { state Open { after seconds(50) => {} } };
    assert_eq!(extended!(before).unwrap(), r#"Some(40) ["expire", "remind"] {Open}"#);
    let after = saved! { state Open { after seconds(50) => {} after seconds(80) => {} } };
    assert_eq!(extended!(after).unwrap(), r#"Some(40) ["remind", "expire"] {Open}"#);
}

#[test]
fn paused_timers_come_back_unchanged_when_one_of_their_state_has_fired() {
    statechart! {
        #[snapshot]
        chart Oven on () {
            state Shut {
                history Back;
                parallel Cooking {
                    state Marked { #[resume] after seconds(50) => {} #[resume] #[was(seconds(50))] after seconds(20) => Open; }
                    state Twins { #[resume] after seconds(30) => Open; #[resume] after seconds(30) => Open; }
                }
            }
            state Open { on () => Back; }
        }
    }
    let mut oven = Oven::new();
    oven.start().unwrap();
    for _ in 0..4 {
        oven.advance_to(oven.next_deadline().unwrap()).unwrap();
        let mut other = Oven::new();
        other.restore(oven.snapshot()).unwrap();
        assert_eq!(other.snapshot(), oven.snapshot());
        oven.dispatch(()).unwrap();
    }
}

#[test]
fn a_marked_timer_may_move_to_another_state() {
    let moved = upgraded!(waiting(), { state All { #[was(seconds(60))] after seconds(60) => Over; state Waiting; } state Over; });
    assert_eq!(moved.unwrap(), "Some(50) [] {Over}");
}

#[test]
fn a_timer_that_gains_a_twin_is_not_guessed() {
    let one = saved! { state Open { after seconds(5) => {} } };
    let two = saved! { state Open { after seconds(5) => {} after seconds(5) => {} } };
    let outcomes = [one, two].map(|saved| {
        upgraded!(saved, { state Open { after seconds(5) => { cx.emit("text"); } after seconds(5) => { cx.emit("mail"); } } })
    });
    assert!(outcomes[0].is_err());
    assert_eq!(outcomes[1].as_deref(), Ok("None [] {Open}"));
}

#[test]
fn a_result_that_the_change_leaves_open_is_asked_for() {
    fn mend((): &(), mend: &mut Mend) {
        match mend.doubt() {
            Doubt::Variable("Work.return") => mend.set(7u8),
            _ => mend.start_afresh(),
        }
    }
    let busy = saved! { state Work { state Busy; } };
    let refused = upgraded!(busy, { state Work returns u8 { #[was(Busy)] final End { return 4; } } });
    assert!(refused.unwrap_err().contains("the result `Work.return` of the final state `End` is missing"));
    let mended = upgraded!(busy, [mend = mend] {
        state Work returns u8 { done 7 => Next; #[was(Busy)] final End { return 4; } }
        state Next;
    });
    assert_eq!(mended.unwrap(), "None [] {Next}");

    mod narrow {
        scaena::statechart! { #[snapshot] pub chart Sum on () returns i8 { final End { return 4; } } }
    }
    statechart! { #[snapshot] chart Sum on () returns i64 { final End { return 4; } } }
    let (mut old, mut page) = (narrow::Sum::new(), [0; 100]);
    old.start().unwrap();
    let refusal =
        Sum::new().upgrade_from(old.snapshot_into(&mut page).unwrap(), TimeAway::Ignored).unwrap_err();
    assert!(refusal.to_string().contains("`Sum.return` of the final state `End` has another type"));
}

#[test]
fn a_sub_chart_that_the_change_finishes_is_done_once() {
    mod old {
        scaena::statechart! { #[derive(Clone)] #[snapshot] pub chart Step on () { state Waiting; } }
    }
    statechart! {
        #[derive(Clone)]
        #[snapshot(mend = |(), mend| mend.set(4u8))]
        chart Step on () returns u8 { #[was(Waiting)] final End { return 4; } }
    }
    let waiting = saved! { state Running { run step: old::Step = old::Step::new(); } };
    let done =
        upgraded!(waiting, { state Running { run step: Step = Step::new(); done 4 => Next; } state Next; });
    assert_eq!(done.unwrap(), "None [] {Next}");
    let ended = saved! { state Running { run step: Step = Step::new(); done code => { let _ = code; } } };
    let again =
        upgraded!(ended, { state Running { run step: Step = Step::new(); done => { cx.emit("again"); } } });
    assert_eq!(again.unwrap(), "None [] {Running}");
}

#[test]
fn a_chart_that_defers_no_more_refuses_what_was_deferred() {
    let json = serde_json::to_string(&counting().snapshot()).unwrap();
    statechart! { #[snapshot] chart Meter on u8 { state Counting; } }
    let refusal = serde_json::from_str::<MeterSnapshot>(&json).unwrap_err();
    assert!(refusal.to_string().contains("a deferred event that the chart cannot keep"));
}

#[test]
fn deferred_events_are_offered_again_unless_their_type_has_changed() {
    mod signed {
        scaena::statechart! { #[snapshot] pub chart Meter on i8 { state Counting { defer _; } } }
    }
    statechart! { #[snapshot] chart Meter on u8 { state Counting { on 7 => Seen; defer _; } state Seen; } }
    let mut meter = Meter::new();
    meter.upgrade_from(BYTES_1, TimeAway::Ignored).unwrap();
    assert!(meter.is_in(MeterState::Seen));
    let refusal = signed::Meter::new().upgrade_from(BYTES_1, TimeAway::Ignored).unwrap_err();
    assert!(refusal.to_string().contains("a deferred `u8`"));
}

#[test]
fn a_rename_is_followed_if_it_is_marked_and_else_refused() {
    const LONG: Duration = seconds(90);
    let marked = upgraded!(waiting(), {
        #[was(Waiting)]
        state Holding {
            #[was(count)] let number: u32 = 0;
            #[was(seconds(60))] after LONG if number == 3 => Gone;
        }
        state Gone;
    });
    assert_eq!(marked.unwrap(), "Some(50) [] {Gone}");
    for (refusal, cause) in [
        (upgraded!(waiting(), { state Holding; }), "has no state `Waiting`"),
        (upgraded!(waiting(), { state Waiting { let number: u32 = 0; } }), "has no variable `Waiting.count`"),
        (
            upgraded!(waiting(), { state Waiting { let count: String = String::new(); } }),
            "has another type now",
        ),
        (
            upgraded!(waiting(), { state Waiting { after LONG => Gone; } state Gone; }),
            "was `after seconds(60)`",
        ),
        (
            upgraded!(waiting(), { state Idle; state Waiting(limit: u8) { let count: u32 = 0; } }),
            "`Waiting.limit` is missing",
        ),
        (
            upgraded!(waiting(), { state Idle; state Waiting { state Inner(limit: u8); } }),
            "parameters have no values",
        ),
    ] {
        assert!(refusal.as_ref().unwrap_err().contains(cause), "{refusal:?}");
    }
}

#[test]
fn a_hook_decides_what_is_left_open() {
    fn mend((): &(), mend: &mut Mend) {
        match mend.doubt() {
            Doubt::Variable("Waiting.limit") => mend.set(9u8),
            Doubt::Timer("Waiting", _) => mend.set(seconds(5)),
            _ => mend.start_afresh(),
        }
    }
    let mended = upgraded!(waiting(), [mend = mend] {
        state Idle;
        state Waiting(limit: u8) { let tries: u8 = 1; after seconds(1) if limit + tries == 10 => Gone; }
        state Gone;
    });
    assert_eq!(mended.unwrap(), "Some(5) [] {Gone}");
    let moved = upgraded!(waiting(), [mend = |(), mend| mend.set(JobState::Other)] { state Idle; state Other { after seconds(500) => Idle; } });
    assert_eq!(moved.unwrap(), "Some(500) [] {Other}");
    let wrong = upgraded!(waiting(), [mend = |(), mend| mend.set(1)] { state Idle; });
    assert!(wrong.unwrap_err().contains("not one of the chart's states"));
}

#[test]
fn a_sub_chart_is_upgraded_with_its_parent() {
    mod old {
        scaena::statechart! { #[derive(Clone)] #[snapshot] pub chart Step(u8) on () { state Waiting { after super::seconds(60) => Waiting; } } }
    }
    statechart! {
        #[derive(Clone)]
        #[snapshot]
        #[was(Step)]
        chart Stage(u8) on () emits &'static str {
            state Waiting { after super::seconds(60) => Waiting; after seconds(55) if *self == 4 => { cx.emit("added"); } }
        }
    }
    let saved = saved! { state Running { run step: old::Step = old::Step::new(4); } };
    // The old timer restarts its state at 50 s, before the new one is due.
    assert_eq!(
        upgraded!(saved, { state Running { run step: Stage = Stage::new(0); } }).unwrap(),
        "Some(50) [] {Running}"
    );
    let added = upgraded!(saved! { state Running; }, { state Running { run step: Stage = Stage::new(4); } });
    assert_eq!(added.unwrap(), r#"Some(55) ["added"] {Running}"#);
}

statechart! {
    #[snapshot]
    chart Meter on u8 {
        state Counting { let total: u32 = 300; defer _; #[resume] after seconds(60) => Counting; }
    }
}

fn counting() -> Meter {
    let mut meter = Meter::new();
    meter.start().unwrap();
    meter.advance_to(seconds(10)).unwrap();
    meter.dispatch(7).unwrap();
    meter
}

const BYTES_1: &[u8] = include_bytes!("fixtures/snapshot-1.bytes");

#[test]
fn bytes_of_format_1_are_written_and_read_with_no_allocation() {
    let (meter, mut other, mut page) = (counting(), Meter::new(), [0xff; 256]);
    let allocations = allocation_counter::measure(|| {
        assert_eq!(meter.snapshot_into(&mut page), Ok(BYTES_1));
        other.upgrade_from(&page, TimeAway::Ignored).unwrap();
    });
    assert_eq!((allocations.count_total, other.snapshot()), (0, meter.snapshot()));
}

#[test]
fn damaged_bytes_and_small_buffers_are_refused() {
    let mut meter = Meter::new();
    for at in 0..BYTES_1.len() {
        let mut damaged = BYTES_1.to_vec();
        damaged[at] ^= 1 << (at % 8);
        assert!(meter.upgrade_from(&damaged, TimeAway::Ignored).is_err());
        assert!(meter.upgrade_from(&BYTES_1[..at], TimeAway::Ignored).is_err());
        let error = counting().snapshot_into(&mut vec![0; at]).unwrap_err().to_string();
        assert_eq!(error, format!("cannot write the snapshot: it needs more than {at} bytes"));
    }
    assert_eq!(meter.leaves().count(), 0);
}
