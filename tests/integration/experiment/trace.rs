use std::io;

use scaena::experiment::Trace;
use serde_json::Value as Json;

use super::*;

/// Its two states overlap without nesting, as those of parallel regions do.
struct Lamp;

impl Actor for Lamp {
    type Message = u32;

    fn handle(&mut self, step: u32, cx: &mut Context<u32>) -> Result<()> {
        match step {
            0 => cx.state_changed(0, "On", true),
            1 => cx.state_changed(1, "a\"b", true),
            2 => cx.state_changed(0, "On", false),
            _ => cx.retire(),
        }
        cx.schedule(1.0, step + 1);
        Ok(())
    }
}

fn lamp() -> Experiment<()> {
    Experiment::new(|(), model| {
        model.set_unit(std::time::Duration::from_millis(1));
        model.kernel().send_at(0.5, model.add("</script>\n", Lamp), 0);
        Ok(())
    })
}

#[test]
fn json_lines_of_format_2_only_add_fields_to_those_of_format_1() {
    let folder = Folder::new();
    lamp().until(4.0).trace(folder.path("run.jsonl")).run().unwrap();
    let parse = |text: &str| {
        Vec::<Json>::from_iter(text.lines().skip(1).map(|line| serde_json::from_str(line).unwrap()))
    };
    let (new, old) = (parse(&folder.read("run.jsonl")), parse(include_str!("fixtures/trace-1.jsonl")));
    assert!(new.len() == old.len() && new[0]["actor"] == "</script>\n" && new[0]["value"] == "0");
    for (new, old) in new.iter().zip(old) {
        assert!(
            old.as_object().unwrap().iter().all(|(field, value)| new[field] == *value),
            "{new} is not {old}"
        );
    }
}

/// The name, start and end of every slice of a Perfetto trace, by thread.
fn slices(text: &str) -> Vec<(String, f64, f64)> {
    let trace: Json = serde_json::from_str(text).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    assert!(
        events.iter().any(|event| event["name"] == "process_name" && event["args"]["name"] == "</script>\n")
    );
    let mut edges: Vec<_> = events.iter().filter(|event| event["ph"] == "B" || event["ph"] == "E").collect();
    edges.sort_by_key(|event| event["tid"].as_u64());
    let slice = |pair: &[&Json]| {
        assert!(pair[0]["ph"] == "B" && pair[1]["ph"] == "E" && pair[0]["tid"] == pair[1]["tid"]);
        let [start, end] = [0, 1].map(|at| pair[at]["ts"].as_f64().unwrap());
        (pair[0]["name"].as_str().unwrap().to_owned(), start, end)
    };
    edges.chunks(2).map(slice).collect()
}

#[test]
fn perfetto_slices_end_at_the_exit_the_retirement_or_the_horizon() {
    let folder = Folder::new();
    for (until, end) in [(9.0, 3500.0), (3.0, 3000.0)] {
        lamp().until(until).trace(folder.path("run.json")).run().unwrap();
        assert_eq!(
            slices(&folder.read("run.json")),
            [("On".into(), 500.0, 2500.0), ("a\"b".into(), 1500.0, end)]
        );
    }
}

#[test]
fn a_trace_is_of_the_first_replication_and_changes_no_result() {
    let folder = Folder::new();
    let line = "--replications 3 --csv - --runs @runs.csv --resume";
    let plain = folder.command(&queue(), line).ok();
    let runs = folder.read("runs.csv");
    let traced = folder.command(&queue(), &format!("{line} --trace @first.jsonl"));
    assert!(
        traced.err.contains("replication 0 of arrival_rate=0.5 capacity=unlimited: the trace is of this")
    );
    assert_eq!((traced.ok(), folder.read("runs.csv")), (plain, runs));
    folder.command(&queue(), "--only-replication 0 --trace @alone.jsonl").ok();
    assert_eq!(folder.read("first.jsonl"), folder.read("alone.jsonl"));
}

#[test]
fn the_trace_of_a_panic_is_whole_up_to_it() {
    struct Fuse;

    impl Actor for Fuse {
        type Message = ();

        fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
            panic!("blown")
        }
    }

    let folder = Folder::new();
    let experiment = Experiment::new(|(): &(), model| {
        model.kernel().send_at(2.0, model.add("fuse", Fuse), ());
        Ok(())
    });
    assert_eq!(folder.command(&experiment, "--trace @run.json").code, 1);
    let trace: Json = serde_json::from_str(&folder.read("run.json")).unwrap();
    assert!(
        trace["traceEvents"]
            .as_array()
            .unwrap()
            .iter()
            .any(|event| event["name"] == "()" && event["ts"] == 2e6)
    );
}

#[test]
fn memory_stays_flat_while_actors_come_and_go() {
    struct Shop;

    impl Actor for Shop {
        type Message = ();

        fn handle(&mut self, (): (), cx: &mut Context<()>) -> Result<()> {
            cx.send(cx.spawn(Lamp), 0);
            cx.schedule(1.0, ());
            Ok(())
        }
    }

    for start in [Trace::perfetto, Trace::json_lines, Trace::text] {
        let model = Model::new();
        let trace = start(&model, io::sink());
        model.kernel().send(model.add("shop", Shop), ());
        let mut run = Simulation::new(model);
        // By then a Perfetto trace has moved its events from memory to a file.
        run.run_until(4000.0).unwrap();
        let allocations = allocation_counter::measure(|| run.run_until(7000.0).unwrap());
        assert!(allocations.bytes_max < 10_000, "{allocations:?}");
        trace.finish().unwrap();
    }
}
