//! Charts that are actors: the kernel's timers, conditions, errors and statistics.

use scaena::kernel::Happening;
use scaena::prelude::*;

use super::seconds;

type Out = Addr<&'static str>;

/// Runs the model to time 1,000, and returns what was sent to `Out`.
fn run(build: impl FnOnce(&Model, Out)) -> Result<Vec<(Time, &'static str)>, RunError> {
    let model = Model::new();
    let out = model.probe();
    build(&model, out.addr());
    let mut run = Simulation::new(model);
    run.run_until(1000.0)?;
    Ok(run.actor(out).messages().to_vec())
}

statechart! {
    actor Mill(Out) on bool {
        state Up {
            deep history Back;
            on false => Down;
            state Cutting {
                #[resume] after 10 => Idle { cx.send(*self, "cut"); }
                #[resume] every seconds(4) => { cx.send(*self, "tick"); }
                #[resume] after f64::INFINITY => Down;
            }
            state Idle;
        }
        state Down { on true => Back; }
    }
}

fn add_mill(model: &Model, out: Out) -> Handle<Mill> {
    let mill = model.add("mill", Mill::new(out));
    model.kernel().send_at(5.0, mill, false);
    model.kernel().send_at(105.0, mill, true);
    mill
}

#[test]
fn timers_stop_on_exit_and_resume_through_history() {
    let sent = run(|model, out| _ = add_mill(model, out));
    assert_eq!(sent.unwrap(), [(4.0, "tick"), (108.0, "tick"), (110.0, "cut")]);
}

#[test]
fn states_are_measured_and_observed() {
    let model = Model::new();
    let (sender, entered) = std::sync::mpsc::channel();
    model.observe(move |seen| {
        if let Happening::Entered(state) = seen.what() {
            sender.send(state.to_owned()).unwrap();
        }
    });
    model.measure(add_mill(&model, model.probe().addr()));
    let mut run = Simulation::new(model);
    run.run_until(160.0).unwrap();
    let shares = ["Up", "Cutting", "Down"].map(|state| run.results().get(&format!("mill.{state}")).unwrap());
    assert_eq!(shares, [60.0 / 160.0, 10.0 / 160.0, 100.0 / 160.0]);
    assert_eq!(entered.try_iter().collect::<Vec<_>>(), ["Up", "Cutting", "Down", "Up", "Cutting", "Idle"]);
}

#[test]
fn when_watches_other_charts_shared_values_and_its_own_data() {
    struct Watched {
        mill: Handle<Mill>,
        stock: Shared<u32>,
        is_told: bool,
        out: Out,
    }
    statechart! {
        actor Watcher(Watched) on () {
            on _ => { self.is_told = true; }
            state A { when cx.state_of(self.mill).is_in(MillState::Down) => B { cx.send(self.out, "down"); } }
            state B { when cx.get(self.stock) > 0 => C { cx.send(self.out, "stock"); } }
            state C { when self.is_told if cx.now() > 0.0 => D { cx.send(self.out, "told"); } }
            state D { when true => E { cx.send(self.out, "at once"); } }
            final E;
        }
    }
    statechart! { actor Supplier(Shared<u32>) on () { state Only { after 7 => { cx.set(*self, 1); } } } }
    let sent = run(|model, out| {
        let (mill, stock) = (add_mill(model, model.probe().addr()), model.shared(0));
        model.add("supplier", Supplier::new(stock));
        let watcher = model.add("watcher", Watcher::new(Watched { mill, stock, is_told: false, out }));
        model.kernel().send_at(9.0, watcher, ());
    });
    assert_eq!(sent.unwrap(), [(5.0, "down"), (7.0, "stock"), (9.0, "told"), (9.0, "at once")]);
}

#[test]
fn an_error_ends_the_run_and_names_the_actor_and_the_time() {
    statechart! {
        actor Faulty on u8 {
            state Only {
                on 0 => { Err("out of paper")?; }
                on 1 => { cx.raise(1); }
                on 2 => Backwards;
                on 3 => Restless;
            }
            state Backwards { after -1.0 => Only; }
            state Restless { when true => Restless; }
        }
    }
    for (event, cause) in [(0, "out of paper"), (1, "over 1000 steps"), (2, "-1"), (3, "faulty")] {
        let error = run(|model, _| {
            model.set_round_limit(100);
            model.kernel().send_at(2.0, model.add("faulty", Faulty::new()), event);
        });
        let error = error.unwrap_err();
        assert!(
            error.to_string().contains(cause) && error.to_string().contains("faulty") && error.time() == 2.0,
            "{error}"
        );
    }
}

#[test]
fn a_chart_that_retires_leaves_no_timer_and_no_state() {
    statechart! {
        actor Guest(Out) on () {
            every 2 => { cx.send(*self, "here"); }
            state Staying { after 3 => { cx.retire(); } }
        }
    }
    statechart! {
        actor Host(Out) on () {
            state Waiting { after 1 => Hosting(cx.spawn(Guest::new(*self))); }
            state Hosting(guest: Handle<Guest>) {
                when !cx.state_of(guest).is_in(GuestState::Staying) => Alone { cx.send(*self, "gone"); }
            }
            state Alone;
        }
    }
    let sent = run(|model, out| _ = model.add("host", Host::new(out)));
    assert_eq!(sent.unwrap(), [(3.0, "here"), (4.0, "gone")]);
}

#[test]
fn the_steady_state_allocates_nothing() {
    statechart! {
        #[policy(Random)]
        actor Busy((Counter, Shared<bool>)) on u8 {
            parallel Both {
                state Left {
                    history Back;
                    state A { let n: u8 = 0; defer 1; every 0.25 => { n += 1; cx.raise(1); } always if n == 2 => B; }
                    state B { on 1 => { cx.count(self.0); } on 1 => { cx.count(self.0); } after 0.5 => A; after 1e9 => Back; }
                }
                state Right {
                    state C { after 1 => D { cx.set(self.1, true); } }
                    state D { when cx.get(self.1) => End { cx.set(self.1, false); } }
                    final End;
                    #[local] done => C;
                }
            }
        }
    }
    let model = Model::new();
    let work = model.counter("work");
    model.measure(model.add("busy", Busy::new((work, model.shared(false)))));
    let mut run = Simulation::new(model);
    run.run_until(1800.0).unwrap();
    let allocations = allocation_counter::measure(|| run.run_until(4000.0).unwrap());
    assert_eq!((allocations.count_total, run.results().count(work)), (0, 8000.0));
}
