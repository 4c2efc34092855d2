//! Processes in one model with a chart, an atomic, a net and actions.

use scaena::action::Pool;

use super::*;

petri_net! {
    net Mixer {
        places { input flour, dough }
        knead: 2 * flour -> dough after 1.0;
        rise: dough -> () after 2.0;
    }
}

struct Oven;

#[devs_atomic(phases(Idle, Baking), inputs(dough: ()), outputs(bread: &'static str))]
impl Oven {
    #[external(Idle => Baking)]
    fn load(&mut self) {}

    #[time_advance(Baking)]
    fn baking_time(&self) -> Time {
        20.0
    }

    #[output(Baking)]
    fn serve(&self, bread: &mut Out<&'static str>) {
        bread.send("loaf");
    }

    #[internal(Baking => Idle)]
    fn empty(&mut self) {}
}

statechart! {
    actor Shop(Log) on () {
        state Closed { on _ => Open; }
        state Open {
            after 5 => Closed {
                let log = *self;
                cx.spawn_process(async move |cx| {
                    cx.delay(1).await;
                    log.say(&cx, "swept");
                    Ok(())
                });
            }
        }
    }
}

#[test]
fn a_process_drives_a_net_an_atomic_and_a_chart() {
    let story = story(|model, log| {
        let (mixer, oven) = (model.add("mixer", Mixer::new()), model.add("oven", Oven));
        let (shop, rack) = (model.add("shop", Shop::new(log)), model.store("rack", 4));
        model.connect(mixer.rise, oven.dough);
        model.connect(oven.bread, rack);
        at(model, 0, "baker", async move |cx| {
            cx.send(mixer.flour, 2);
            log.say(cx, rack.get(cx).await);
            cx.send(shop, ());
            cx.wait_until(|cx| cx.state_of(shop).is_in(ShopState::Closed)).await;
            log.say(cx, "closed");
        });
    });
    assert_eq!(story, "loaf at 23, closed at 28, swept at 29");
}

pub struct Square(pub u32);

impl Task for Square {
    type Output = u32;
}

#[test]
fn perform_waits_for_an_action_and_stops_it_when_dropped() {
    let model = Model::new();
    let (pool, log) = (model.pool("cpu"), Log::new(&model));
    for (name, number, work, patience) in [("a", 2, 3, 9), ("b", 3, 50, 5), ("c", 4, 1, 9)] {
        at(&model, 0, name, async move |cx| {
            let done = cx.timeout(patience, cx.perform(pool, Action::new(Square(number)).work(work))).await;
            log.say(cx, format!("{:?}", done.as_ref().and_then(Done::output)));
        });
    }
    let environment = Environment::new().pool("cpu", Pool::of(1)).simulated(|task: &Square, _| task.0.pow(2));
    let mut run = Simulation::new(model).environment(environment);
    run.run().unwrap();
    assert_eq!(log.text(&run), "Some(4) at 3, None at 5, Some(16) at 6");
}
