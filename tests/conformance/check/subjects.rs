//! The compiled charts and the interpreter behind one interface, and the data that they write to.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::time::Duration;

use renamed::chart::ChartError;
use renamed::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Event {
    E0(u32),
    E1(u32),
    E2(u32),
    E3(u32),
}

impl Event {
    pub fn new(kind: usize, serial: u32) -> Self {
        [Self::E0, Self::E1, Self::E2, Self::E3][kind](serial)
    }

    pub fn parts(self) -> (usize, u32) {
        match self {
            Self::E0(serial) => (0, serial),
            Self::E1(serial) => (1, serial),
            Self::E2(serial) => (2, serial),
            Self::E3(serial) => (3, serial),
        }
    }
}

/// What the blocks of one call did. Guards depend on it, so they vary, yet give the same answer when asked twice.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Trace {
    /// Then it stays as it is, so that a search ends, and the lines go to `SILENCED`.
    pub is_silent: bool,
    pub lines: Vec<String>,
    pub call: u32,
}

thread_local! {
    pub static SILENCED: RefCell<BTreeSet<String>> = RefCell::default();
}

impl Trace {
    pub fn silent() -> Self {
        Self { is_silent: true, ..Self::default() }
    }

    pub fn note(&mut self, line: &str) {
        if self.is_silent {
            SILENCED.with_borrow_mut(|lines| lines.insert(line.into()));
        } else {
            self.lines.push(line.into());
        }
    }

    pub fn value(&mut self, value: u32) {
        self.note(&value.to_string());
    }

    /// Ends most loops of `always`, `done` and `raise`.
    pub fn has_fuel(&self) -> bool {
        self.lines.len() < 40
    }

    pub fn serial(&self) -> u32 {
        self.call * 1000 + self.lines.len() as u32
    }

    pub fn coin(&self, salt: u64) -> bool {
        fastrand::Rng::with_seed(salt << 32 | u64::from(self.serial())).bool()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Call {
    Start,
    Dispatch(Event),
    AdvanceTo(Duration),
}

pub trait Subject {
    /// Only `Dispatch` has an outcome.
    fn call(&mut self, call: Call) -> Result<Option<Outcome>, ChartError>;
    fn trace(&mut self) -> &mut Trace;
    fn leaf_names(&self) -> Vec<String>;
    /// Moves to a new chart by way of a stored snapshot, if this one is among those that can.
    fn reload(&mut self, _now: Duration) {}
}

macro_rules! subject {
    (nested) => {
        pub fn make() -> Box<dyn Subject> {
            Box::new((Random::new(), Trace::default()))
        }

        impl Subject for (Random, Trace) {
            fn call(&mut self, call: Call) -> Result<Option<Outcome>, ChartError> {
                match call {
                    Call::Start => self.0.start(&mut self.1)?,
                    Call::Dispatch(event) => return Ok(Some(self.0.dispatch(event, &mut self.1)?)),
                    Call::AdvanceTo(now) => self.0.advance_to(now, &mut self.1)?,
                }
                Ok(None)
            }

            fn trace(&mut self) -> &mut Trace {
                &mut self.1
            }

            fn leaf_names(&self) -> Vec<String> {
                self.0.leaves().map(|leaf| leaf.name().into()).collect()
            }

            /// By way of JSON and of bytes in turn.
            fn reload(&mut self, now: Duration) {
                let (old, idle) = (std::mem::take(&mut self.0), &mut Trace { lines: vec![String::new(); 100], ..Trace::default() });
                if self.1.call % 2 == 0 {
                    let stored = serde_json::to_string(&old.snapshot()).unwrap();
                    self.0.advance_to(now, idle).unwrap();
                    self.0.restore(serde_json::from_str(&stored).unwrap()).expect(&stored);
                } else {
                    let mut buffer = [0; 4096];
                    self.0.upgrade_from(old.snapshot_into(&mut buffer).unwrap(), renamed::chart::TimeAway::Until(now), idle).unwrap();
                }
            }
        }
    };
    (kept) => { subject!({}); };
    (stored) => {
        subject!({
            fn reload(&mut self, now: Duration) {
                let stored = serde_json::to_string(&self.snapshot()).unwrap();
                *self = Self::new(Trace::default());
                self.advance_to(now).unwrap();
                self.restore(serde_json::from_str(&stored).unwrap()).expect(&stored);
            }
        });
    };
    ({ $($reload:tt)* }) => {
        pub fn make() -> Box<dyn Subject> {
            Box::new(Random::new(Trace::default()))
        }

        impl Subject for Random {
            fn call(&mut self, call: Call) -> Result<Option<Outcome>, ChartError> {
                match call {
                    Call::Start => self.start()?,
                    Call::Dispatch(event) => return Ok(Some(self.dispatch(event)?)),
                    Call::AdvanceTo(now) => self.advance_to(now)?,
                }
                Ok(None)
            }

            fn trace(&mut self) -> &mut Trace {
                self.data_mut()
            }

            fn leaf_names(&self) -> Vec<String> {
                let mut names = Vec::new();
                for leaf in self.leaves() {
                    names.push(leaf.name().into());
                }
                names
            }

            $($reload)*
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/charts.rs"));
