//! What traces say of requests, values and senders, and how they are limited.

use scaena::resource::{Downtime, Unit};
use serde_json::Value as Json;

use super::*;

/// The rush job takes the lathe from 2 to 3, it is down from 4 to 5, and one job gives up.
fn workshop() -> Experiment<()> {
    Experiment::new(|(), model| {
        let (lathe, shelf) =
            (model.resource_of("lathe", [Unit::new("old", ()).preemptive()]), model.store("shelf", 1));
        lathe.add_downtime(model, "service", Downtime::at(4.0, 1.0));
        model.process("door", async move |cx| {
            for (name, gap, priority, length) in
                [("plain", 1.0, 0, 4.0), ("rush", 1.0, 1, 1.0), ("late", 0.5, 0, 1.0)]
            {
                cx.delay(gap).await;
                cx.spawn(async move |cx| {
                    cx.set_name(name);
                    let Some(grant) = cx.timeout(1.0, lathe.acquire(&cx).priority(priority)).await else {
                        return Ok(());
                    };
                    grant.work(length).await;
                    shelf.put(&cx, ()).try_now();
                    Ok(())
                });
            }
            Ok(())
        });
        Ok(())
    })
}

fn sentences<P: Parameters>(experiment: &Experiment<P>, flags: &str) -> Vec<String> {
    let out = Folder::new().command(experiment, &format!("--trace - {flags}")).ok();
    let lines = out.lines().take_while(|line| !line.contains("end of the trace"));
    let shorten = |line: &str| {
        line.split_whitespace().collect::<Vec<_>>().join(" ").replace(".0000", "").replace("000 ", " ")
    };
    lines.map(shorten).collect()
}

fn events<P: Parameters>(experiment: &Experiment<P>, flags: &str) -> Vec<Json> {
    let folder = Folder::new();
    folder.command(experiment, &format!("--trace @run.json {flags}")).ok();
    serde_json::from_str::<Json>(&folder.read("run.json")).unwrap()["traceEvents"].as_array().unwrap().clone()
}

#[test]
fn requests_are_told_as_sentences() {
    let expected = [
        "1 door/plain#1 requests lathe",
        "1 door/plain#1 is granted lathe (old)",
        "2 door/rush#2 requests lathe",
        "2 door/plain#1 loses lathe (old) to door/rush#2",
        "2 door/rush#2 is granted lathe (old)",
        "2.5 door/late#3 requests lathe",
        "3 door/rush#2 releases lathe (old)",
        "3 door/plain#1 regains lathe (old)",
        "3.5 door/late#3 gives up on lathe",
        "4 lathe.service[old] takes lathe (old) down",
        "5 lathe.service[old] brings lathe (old) up",
        "5 lathe.service[old] ends",
        "7 door/plain#1 releases lathe (old)",
    ];
    assert_eq!(sentences(&workshop(), "--trace-actors lathe"), expected);
    let of_one = [
        "7 door/plain#1 asks to put 1 into shelf",
        "7 door/plain#1 gives up on shelf",
        expected[12],
        "7 door/plain#1 ends",
    ];
    assert_eq!(sentences(&workshop(), "--trace-actors plain --trace-from 6"), of_one);
    assert_eq!(
        sentences(&workshop(), "--trace-actors #3,#2 --trace-from 2.5 --trace-until 2.5"),
        [expected[5]]
    );
}

#[test]
fn json_lines_match_format_2() {
    let folder = Folder::new();
    workshop().trace(folder.path("run.jsonl")).run().unwrap();
    assert_eq!(folder.read("run.jsonl"), include_str!("fixtures/trace-2.jsonl"));
}

#[test]
fn perfetto_has_the_holders_of_each_unit_and_the_queue_within_the_span() {
    let all = events(&workshop(), "--trace-from 2.75 --trace-until 6");
    let unit = &all.iter().find(|event| event["args"]["name"] == "old").unwrap()["tid"];
    let edges = all.iter().filter(|event| event["tid"] == *unit && event["ph"] != "M");
    let edges: Vec<_> = edges
        .map(|event| (event["name"].as_str().unwrap_or(""), event["ts"].as_f64().unwrap() / 1e6))
        .collect();
    assert_eq!(edges, [("door/rush#2", 2.75), ("", 3.0), ("door/plain#1", 3.0), ("", 6.0)]);
    let queue = all
        .iter()
        .filter(|event| event["name"] == "queue")
        .map(|event| event["args"]["value"].as_f64().unwrap());
    assert_eq!(Vec::from_iter(queue), [2.0, 1.0, 0.0]);
}

