//! Charts and nets submit actions as actors do.

use scaena::action::{Pool, Ticket};
use scaena::prelude::*;

use super::Job;

fn simulate(model: Model) -> Simulation {
    let mut run = Simulation::new(model).environment(Environment::new().pool("oven", Pool::of(2)));
    run.run().unwrap();
    run
}

#[test]
fn a_chart_submits_on_entry_and_stops_its_action_on_a_timeout() {
    struct Baking {
        oven: PoolHandle<Job>,
        work: Time,
        ticket: Option<Ticket>,
        log: Addr<(&'static str, f64)>,
    }

    enum Event {
        Ended(Done<Job>),
    }

    statechart! {
        actor Baker(Baking) on Event {
            state Waiting {
                entry { self.ticket = Some(cx.submit(self.oven, Action::new(Job(0)).work(self.work), Event::Ended)); }
                on Event::Ended(done) => Idle { cx.send(self.log, ("baked", done.share)); }
                after 5 => Stopping { self.ticket.ok_or("nothing is baking")?.stop(cx); }
            }
            state Stopping { on Event::Ended(done) => Idle { cx.send(self.log, ("stopped", done.share)); } }
            state Idle;
        }
    }

    let model = Model::new();
    let log = model.probe();
    for (name, work) in [("quick", 3.0), ("slow", 20.0)] {
        model.add(name, Baker::new(Baking { oven: model.pool("oven"), work, ticket: None, log: log.addr() }));
    }
    assert_eq!(simulate(model).actor(log).messages(), [(3.0, ("baked", 1.0)), (5.0, ("stopped", 0.25))]);
}

#[test]
fn one_transition_of_a_net_submits_and_another_takes_the_result() {
    enum Oven {
        Baked,
    }

    petri_net! {
        net Bakery(PoolHandle<Job>) on Oven {
            places { dough = 5, baking, bread }

            load: dough -> baking { cx.submit(*self, Action::new(Job(0)).work(4.0), |_| Oven::Baked); }
            unload: baking -> bread on Baked;
        }
    }

    let model = Model::new();
    let bakery = model.add("bakery", Bakery::new(model.pool("oven")));
    let run = simulate(model);
    assert_eq!((run.now(), run.actor(bakery).tokens(BakeryPlace::Bread)), (12.0, 5));
}
