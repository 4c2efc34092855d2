//! Charts with parameters of type, lifetime and constant.

use std::str::FromStr;

use scaena::prelude::*;

enum Event<T> {
    Put(T),
    Take,
}

#[test]
fn a_chart_is_generic_over_its_data_events_variables_and_outputs() {
    statechart! {
        chart Slot<T, const MOST: usize = 1>(usize) on Event<T> emits T where T: PartialEq {
            state Empty { on Put(item) if *self < MOST => Full(item) { *self += 1; } }
            state Full(item: T) {
                on Put(other) if other == item => {}
                defer Put;
                on Take => Empty { cx.emit(item); }
            }
        }
    }
    let (mut slot, mut taken) = (Slot::<String, 2>::new(0), Vec::new());
    slot.start(drop).unwrap();
    let puts = ["a", "a", "b", "c"].map(|text| Event::Put(text.to_owned()));
    for event in puts.into_iter().chain([Event::Take, Event::Take, Event::Take]) {
        slot.dispatch(event, |item| taken.push(item)).unwrap();
    }
    assert_eq!(taken, ["a", "b"]);
}

#[test]
fn io_and_errors_may_be_generic() {
    statechart! {
        chart Parser<T: FromStr, Io: Extend<T> + ?Sized> on &str with Io fails T::Err {
            state Only { on text @ _ => { cx.io.extend([text.parse::<T>()?]); } }
        }
    }
    let (mut chart, mut numbers) = (Parser::<u8, Vec<u8>>::new(), Vec::new());
    chart.start(&mut numbers).unwrap();
    assert_eq!(["7", "x"].map(|text| chart.dispatch(text, &mut numbers).is_ok()), [true, false]);
    assert_eq!(numbers, [7]);
}

#[test]
fn lifetimes_may_have_any_name() {
    statechart! {
        chart Finder<'io, 'event, 'call, 'any>((&'io mut u8, &'event u8, &'call u8, &'any u8)) on &u8 with [&'_ u8] {
            state Only { on n @ _ => { *self.0 = n + self.1 + self.2 + self.3 + cx.io[0]; } }
        }
    }
    let mut sum = 0;
    let mut chart = Finder::new((&mut sum, &1, &2, &3));
    chart.start(&mut []).unwrap();
    chart.dispatch(&4, &mut [&5]).unwrap();
    assert_eq!(sum, 15);
}

#[test]
fn an_actor_may_be_generic() {
    statechart! {
        actor Delay<T>(Addr<T>) on Event<T> {
            state Empty { on Put(item) => Full(item); }
            state Full(item: T) { after 2.0 => Empty { cx.send(*self, item); } }
        }
    }
    let model = Model::new();
    let out = model.probe();
    model.kernel().send_at(1.0, model.add("delay", Delay::new(out.addr())), Event::Put('x'));
    let mut run = Simulation::new(model);
    run.run().unwrap();
    assert_eq!(run.actor(out).messages(), [(3.0, 'x')]);
}
