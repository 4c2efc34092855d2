//! The calls on a plain chart, and the clauses of its header.

use std::fmt::Write;
use std::num::ParseIntError;

use scaena::chart::{ChartError, Transition};
use scaena::prelude::*;

use super::{Log, seconds};

statechart! {
    #[derive(Clone, Debug, PartialEq)]
    chart Switch on bool {
        state Off { on true => On; }
        state On { on false => Off; }
    }
}

#[test]
fn a_flat_chart_is_one_byte_and_can_be_a_constant() {
    const NEW: Switch = Switch::new();
    assert_eq!(size_of::<Switch>(), 1);
    assert_eq!(NEW, Switch::default());
}

#[test]
fn start_comes_first_and_once() {
    let mut chart = Switch::new();
    assert_eq!(
        (chart.leaves().count(), chart.is_in(SwitchState::Off), chart.accepts(&true)),
        (0, false, false)
    );
    assert_eq!(chart.dispatch(true), Err(ChartError::NotStarted));
    chart.start().unwrap();
    assert_eq!(
        [false, true].map(|event| chart.dispatch(event).unwrap()),
        [Outcome::Ignored, Outcome::Handled]
    );
    assert_eq!(chart.start(), Err(ChartError::AlreadyStarted));
    assert!(chart.is_in(SwitchState::On));
}

#[test]
fn accepts_runs_guards_and_no_block() {
    statechart! {
        chart Till(u32) on u32 {
            state Only { defer 0; on price @ 1.. if price <= *self => { *self -= price; } }
        }
    }
    let mut chart = Till::new(5);
    chart.start().unwrap();
    assert_eq!([0, 5, 6].map(|price| chart.accepts(&price)), [false, true, false]);
    *chart.data_mut() += 1;
    assert!(chart.accepts(&6));
    assert_eq!(chart.into_data(), 6);
}

#[test]
fn io_outputs_and_events_are_borrowed_for_one_call() {
    enum Frame<'a> {
        Line(&'a str),
    }
    statechart! {
        chart Echo on Frame<'_> emits &'_ str with dyn Write fails std::fmt::Error {
            state Only {
                entry { write!(cx.io, "ready")?; }
                on Line(line) => { write!(cx.io, " {}", line.len())?; line.split(' ').for_each(|word| cx.emit(word)); }
                after seconds(1) => { cx.emit("late"); }
            }
        }
    }
    let (mut chart, mut screen, mut buffer, mut words) =
        (Echo::new(), String::new(), String::new(), Vec::new());
    chart.start(&mut screen, |_| unreachable!()).unwrap();
    for line in ["a b", "c"] {
        line.clone_into(&mut buffer);
        chart.dispatch(Frame::Line(&buffer), &mut screen, |word| words.push(word.to_owned())).unwrap();
    }
    chart.advance_to(seconds(1), &mut screen, |word| words.push(word.to_owned())).unwrap();
    assert_eq!((&*screen, words.join(",")), ("ready 3 1", "a,b,c,late".into()));
}

#[test]
fn io_may_hold_borrows_and_guards_read_it() {
    struct Pins<'a>(&'a mut [bool]);
    statechart! {
        chart Relay on usize with Pins<'_> { state Only { on pin @ _ if !cx.io.0[pin] => { cx.io.0[pin] = true; } } }
    }
    let (mut chart, mut pins) = (Relay::new(), [false; 2]);
    chart.start(&mut Pins(&mut pins)).unwrap();
    chart.dispatch(1, &mut Pins(&mut pins)).unwrap();
    assert_eq!([0, 1].map(|pin| chart.accepts(&pin, &mut Pins(&mut pins))), [true, false]);
}

#[test]
fn after_an_error_the_call_runs_on_and_returns_the_first() {
    statechart! {
        chart Reader(Log) on &str fails ParseIntError {
            state A {
                exit { "".parse::<u8>()?; self.push("skipped"); }
                on text @ _ => B { self.push("action"); text.parse::<u8>()?; }
            }
            state B { entry { self.push("entry"); } after seconds("x".parse()?) => A; }
        }
    }
    let mut chart = Reader::new(Log::new());
    chart.start().unwrap();
    assert_eq!(chart.dispatch("300"), Err(ChartError::Block("".parse::<u8>().unwrap_err())));
    assert_eq!(chart.data(), &["action", "entry"]);
    assert_eq!((chart.is_in(ReaderState::B), chart.next_deadline()), (true, None));
}

#[test]
fn a_question_mark_of_a_closure_or_a_function_needs_no_fails() {
    statechart! {
        chart Halver(Option<u8>) on &str {
            state Only {
                entry { fn half(n: Option<u8>) -> Option<u8> { Some(n? / 2) } *self = half(*self); }
                on text @ _ if self.and_then(|n| text.parse::<u8>().ok()?.checked_sub(n)).is_some() => Only;
            }
        }
    }
    let mut chart = Halver::new(Some(8));
    chart.start().unwrap();
    assert_eq!(
        ["3", "4"].map(|text| chart.dispatch(text).map(|_| *chart.data()).unwrap()),
        [Some(4), Some(2)]
    );
}

