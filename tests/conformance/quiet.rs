//! Charts that use the whole grammar, to show that the emitted code sets off no lint. Clippy checks this crate.

#![no_std]
#![deny(warnings, missing_docs, clippy::pedantic)]
#![deny(
    missing_debug_implementations,
    rust_2018_idioms,
    trivial_casts,
    unreachable_pub,
    unused_qualifications
)]
#![forbid(unsafe_code)]

pub mod nets;

use core::num::ParseIntError;
use core::time::Duration;

use renamed::chart::Transition;
use renamed::statechart;

const SECOND: Duration = Duration::from_secs(1);

/// The events of all these charts.
#[derive(Clone, Debug)]
pub enum Event {
    /// With no payload.
    Go,
    /// With a payload.
    Load(u8),
    /// With fields.
    Key {
        /// Its code.
        code: u8,
    },
}

statechart! {
    /// The smallest chart.
    #[derive(Debug)]
    pub chart Least on () { state Only; }
}

statechart! {
    /// Its routes are written out.
    #[derive(Debug)]
    pub chart Flat(u8) on Event {
        /// A documented state.
        state Off { on Go => On; on Load(n) | Key { code: n } if n > 1 => { *self = n; } }
        state On { on Go => Stuck(1); on Load(_) | Key { .. } if *self > 1 => {} on any @ _ if matches!(any, Event::Go) => { cx.raise(any); } on _ => Off { *self += 1 } entry {} exit { *self = 0; } }
        state Stuck(n: u8) { entry { todo!("{n}") } exit { loop { *self ^= n; } } }
    }
}

fn count(total: &mut u8, _: Transition<WholeState>) {
    *total += 1;
}

statechart! {
    /// Its tables drive it.
    #[derive(Debug)]
    #[queue(4)]
    #[on_transition(count)]
    pub chart Whole<T>(u8) on Event emits T with [&'_ str] fails ParseIntError where T: From<u8> {
        initial Up(1) & A2 { *self = 0; }
        let total: u8 = 0;
        on _ if total > 0 => End;
        parallel Up(peer: u8) {
            done => Pick;
            defer Key { code: 1, .. };
            state A {
                history Back => A1;
                #[local] on Go => Back;
                state A1 { on Load(n) => A2 { cx.emit(n.into()); cx.raise(Event::Go); } }
                state A2 { always if total == peer => A3 { total += cx.io[0].parse::<u8>()?; } }
                final A3;
            }
            state B {
                deep history Deep;
                state B1 {
                    let name: &'static str = "b";
                    #[resume] after SECOND => B2;
                    every SECOND if name.is_empty() => {}
                    on Load(n) => { assert!(n > 0, "{name}"); }
                    on Key { code } if code == 2 => { return Ok(()); }
                }
                final B2;
            }
        }
        choice Pick { if *self > 1 => Up(2) & Deep; else => End; }
        final End;
    }
}

statechart! {
    /// An actor.
    #[derive(Debug)]
    #[policy(Random)]
    pub actor Living(f64) on Event {
        state Waiting {
            #[weight(2)] on Go => Working(1);
            #[weight(*self)] on Load(n) if n > 0 => Working(n);
            when cx.now() > *self => Working(0);
        }
        state Working(size: u8) { after f64::from(size) => Waiting { cx.schedule(1, Event::Go); } every 1.0 => { Err("late")?; } }
    }
}

/// A private chart in a function, most of whose calls go unused.
#[must_use]
pub fn in_a_function() -> bool {
    #[derive(Debug)]
    enum Private {
        Go,
    }
    statechart! { chart Inner on Private { state A { on Go => B; } state B; } }
    let mut chart = Inner::new();
    chart.start().is_ok() && chart.dispatch(Private::Go).is_ok()
}
