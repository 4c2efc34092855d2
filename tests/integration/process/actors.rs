//! Actors and charts that use resources, through `reply` and `notify`.

use super::*;

enum Event {
    Granted(Grant),
    Held(bool),
}

struct Painting {
    booth: Resource,
    grant: Option<Grant>,
    log: Log,
}

statechart! {
    actor Painter(Painting) on Event {
        state Asking {
            entry { self.booth.acquire(cx).reply(cx.me(), Event::Granted); }
            on Event::Granted(grant) => Working {
                grant.notify(cx.me(), Event::Held);
                self.grant = Some(grant);
            }
        }
        state Working {
            history Back;
            on Event::Held(false) => Waiting { self.log.say(cx, "painter waits"); }
            state Spraying { #[resume] after 10 => Finished { self.log.say(cx, "painted"); } }
        }
        state Waiting { on Event::Held(true) => Back; }
        state Finished { entry { self.grant = None; } }
    }
}

#[test]
fn a_chart_shares_a_preemptive_resource_with_processes() {
    let story = story(|model, log| {
        let booth = model.resource("booth", Units::of(1).preemptive());
        model.add("painter", Painter::new(Painting { booth, grant: None, log }));
        Job { comes: 1, ..JOB }.add("next", booth, model, log);
        Job { comes: 4, priority: 1, length: 3.0, ..JOB }.add("rush", booth, model, log);
    });
    assert_eq!(story, "rush starts at 4, painter waits at 4, painted at 13, next starts at 13");
}

/// Takes one item, and retires with it or when its patience runs out.
struct Shopper {
    shelf: Store<char>,
    patience: Time,
    log: Log,
}

impl Actor for Shopper {
    type Message = Option<char>;

    fn start(&mut self, cx: &mut Context<Option<char>>) -> Result<()> {
        self.shelf.get(cx).reply(cx.me(), Some);
        cx.schedule(self.patience, None);
        Ok(())
    }

    fn handle(&mut self, item: Option<char>, cx: &mut Context<Option<char>>) -> Result<()> {
        self.log.say(cx, item.unwrap_or('-'));
        cx.retire();
        Ok(())
    }
}

#[test]
fn an_actor_that_has_retired_takes_nothing() {
    let story = story(|model, log| {
        let shelf = model.store("shelf", 1);
        model.add("hasty", Shopper { shelf, patience: 1.0, log });
        model.add("patient", Shopper { shelf, patience: 9.0, log });
        model.kernel().send_at(2.0, shelf, 'a');
    });
    assert_eq!(story, "- at 1, a at 2");
}

#[test]
fn a_request_outlives_the_process_that_made_it_for_another() {
    let model = Model::new();
    let (shelf, customer) = (model.store("shelf", 1), model.probe());
    at(&model, 0, "agent", async move |cx| drop(shelf.get(cx).reply(customer, |item| item)));
    model.kernel().send_at(2.0, shelf, 'a');
    let mut run = Simulation::new(model);
    run.run().unwrap();
    assert_eq!(run.actor(customer).messages(), [(2.0, 'a')]);
}

#[test]
fn a_claim_is_withdrawn_only_until_it_is_served() {
    let model = Model::new();
    let (desk, grants, cx) =
        (model.resource("desk", Units::of(1).preemptive()), model.probe(), model.kernel());
    let [served, waiting] = [(); 2].map(|()| desk.acquire(cx).reply(grants, |grant| grant));
    assert!(waiting.withdraw());
    // The grant goes back in line, where the old claim has no say over it.
    let urgent = desk.acquire(cx).priority(1).now();
    assert!(!served.withdraw());
    drop(urgent);
    let mut run = Simulation::new(model);
    run.run().unwrap();
    assert!(matches!(run.actor(grants).messages(), [(_, grant)] if grant.is_held()));
}

#[test]
fn an_actor_that_is_served_at_once_was_never_in_the_queue() {
    let (run, _) = try_run(|model, _| {
        model.resource("desk", 1).acquire(model.kernel()).reply(model.probe(), drop);
    })
    .unwrap();
    assert_eq!(
        ["desk.queue.max", "desk.wait.count"].map(|name| run.results().get(name).unwrap()),
        [0.0, 1.0]
    );
}

#[test]
fn notify_tells_of_a_preemption_that_came_before_it() {
    let model = Model::new();
    let (desk, news, cx) = (model.resource("desk", Units::of(1).preemptive()), model.probe(), model.kernel());
    let grant = desk.acquire(cx).now().unwrap();
    drop(desk.acquire(cx).priority(1).now());
    grant.notify(news, |is_held| is_held);
    let mut run = Simulation::new(model);
    run.run().unwrap();
    assert_eq!(run.actor(news).messages(), [(0.0, false), (0.0, true)]);
}