#[test]
fn the_hook_sees_every_transition() {
    fn note(lines: &mut Vec<String>, transition: Transition<WatchedState>) {
        let targets: Vec<_> = transition.targets().collect();
        lines.push(format!(
            "{transition}: {:?} {targets:?} {}",
            transition.source(),
            transition.is_internal()
        ));
    }
    statechart! {
        #[on_transition(note)]
        chart Watched(Vec<String>) on u8 {
            on 0 => {}
            state A { on n @ 1 if n > 0 => Pick; }
            choice Pick { if false => A; else => B; }
            state B { after seconds(1) => A; }
        }
    }
    let mut chart = Watched::new(Vec::new());
    chart.start().unwrap();
    chart.dispatch(0).and(chart.dispatch(1)).unwrap();
    chart.advance_to(seconds(1)).unwrap();
    let expected = [
        "Watched on 0: None [] true",
        "A => Pick on n @ 1 if n > 0: Some(A) [] false",
        "Pick => B else: None [B] false",
        "B => A after seconds(1): Some(B) [A] false",
    ];
    assert_eq!(chart.data(), &expected);
}

#[test]
fn cfg_removes_items_of_every_kind() {
    statechart! { #[cfg(not(test))] chart Built on Missing { state Gone; } }
    statechart! {
        #[cfg(test)]
        chart Built(Log) on () {
            #[cfg(not(test))] state Gone { on Missing => Nowhere; }
            state First {
                #[cfg(not(test))] let n: Missing = missing();
                #[cfg(not(test))] defer _;
                #[cfg(not(test))] entry { missing(); }
                #[cfg(any(test, unix))] entry { self.push("kept"); }
                #[cfg(test)] #[cfg(not(test))] on _ => Gone;
                on _ => Pick;
            }
            choice Pick { #[cfg(not(test))] if true => Gone; else => Second; }
            #[cfg(test)] state Second;
        }
    }
    let mut chart = Built::new(Log::new());
    chart.start().unwrap();
    chart.dispatch(()).unwrap();
    assert!(BuiltState::all().eq([BuiltState::First, BuiltState::Second]));
    assert!(chart.is_in(BuiltState::Second) && chart.data() == &["kept"]);
}

#[test]
fn attributes_reach_the_enum_of_states() {
    statechart! {
        #[states(derive(serde::Serialize))]
        chart Named on () { #[serde(rename = "at rest")] state Idle; }
    }
    assert_eq!(serde_json::to_string(&NamedState::Idle).unwrap(), "\"at rest\"");
}

#[test]
fn a_chart_of_over_255_states_runs() {
    macro_rules! wide {
        ($([$outer:ident $($inner:ident)*])*) => {
            statechart! {
                #[allow(unreachable)]
                chart Wide on () { $(state $outer { $(state $inner;)* })* on _ => Last; state Last { on _ => A1; } }
            }
        };
    }
    wide! {
        [A A0 A1 A2 A3 A4 A5 A6 A7 A8 A9 A10 A11 A12 A13 A14 A15 A16 A17 A18 A19 A20 A21 A22 A23 A24]
        [B B0 B1 B2 B3 B4 B5 B6 B7 B8 B9 B10 B11 B12 B13 B14 B15 B16 B17 B18 B19 B20 B21 B22 B23 B24]
        [C C0 C1 C2 C3 C4 C5 C6 C7 C8 C9 C10 C11 C12 C13 C14 C15 C16 C17 C18 C19 C20 C21 C22 C23 C24]
        [D D0 D1 D2 D3 D4 D5 D6 D7 D8 D9 D10 D11 D12 D13 D14 D15 D16 D17 D18 D19 D20 D21 D22 D23 D24]
        [E E0 E1 E2 E3 E4 E5 E6 E7 E8 E9 E10 E11 E12 E13 E14 E15 E16 E17 E18 E19 E20 E21 E22 E23 E24]
        [F F0 F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 F11 F12 F13 F14 F15 F16 F17 F18 F19 F20 F21 F22 F23 F24]
        [G G0 G1 G2 G3 G4 G5 G6 G7 G8 G9 G10 G11 G12 G13 G14 G15 G16 G17 G18 G19 G20 G21 G22 G23 G24]
        [H H0 H1 H2 H3 H4 H5 H6 H7 H8 H9 H10 H11 H12 H13 H14 H15 H16 H17 H18 H19 H20 H21 H22 H23 H24]
        [I I0 I1 I2 I3 I4 I5 I6 I7 I8 I9 I10 I11 I12 I13 I14 I15 I16 I17 I18 I19 I20 I21 I22 I23 I24]
        [J J0 J1 J2 J3 J4 J5 J6 J7 J8 J9 J10 J11 J12 J13 J14 J15 J16 J17 J18 J19 J20 J21 J22 J23 J24]
    }
    let mut chart = Wide::new();
    chart.start().unwrap();
    let leaves = [(); 2].map(|event| chart.dispatch(event).map(|_| chart.leaves().next()).unwrap());
    assert_eq!((leaves, size_of::<Wide>()), ([Some(WideState::Last), Some(WideState::A1)], 2));
}
