//! The parameters and `let`s of states.

use std::cell::RefCell;

use scaena::prelude::*;

use super::{Log, seconds};

thread_local!(static LOG: RefCell<Log> = const { RefCell::new(Log::new()) });

fn note(line: &'static str) {
    LOG.with_borrow_mut(|log| log.push(line));
}

/// Notes its name when it is dropped.
struct Noisy(&'static str);

impl Drop for Noisy {
    fn drop(&mut self) {
        note(self.0);
    }
}

enum Event {
    Open(Noisy),
    Keep,
    Close,
}

/// With an empty `$extra` the routes are written out, and with a `parallel` in it the tables drive the chart.
macro_rules! lifetimes_of_variables {
    ($module:ident { $($extra:tt)* }) => {
        mod $module {
            use super::*;

            statechart! {
                chart Link(Vec<Noisy>) on Event {
                    state Idle { entry { note("enter idle"); } on Open(peer) => Linked(peer); }
                    state Linked(peer: Noisy) {
                        let first: Noisy = Noisy("first");
                        let second: Noisy = Noisy("second");
                        exit { note("exit"); }
                        on Close => Idle { note("action"); }
                        on Keep => Idle { self.push(peer); }
                        on Open(other) => Linked(other);
                        state Inner { let inner: Noisy = Noisy("inner"); }
                    }
                    $($extra)*
                }
            }

            fn linked() -> Link {
                let mut chart = Link::new(Vec::new());
                chart.start().unwrap();
                chart.dispatch(Event::Open(Noisy("peer"))).unwrap();
                assert_eq!(LOG.take(), ["enter idle"]);
                chart
            }

            #[test]
            fn they_drop_in_reverse_between_the_action_and_the_entries() {
                let mut chart = linked();
                chart.dispatch(Event::Close).unwrap();
                assert_eq!(LOG.take(), ["exit", "action", "inner", "second", "first", "peer", "enter idle"]);
            }

            #[test]
            fn a_leaving_action_can_keep_one() {
                let mut chart = linked();
                chart.dispatch(Event::Keep).unwrap();
                assert_eq!(LOG.take(), ["exit", "inner", "second", "first", "enter idle"]);
                assert_eq!(chart.data()[0].0, "peer");
            }

            #[test]
            fn a_self_transition_replaces_them() {
                let mut chart = linked();
                chart.dispatch(Event::Open(Noisy("other"))).unwrap();
                let mut dropped = LOG.take();
                dropped.sort_unstable();
                assert_eq!(dropped, ["exit", "first", "inner", "peer", "second"]);
                chart.dispatch(Event::Keep).unwrap();
                assert_eq!(chart.data()[0].0, "other");
                drop(chart);
            }
        }
    };
}

lifetimes_of_variables!(by_routes {});
lifetimes_of_variables!(by_tables { #[allow(unreachable)] parallel Split { state A; state B; } });

#[test]
fn they_are_seen_by_later_lets_guards_timers_descendants_and_format_strings() {
    statechart! {
        chart Retry(Vec<String>) on u64 {
            initial Trying(2);
            state Trying(tries: u64) {
                let wait: u64 = tries * 10;
                after seconds(wait) if tries < 3 => Trying(tries + 1);
                state Inner {
                    let wait: &'static str = "hidden";
                    entry { self.push(format!("{tries} {wait}")); }
                    on tries @ 7 => { self.push(tries.to_string()); }
                }
            }
        }
    }
    let mut chart = Retry::new(Vec::new());
    chart.start().unwrap();
    chart.advance_to(seconds(20)).unwrap();
    assert_eq!(chart.next_deadline(), Some(seconds(50)));
    chart.advance_to(seconds(99)).unwrap();
    chart.dispatch(7).unwrap();
    assert_eq!(chart.data(), &["2 hidden", "3 hidden", "7"]);
}

#[test]
fn regions_share_those_of_their_parallel_and_get_their_own() {
    statechart! {
        chart Pair(u32) on u8 {
            state Idle { on n @ 1.. => Both(n.into()) & Left(10) & Right(100); }
            parallel Both(sum: u32) {
                exit { *self = sum; }
                state Left(step: u32) { on 1 => { sum += step; } }
                state Right(step: u32) { on 1 => { sum += step; } }
                on 0 => Idle;
            }
        }
    }
    let mut chart = Pair::new(0);
    chart.start().unwrap();
    [5, 1, 1, 0].into_iter().for_each(|event| assert_eq!(chart.dispatch(event), Ok(Outcome::Handled)));
    assert_eq!(*chart.data(), 225);
}

#[test]
fn they_outlive_a_block_that_leaves_early() {
    macro_rules! bail {
        ($error:expr) => {
            return Err($error)
        };
    }
    statechart! {
        chart Counter(u32) on u8 fails &'static str {
            state Counting {
                let n: u32 = 0;
                on 0 => { n += 1; Err("mark")?; n += 100; }
                on 1 => { n += 1; if n > 0 { return Ok(()); } n += 100; }
                on 2 => { n += 1; if n > 0 { bail!("macro"); } n += 100; }
                on 3 => Shown(n) { bail!("leaving"); }
            }
            state Shown(n: u32) { entry { *self = n; } }
        }
    }
    let mut chart = Counter::new(0);
    chart.start().unwrap();
    let errors = [0, 1, 2, 3]
        .map(|event| chart.dispatch(event).err().map(|error| error.to_string()).unwrap_or_default());
    assert_eq!(errors, ["mark", "", "macro", "leaving"]);
    assert_eq!(*chart.data(), 3);
}

#[test]
fn a_value_is_coerced_to_the_declared_type() {
    statechart! {
        chart Shower(String) on () {
            state Only {
                let shown: Box<dyn std::fmt::Display> = if self.is_empty() { Box::new(format!("{}!", 1)) } else { Box::new(2) };
                entry { *self = shown.to_string(); }
            }
        }
    }
    let mut chart = Shower::new(String::new());
    chart.start().unwrap();
    assert_eq!(chart.data(), "1!");
}