#[derive(Clone, Debug)]
enum Order {
    Start(#[allow(dead_code)] u8),
    Stop,
}

#[derive(Clone)]
struct Opaque;

#[derive(Debug)]
struct Asked(#[allow(dead_code)] u8);

statechart! {
    chart Motor on Order emits Opaque {
        state Off { on Start(_) => On { cx.emit(Opaque); } }
        state On;
    }
}

petri_net! {
    net Belt {
        places { waiting = 1, done }
        carry: waiting -> done after 9.0;
    }
}

#[derive(Debug)]
struct Source {
    sent: u8,
}

#[devs_atomic(phases(Ready, Spent), outputs(orders: Order))]
impl Source {
    #[time_advance(Ready)]
    fn wait(&self) -> Time {
        1.0
    }

    #[output(Ready)]
    fn send(&self, orders: &mut Out<Order>) {
        orders.send(Order::Start(7));
    }

    #[internal(Ready => Spent)]
    fn count(&mut self) {
        self.sent += 1;
    }
}

fn plant() -> Experiment<()> {
    Experiment::new(|(), model| {
        let (source, motor) = (model.add("source", Source { sent: 0 }), model.add("motor", Motor::new()));
        model.connect(source.orders, model.delayed(motor, 1.0));
        model.kernel().send_at(3.0, motor, Order::Stop);
        model.show_in_traces::<Asked>();
        model.kernel().send_at(4.0, model.mailbox("desk"), Asked(2));
        model.sample_every("height", 5.0, |_| 0.0);
        model.add("belt", Belt::new());
        Ok(())
    })
    .until(10.0)
}

#[test]
fn values_and_senders_show_and_internal_actors_do_not() {
    let all = sentences(&plant(), "");
    for expected in [
        "0 source is Source { sent: 0 }",
        "1 source.orders receives Start(7) from source",
        "1 source is Source { sent: 1 }",
        "2 motor receives Start(7) from source",
        "2 motor.out receives Opaque from motor",
        "3 motor receives Stop",
        "3 motor ignores a message",
        "4 desk receives Asked(2)",
        "9 belt fires carry",
    ] {
        assert!(all.iter().any(|line| line == expected), "no `{expected}` in {all:#?}");
    }
    assert!(!all.concat().contains('#'), "{all:#?}");
}

#[test]
fn an_arrow_leads_from_a_send_through_a_delay_to_its_delivery() {
    let all = events(&plant(), "");
    let arrival = all
        .iter()
        .find(|event| event["flow_in"] == true && event["ts"] == 2e6 && event["name"] == "Order")
        .unwrap();
    let send =
        all.iter().find(|event| event["flow_out"] == true && event["bind_id"] == arrival["bind_id"]).unwrap();
    assert!(send["ts"] == 1e6 && send["pid"] != arrival["pid"] && arrival["args"]["value"] == "Start(7)");
}

#[test]
fn a_cancelled_message_lends_its_sender_to_no_other() {
    let experiment = Experiment::new(|(): &(), model| {
        let log = model.mailbox("log");
        model.process("first", async move |cx| {
            cx.cancel(cx.send_in(2.0, log, 1u8));
            Ok(())
        });
        let cx = model.kernel().share();
        model.kernel().send_at(
            1.0,
            model.adapt(model.mailbox("later"), move |()| _ = cx.send_in(1.0, log, 2u8)),
            (),
        );
        Ok(())
    });
    assert_eq!(sentences(&experiment, "--trace-actors log"), ["2 log receives 2"]);
}

#[test]
fn ignored_events_are_counted_and_yield_to_a_figure_of_the_user() {
    assert_eq!(plant().run().unwrap().estimate(&[], "motor.ignored").unwrap().mean(), 1.0);
    let model = Model::new();
    model.kernel().send(model.add("motor", Motor::new()), Order::Stop);
    model.kernel().count_by(model.counter("motor.ignored"), 5);
    for index in 0..1001 {
        model.kernel().send(model.add(format!("spare{index}"), Motor::new()), Order::Stop);
    }
    let mut run = Simulation::new(model);
    run.run().unwrap();
    assert_eq!(
        ["motor.ignored", "other_charts.ignored"].map(|name| run.results().get(name).unwrap()),
        [5.0, 2.0]
    );
}

#[test]
fn errors_use_the_name_that_a_process_set() {
    let model = Model::new();
    model.process("door", async |cx| {
        cx.spawn(async |cx| {
            cx.set_name("patient");
            Err("no bed".into())
        });
        Ok(())
    });
    assert!(Simulation::new(model).run().unwrap_err().to_string().contains("`door/patient#1`"));
}

#[test]
fn watching_changes_no_figure() {
    use crate::cases::{emergency, plants::job_shop};
    let folder = Folder::new();
    let check = |command: &dyn Fn(&str) -> String| {
        assert_eq!(command("--csv -"), command("--csv - --trace @run.json --report @report.html"));
    };
    check(&|flags| folder.command(&plant(), flags).ok());
    check(&|flags| {
        folder
            .command(
                &Experiment::new(emergency::model::build).warm_up(9.0).until(60.0).replications(2),
                flags,
            )
            .ok()
    });
    check(&|flags| {
        folder.command(&Experiment::with_input(job_shop::load, job_shop::build).until(2000.0), flags).ok()
    });
}

#[test]
fn bad_limits_are_refused_and_an_unknown_actor_is_noted() {
    let folder = Folder::new();
    folder.command(&plant(), "--trace-from 1").assert_refused("does nothing without `--trace`");
    folder.command(&plant(), "--report-from 1").assert_refused("does nothing without `--report`");
    folder.command(&plant(), "--trace - --trace-from 11").assert_refused("from 0 to `--until`");
    folder.command(&plant(), "--trace - --trace-from 2 --trace-until 1").assert_refused("must not be before");
    folder.command(&plant(), "--trace - --csv -").assert_refused("would mix");
    assert!(folder.command(&plant(), "--trace - --trace-actors moto").err.contains("named `moto`"));
}
