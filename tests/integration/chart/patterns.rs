//! Patterns and guards over events of many shapes.

use scaena::prelude::*;

use super::Log;

#[test]
fn every_kind_of_pattern_matches() {
    const ESCAPE: u8 = 27;
    #[derive(Debug)]
    enum Event {
        Key { code: u8, is_held: bool },
        Text(String),
        Bytes(&'static [u8]),
        Maybe(Option<u8>),
        Stop,
        Abort(u8),
    }
    statechart! {
        chart Keys(Vec<String>) on Event {
            state Only {
                on Key { code: 13, .. } => { self.push("enter".into()); }
                on Key { code: ESCAPE, is_held } => { self.push(format!("escape {is_held}")); }
                on Text(ref text) if text.is_empty() => { self.push(format!("{text:?}")); }
                on Text(mut text) => { text.push('!'); self.push(text); }
                on Bytes(&[first, ..]) => { self.push(first.to_string()); }
                on Maybe(None) | Stop => { self.push("nothing".into()); }
                on Maybe(Some(n @ 1..=9)) | Abort(n) => { self.push(format!("small {n}")); }
                on other @ _ => { self.push(format!("{other:?}")); }
            }
        }
    }
    let mut chart = Keys::new(Vec::new());
    chart.start().unwrap();
    for (event, line) in [
        (Event::Key { code: 13, is_held: false }, "enter"),
        (Event::Key { code: 27, is_held: true }, "escape true"),
        (Event::Text(String::new()), "\"\""),
        (Event::Text("hi".into()), "hi!"),
        (Event::Bytes(&[4, 5]), "4"),
        (Event::Maybe(None), "nothing"),
        (Event::Stop, "nothing"),
        (Event::Abort(3), "small 3"),
        (Event::Maybe(Some(10)), "Maybe(Some(10))"),
    ] {
        chart.dispatch(event).unwrap();
        assert_eq!(chart.data_mut().pop().unwrap(), line);
    }
}

#[test]
fn events_may_be_strings_tuples_or_references() {
    enum Event {
        Ping(u8),
    }
    statechart! { chart Words(Log) on &str { state Only { on "go" | "run" => { self.push("go"); } } } }
    statechart! { chart Pairs(u8) on (char, u8) { state Only { defer ('z', _); on ('a'..='f', n) => { *self = n; } } } }
    statechart! { chart Lent(u8) on &Event { state Only { on Ping(n) if *n > 1 => { *self = *n; } } } }
    let (mut words, mut pairs, mut lent) = (Words::new(Log::new()), Pairs::new(0), Lent::new(0));
    words.start().and(pairs.start()).and(lent.start()).unwrap();
    assert_eq!(
        ["run", "walk"].map(|word| words.dispatch(word).unwrap()),
        [Outcome::Handled, Outcome::Ignored]
    );
    assert_eq!(
        [('b', 4), ('z', 5)].map(|pair| pairs.dispatch(pair).unwrap()),
        [Outcome::Handled, Outcome::Deferred]
    );
    lent.dispatch(&Event::Ping(6)).unwrap();
    assert_eq!((*pairs.data(), *lent.data()), (4, 6));
}

#[test]
fn a_guard_may_be_a_chain_of_lets() {
    statechart! {
        chart Parser on &str {
            state Waiting { on text @ _ if let Ok(n) = text.parse::<u8>() && n > 5 => Large; }
            state Large;
        }
    }
    let mut chart = Parser::new();
    chart.start().unwrap();
    assert_eq!(["x", "5", "6"].map(|text| chart.accepts(&text)), [false, false, true]);
}

#[test]
fn a_payload_needs_no_clone_if_only_one_region_binds_it() {
    struct Job(u8);
    enum Event {
        Load(Job),
    }
    statechart! {
        chart Shop(Vec<u8>) on Event {
            parallel Open {
                state Taker { on Load(job) => { self.push(job.0); } }
                state Watcher { on Load(job) if job.0 > 1 => { self.push(0); } }
            }
        }
    }
    let mut chart = Shop::new(Vec::new());
    chart.start().unwrap();
    chart.dispatch(Event::Load(Job(2))).unwrap();
    assert_eq!(chart.data(), &[2, 0]);
}
