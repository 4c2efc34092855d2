//! Saving a chart, and going on from there.

use scaena::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::seconds;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Event {
    Next,
    Pause(String),
    Resume,
    Note(u8),
}

statechart! {
    chart Player(Vec<String>) on Event {
        parallel Playing {
            deep history Back;
            entry { self.push("playing".into()); }
            on Pause(reason) => Paused(reason);
            on Note(n) => { self.push(format!("note {n}")); }
            state Track {
                state First { on Next => Second; }
                state Second { #[resume] after seconds(10) => First { self.push("over".into()); } }
            }
            state Volume;
        }
        state Paused(reason: String) {
            let ticks: u32 = 0;
            defer Note;
            every seconds(2) => { ticks += 1; }
            on Resume => Back { self.push(format!("{reason} for {ticks}")); }
        }
    }
}

const FORMAT_1: &str = include_str!("fixtures/snapshot-1.json");

fn paused() -> Player {
    let mut player = Player::new(Vec::new());
    player.start().unwrap();
    player.dispatch(Event::Next).unwrap();
    player.advance_to(seconds(3)).unwrap();
    for event in [Event::Pause("a call".into()), Event::Note(1), Event::Note(2)] {
        player.dispatch(event).unwrap();
    }
    player.advance_to(seconds(8)).unwrap();
    player
}

fn restore(player: &mut Player, stored: Value) -> Result<()> {
    Ok(player.restore(serde_json::from_value(stored)?)?)
}

fn stored(player: &Player) -> Value {
    serde_json::to_value(player.snapshot()).unwrap()
}

#[test]
fn format_2_is_written_and_read() {
    let fixture: Value = include_str!("fixtures/snapshot-2.json").parse().unwrap();
    assert_eq!(stored(&paused()), fixture);
    assert_eq!(paused().snapshot(), serde_json::from_value(fixture).unwrap());
    let bytes = postcard::to_allocvec(&(paused().snapshot(), 7u8)).unwrap();
    assert_eq!(postcard::from_bytes(&bytes), Ok((paused().snapshot(), 7u8)));
}

#[test]
fn format_1_is_read_from_postcard_and_can_be_stored_again() {
    let bytes = [include_bytes!("fixtures/snapshot-1.postcard"), &[7][..]].concat();
    let (mut player, mut expected) = (Player::new(Vec::new()), Player::new(Vec::new()));
    let (old, next): (_, u8) = postcard::from_bytes(&bytes).unwrap();
    let again = postcard::to_allocvec(&old).unwrap();
    assert_eq!(next, 7);
    restore(&mut expected, FORMAT_1.parse().unwrap()).unwrap();
    for snapshot in [old, postcard::from_bytes(&again).unwrap()] {
        player.restore(snapshot).unwrap();
        assert_eq!(stored(&player), stored(&expected));
    }
}

/// A chart `Order` with these timers, and a function that restores it and gives the second in which it is gone.
macro_rules! order {
    ($($timers:tt)*) => {{
        statechart! { chart Order on () { state Open { $($timers)* } #[allow(unreachable)] state Gone; } }
        let mut order = Order::new();
        order.start().unwrap();
        let gone_at = |stored: Value| -> Result<Option<u64>> {
            let mut order = Order::new();
            order.restore(serde_json::from_value(stored)?)?;
            Ok((0..200).find(|&time| order.advance_to(seconds(time)).is_ok() && order.is_in(OrderState::Gone)))
        };
        (serde_json::to_value(order.snapshot()).unwrap(), gone_at)
    }};
}

#[test]
fn each_timer_keeps_its_own_time_or_is_refused() {
    let (mut stored, _) = order!(after seconds(1) => {} after seconds(72) => Gone;);
    let (_, swapped) = order!(after seconds(72) => Gone; after seconds(1) => {});
    let (_, edited) = order!(after seconds(96) => Gone; #[was(seconds(1))] after seconds(2) => {});
    let (_, unclear) = order!(after seconds(96) => Gone; after seconds(2) => Gone;);
    assert_eq!((swapped(stored.clone()).unwrap(), edited(stored.clone()).unwrap()), (Some(72), Some(72)));
    assert!(
        unclear(stored.clone())
            .unwrap_err()
            .to_string()
            .contains("which timer of `Open` was `after seconds(1)`")
    );

    stored["format"] = 1.into();
    stored["timers"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|timer| _ = timer.as_object_mut().unwrap().remove("written"));
    assert_eq!(swapped(stored).unwrap(), Some(1));
}

#[test]
fn a_chart_with_a_timer_derives_hash() {
    use std::collections::HashSet;

    statechart! { #[derive(Clone, PartialEq, Eq, Hash)] chart Egg on () { state Raw { #[resume] after seconds(1) => Hard; } state Hard; } }
    statechart! { #[derive(PartialEq, Eq, Hash)] actor Hen on () { state Sitting { after 1.0 => Sitting; } } }
    let mut egg = Egg::new();
    egg.start().unwrap();
    assert_eq!(
        (HashSet::from([Egg::new(), egg.clone(), egg]).len(), HashSet::from([Hen::new(), Hen::new()]).len()),
        (2, 1)
    );
}

#[test]
fn format_1_brings_back_history_variables_deferred_events_and_timers() {
    let mut player = Player::new(Vec::new());
    player.advance_to(seconds(100)).unwrap();
    restore(&mut player, FORMAT_1.parse().unwrap()).unwrap();
    assert!(player.data().is_empty() && player.is_in(PlayerState::Paused));
    player.advance_to(seconds(101)).unwrap();
    player.dispatch(Event::Resume).unwrap();
    assert_eq!(player.data(), &["a call for 3", "playing", "note 1", "note 2"]);
    assert!(player.leaves().eq([PlayerState::Second, PlayerState::Volume]));
    assert_eq!(player.next_deadline(), Some(seconds(108)));
}

#[test]
fn a_snapshot_from_before_the_start_resets_a_chart() {
    let mut player = paused();
    player.restore(Player::new(Vec::new()).snapshot()).unwrap();
    player.start().unwrap();
    assert!(player.is_in(PlayerState::First) && player.next_deadline().is_none());
}

#[test]
fn a_snapshot_of_another_chart_is_refused() {
    statechart! { chart Other on () { state Paused; } }
    let mut other = Other::new();
    other.start().unwrap();
    let error = restore(&mut paused(), serde_json::to_value(other.snapshot()).unwrap()).unwrap_err();
    assert_eq!(error.to_string(), "cannot restore the snapshot: it is of the chart `Other`, not `Player`");
}

#[test]
fn a_damaged_snapshot_is_refused_with_the_cause_and_changes_nothing() {
    let sound = stored(&paused());
    let twice = |pointer| json!([sound.pointer(pointer), sound.pointer(pointer)]);
    for (pointer, value, cause) in [
        ("/format", json!(3), "it has format 3"),
        ("/states/0", json!("Gone"), "has no state `Gone`"),
        ("/states", json!(["Track", "Volume"]), "`Track` is not a leaf"),
        ("/states/0", json!("Back"), "`Back` is not a leaf"),
        ("/states", json!(["Paused", "First"]), "cannot be active together"),
        ("/states", json!(["First"]), "no state is given for the region `Volume`"),
        ("/states", json!([]), "which is not active"),
        ("/history/0/leaves", json!([]), "the history of `Playing` is empty"),
        ("/history", twice("/history/0"), "is given twice"),
        ("/variables", json!({ "Paused.ticks": 1 }), "the variable `Paused.reason` is missing"),
        ("/variables", json!({ "Paused.tocks": 1 }), "has no variable `Paused.tocks`"),
        ("/variables/Paused.ticks", json!("two"), "expected u32"),
        ("/deferred", json!(vec!["Next"; 17]), "it has 17 deferred events, and the chart keeps 16"),
        ("/timers", json!([]), "a timer of the active state `Paused` is missing"),
        ("/timers", twice("/timers/0"), "is given twice"),
    ] {
        let (mut damaged, mut player) = (sound.clone(), paused());
        *damaged.pointer_mut(pointer).unwrap() = value;
        let error = restore(&mut player, damaged).unwrap_err().to_string();
        assert!(error.contains(cause), "{pointer}: {error}");
        assert_eq!(stored(&player), sound);
    }
}
