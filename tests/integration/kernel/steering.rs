//! One hook decides every kind of tie.

use scaena::kernel::ext::{KernelExt, Tie};
use scaena::petri::Net;
use scaena::prelude::*;

use super::script::{Log, Script, on_message, run_until, when};

/// What a model logs as it is, with a hook that keeps the usual order, and with one that takes the last of a kind.
fn orders(kind: Tie, build: impl Fn(&Model, &Log<u32>)) -> [Vec<u32>; 3] {
    [None, Some(false), Some(true)].map(|reverses| {
        let (model, log) = (Model::new(), Log::new());
        build(&model, &log);
        if let Some(reverses) = reverses {
            model.kernel().steer(move |tie, count| if reverses && tie == kind { count - 1 } else { 0 });
        }
        run_until(model, 5.0);
        log.take()
    })
}

fn listener(log: &Log<u32>) -> Script<u32> {
    let write = log.writer();
    on_message(move |number, _| write(number))
}

const REVERSED: [[u32; 3]; 3] = [[1, 2, 3], [1, 2, 3], [3, 2, 1]];

#[test]
fn messages_of_one_round() {
    for delay in [0.0, 1.0] {
        let orders = orders(Tie::Messages, |model, log| {
            let listener = model.add("listener", listener(log));
            (1..=3).for_each(|number| _ = model.kernel().send_in(delay, listener, number));
        });
        assert_eq!(orders, REVERSED);
    }
}

#[test]
fn a_cancelled_message_ties_with_nothing() {
    for (delay, later_messages) in [(0.0, 0), (1.0, 0), (1.0, 100)] {
        let (model, log, counts) = (Model::new(), Log::new(), Log::new());
        let (kernel, listener) = (model.kernel(), model.add("listener", listener(&log)));
        (0..later_messages).for_each(|later| _ = kernel.send_in(10.0 + f64::from(later), listener, 0));
        let timers = [1, 2, 3].map(|number| kernel.send_in(delay, listener, number));
        assert!(kernel.cancel(timers[1]));
        let write = counts.writer();
        kernel.steer(move |_, count| {
            write(count);
            count - 1
        });
        run_until(model, 5.0);
        assert_eq!((counts.take(), log.take()), (vec![2], vec![3, 1]));
    }
}

#[test]
fn ends_of_a_round() {
    struct Closer<W>(W, u32);

    impl<W: Fn(u32) + 'static> Actor for Closer<W> {
        type Message = ();

        fn handle(&mut self, (): (), cx: &mut Context<()>) -> Result<()> {
            cx.request_round_end();
            Ok(())
        }

        fn round_end(&mut self, _: &mut Context<()>) -> Result<()> {
            self.0(self.1);
            Ok(())
        }
    }

    let orders = orders(Tie::RoundEnds, |model, log| {
        (1..=3).for_each(|number| model.kernel().send(model.add_unnamed(Closer(log.writer(), number)), ()));
    });
    assert_eq!(orders, REVERSED);
}

#[test]
fn conditions() {
    let orders = orders(Tie::Conditions, |model, log| {
        for number in 1..=3 {
            let write = log.writer();
            model.add_unnamed(when(move |_| {
                write(number);
                false
            }));
        }
    });
    assert_eq!(orders, REVERSED);
}

#[test]
fn processes_that_one_turn_wakes() {
    let orders = orders(Tie::Wakes, |model, log| {
        let stores = [1, 2, 3].map(|number| {
            let (store, write) = (model.store::<()>(format!("store{number}"), 1), log.writer());
            model.process(format!("taker{number}"), async move |cx| {
                store.get(&cx).await;
                write(number);
                Ok(())
            });
            store
        });
        model.process("giver", async move |cx| {
            for store in stores {
                store.put(&cx, ()).await;
            }
            Ok(())
        });
    });
    assert_eq!(orders, REVERSED);
}

#[test]
fn a_policy_gives_way() {
    statechart! {
        #[policy(Random)]
        actor Chooser(Box<dyn Fn(u32)>) on () {
            state Open {
                on () => Closed { self(1); }
                on () => Closed { self(2); }
                on () => Closed { self(3); }
            }
            state Closed;
        }
    }

    let [_, first, last] = orders(Tie::Policy, |model, log| {
        model.kernel().send(model.add("chooser", Chooser::new(Box::new(log.writer()))), ());
    });
    assert_eq!([first, last], [[1], [3]]);
}

#[test]
fn each_side_of_a_conflict_in_a_net_can_be_picked() {
    let [_, first, last] = orders(Tie::Conflict, |model, log| {
        let mut net = Net::builder("Choice");
        let token = net.place("token", 1);
        let rivals = [1, 2].map(|number| (number, net.transition(format!("t{number}")).takes(token).id()));
        let (net, listener) = (model.add("net", net.build().unwrap()), model.add("listener", listener(log)));
        for (number, rival) in rivals {
            model.connect(net.output(rival), model.adapt(listener, move |()| number));
        }
    });
    let mut winners = [first, last];
    winners.sort();
    assert_eq!(winners, [[1], [2]]);
}

#[test]
fn an_index_out_of_range_ends_the_run() {
    for delay in [0.0, 5.0] {
        let model = Model::new();
        let probe = model.probe();
        (0..2).for_each(|_| _ = model.kernel().send_in(delay, probe, ()));
        model.kernel().steer(|_, count| count);
        let mut run = Simulation::new(model);
        let error = run.run().unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("at time {delay}: the steering hook chose the index 2 among 2")
        );
        assert_eq!(run.actor(probe).messages(), []);
    }
}
