//! Whole runs of random programs, against a list that is searched for its least entry.

use std::cell::RefCell;
use std::rc::Rc;

use proptest::prelude::*;
use scaena::prelude::*;

use super::script::on_message;

const ACTORS: usize = 4;

/// Timers are picked by counting back from the last one.
#[derive(Clone, Copy, Debug)]
enum Act {
    Send { to: usize, delay: Time, copies: usize },
    Cancel { back: usize, count: usize },
    Reset { back: usize, delay: Time },
}

/// The first entry is done before the run, and each later one by the next delivery.
type Program = Vec<Vec<Act>>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Seen {
    Delivery { time: Time, round: u32, to: usize, message: usize },
    Cancelled { remaining: Option<Time> },
    Reset(bool),
}

#[derive(Clone, Copy)]
struct Pending {
    time: Time,
    round: u32,
    to: usize,
    message: usize,
}

fn expected(program: &Program) -> Vec<Seen> {
    let (mut list, mut seen, mut sent) = (Vec::<Pending>::new(), Vec::new(), 0usize);
    let (mut now, mut round, mut turns) = (0.0, 0, program.iter());
    loop {
        let pending = |delay: Time, to, message| Pending {
            time: now + delay,
            round: if delay == 0.0 { round + 1 } else { 0 },
            to,
            message,
        };
        let withdraw = |list: &mut Vec<Pending>, message| {
            list.iter().position(|entry| entry.message == message).map(|at| list.remove(at))
        };
        for &act in turns.next().into_iter().flatten() {
            match act {
                Act::Send { to, delay, copies } => {
                    list.extend((sent..sent + copies).map(|message| pending(delay, to, message)));
                    sent += copies;
                }
                Act::Cancel { back, count } => {
                    for message in (0..sent).rev().skip(back).take(count) {
                        let remaining = withdraw(&mut list, message).map(|entry| entry.time - now);
                        seen.push(Seen::Cancelled { remaining });
                    }
                }
                Act::Reset { back, delay } => {
                    if let Some(message) = (0..sent).nth_back(back) {
                        let old = withdraw(&mut list, message);
                        list.extend(old.map(|old| pending(delay, old.to, message)));
                        seen.push(Seen::Reset(old.is_some()));
                    }
                }
            }
        }
        // The sort is stable, so ties stay in the order of sending.
        list.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.round.cmp(&b.round)));
        if list.first().is_none_or(|first| first.time.is_infinite()) {
            return seen;
        }
        let next = list.remove(0);
        (now, round) = (next.time, next.round);
        seen.push(Seen::Delivery { time: now, round, to: next.to, message: next.message });
    }
}

#[derive(Default)]
struct Player {
    turns: std::vec::IntoIter<Vec<Act>>,
    addresses: Vec<Addr<usize>>,
    timers: Vec<Timer>,
    seen: Vec<Seen>,
}

impl Player {
    fn play(&mut self, cx: &Kernel) {
        for act in self.turns.next().into_iter().flatten() {
            match act {
                Act::Send { to, delay, copies } => {
                    for _ in 0..copies {
                        self.timers.push(cx.send_in(delay, self.addresses[to], self.timers.len()));
                    }
                }
                Act::Cancel { back, count } => {
                    for &timer in self.timers.iter().rev().skip(back).take(count) {
                        let remaining = cx.remaining(timer);
                        assert_eq!(cx.cancel(timer), remaining.is_some());
                        self.seen.push(Seen::Cancelled { remaining });
                    }
                }
                Act::Reset { back, delay } => {
                    if let Some(timer) = self.timers.iter_mut().nth_back(back) {
                        self.seen.push(Seen::Reset(cx.reset(timer, delay)));
                    }
                }
            }
        }
    }
}

/// Two of the actors are reached directly, one through a port and one through an adapter.
fn build(model: &Model, program: Program) -> Rc<RefCell<Player>> {
    let player = Rc::new(RefCell::new(Player { turns: program.into_iter(), ..Player::default() }));
    let actors: [_; ACTORS] = std::array::from_fn(|to| {
        let player = player.clone();
        let actor = on_message(move |message, cx| {
            let mut player = player.borrow_mut();
            player.seen.push(Seen::Delivery { time: cx.now(), round: cx.round(), to, message });
            player.play(cx);
        });
        model.add(to.to_string(), actor).addr()
    });
    let port = model.port("port");
    model.connect(port, actors[2]);
    player.borrow_mut().addresses = vec![actors[0], actors[1], port.addr(), model.adapt(actors[3], |n| n)];
    player.borrow_mut().play(model.kernel());
    player
}

/// Quarters add up exactly, so the list's arithmetic serves for dense and for ticked time.
fn quarters(most: u32) -> impl Strategy<Value = Time> {
    (0..most).prop_map(|quarters| f64::from(quarters) / 4.0)
}

fn delay() -> impl Strategy<Value = Time> {
    prop_oneof![4 => Just(0.0), 8 => quarters(6), 4 => quarters(400), 1 => quarters(1 << 30), 1 => Just(Time::INFINITY)]
}

fn act() -> impl Strategy<Value = Act> {
    let few = || prop_oneof![9 => Just(1), 1 => 1..40usize];
    prop_oneof![
        6 => (0..ACTORS, delay(), few()).prop_map(|(to, delay, copies)| Act::Send { to, delay, copies }),
        2 => (0..30usize, few()).prop_map(|(back, count)| Act::Cancel { back, count }),
        2 => (0..30usize, delay()).prop_map(|(back, delay)| Act::Reset { back, delay }),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_run_in_any_parts_delivers_like_a_sorted_list(
        program in prop::collection::vec(prop::collection::vec(act(), 1..5), 1..60),
        parts in prop::collection::vec((0..6, quarters(12)), 0..12),
        is_ticked: bool,
        warm_up in quarters(20),
    ) {
        let (model, expected) = (Model::new(), expected(&program));
        if is_ticked {
            model.set_resolution(0.25);
        }
        model.set_warm_up(warm_up);
        let player = build(&model, program);
        let mut run = Simulation::new(model);
        for (steps, ahead) in parts {
            (0..steps).for_each(|_| _ = run.step().unwrap());
            let horizon = run.now() + ahead;
            run.run_until(horizon).unwrap();
            let is_due = |seen: &&Seen| !matches!(seen, Seen::Delivery { time, .. } if *time > horizon);
            prop_assert_eq!(run.now(), horizon);
            prop_assert_eq!(player.borrow().seen.len(), expected.iter().take_while(is_due).count());
        }
        run.run().unwrap();
        prop_assert_eq!(&player.borrow().seen, &expected);
    }
}
