//! What `petri_net!` accepts, and the net that it builds.

use scaena::petri::{Net, Rule, Servers, Timing};
use scaena::prelude::*;

use super::run_until;

struct Sizes {
    parts: usize,
    batch: u8,
}

const LATEST: f64 = 2.5;

petri_net! {
    net Press(Sizes) {
        places { raw = self.parts, free = 1, busy, done, input r#type }
        load:   raw + free + !2 * done -> busy  within 1..=LATEST priority -1;
        finish: busy + ?r#type -> done + free   after 3 weight 0.5 servers 2;
        pack:   self.batch * done -> self.batch * raw  rate 2 servers unlimited if self.parts > 0;
        sync:   raw[1.0..] + free -> raw + free rule or_master(free);

        invariant free + busy == 1;
        invariant raw + busy + done == self.parts;
        assert bounded with Sizes { parts: 3, batch: 2 };
        assert never busy > 1 with Sizes { parts: 3, batch: 2 };
        assert never done > 2 && raw > 0 with Sizes { parts: 3, batch: 2 };
    }
}

#[test]
fn the_macro_builds_what_the_builder_does() {
    let mut net = Net::builder("Press");
    let (raw, free) = (net.place("raw", 12), net.place("free", 1));
    let ([busy, done], kind) = (net.places(["busy", "done"]), net.input_place("type", 0));
    net.transition("load").takes(raw + free).unless(2 * done).gives(busy).within(1.0..=2.5).priority(-1);
    net.transition("finish")
        .takes(busy)
        .reads(kind)
        .gives(done + free)
        .within(3.0..=3.0)
        .weight(0.5)
        .servers(2);
    let pack = net.transition("pack").takes(6 * done).gives(6 * raw).guarded();
    pack.timing(Timing::Exponential { rate: 2.0 }).servers(Servers::Unlimited);
    net.transition("sync").takes(raw.within(1.0..) + free).gives(raw + free).rule(Rule::OrMaster(free));
    assert_eq!(Press::new(Sizes { parts: 12, batch: 6 }).net(), net.build());
}

petri_net! {
    net Lamp {
        places { off = 1, on }
        light: off -> on after 1;
        fade:  on -> off within 1.0..;

        assert bounded;
        assert deadlock_free;
        assert live;
        assert never on + off != 1;
    }
}

petri_net! {
    net Stuck {
        places { start = 1, end }
        go: start -> end;

        #[should_panic(expected = "the net can deadlock\n  1. go\n  marking: end")]
        assert deadlock_free;
        #[should_panic(expected = "a marking meets the condition")]
        assert never end == 1;
    }
}

#[test]
fn each_assert_is_a_test_named_for_its_net_and_property() {
    for test in [lamp_bounded, lamp_deadlock_free, lamp_live, lamp_never, press_never, press_never_2] {
        test();
    }
}

petri_net! {
    net Belt<T: Default, const N: usize>(Vec<T>) on Option<T> where T: Clone {
        places { slots = N }
        put: slots -> () on Some(item) { self.push(item); }
        gap: slots -> () on None { self.push(T::default()); }
    }
}

#[test]
fn a_net_can_be_generic() {
    let model = Model::new();
    let belt = model.add("belt", Belt::<u8, 2>::new(Vec::new()));
    [None, Some(7), Some(8)].into_iter().for_each(|item| model.kernel().send(belt, item));
    assert_eq!(*run_until(model, 0.0).actor(belt).data(), [0, 7]);
}

petri_net! {
    net Optional {
        places { #[cfg(not(test))] gone = 5, #[cfg(test)] kept = 2, #[cfg(not(test))] kept = 3 }
        #[cfg(not(test))] lose: gone + kept -> ();
        #[cfg(test)] keep: kept -> kept after 1;
        #[cfg(not(test))] invariant kept == 3;
        #[cfg(not(test))] assert never kept == 2;
        invariant kept == 2;
    }
}

#[test]
fn cfg_removes_any_item() {
    let net = Optional::new().net().unwrap();
    assert_eq!((net.places().len(), net.transitions().len(), net.token_count()), (1, 1, 2));
}

macro_rules! counting {
    ($name:ident($data:ty), $place:ident = $tokens:expr, $range:expr, $weight:expr, $guard:expr, $action:block) => {
        petri_net! {
            net $name($data) {
                places { $place = $tokens, out }
                step: $weight * $place -> $weight * out within $range if $guard $action
                invariant $place + out == $tokens;
                assert never $place > $tokens;
            }
        }
    };
}

counting!(Steps(u32), left = 4 + 4, 1..=1, 2, *self < 3, {
    *self += 1;
});

#[test]
fn a_net_can_come_through_macro_rules() {
    let model = Model::new();
    let steps = model.add("steps", Steps::new(0));
    assert_eq!(run_until(model, 9.0).actor(steps).marking(), [2, 6]);
}

#[test]
fn a_net_can_stand_in_a_function_and_use_any_names() {
    fn window() -> f64 {
        2.0
    }
    petri_net! {
        net Local(u8) {
            places { net = 1, input, rate, within, event }
            transition: net -> input + rate  within window()..=window();
            id:         input + rate -> within  after match *self { 0 => 1.0, _ => 2.0 };
            violations: within -> event  if match *self { 0 => true, other => other > 9 } { *self = 1; };
        }
    }
    petri_net!(net Idle { places { alone } });

    let model = Model::new();
    let (local, idle) = (model.add("local", Local::new(0)), model.add("idle", Idle::new()));
    let run = run_until(model, 3.0);
    assert_eq!((run.actor(local).tokens(LocalPlace::Event), *run.actor(local).data()), (1, 1));
    assert_eq!(run.actor(idle).marking(), [0]);
}
