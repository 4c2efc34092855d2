//! Recordings and inputs that a careless command would lose or misread.

use super::*;

#[derive(Parameters)]
struct Valve {
    #[param(default = 1)]
    opening: u32,
}

fn valve() -> Experiment<Valve> {
    Experiment::new(|_: &Valve, _: &Model| Ok(())).until(2.0)
}

#[test]
fn a_recording_is_never_written_over_and_knows_its_parameters_and_its_end() {
    let folder = Folder::new();
    let path = folder.path("run");
    let record = valve().machine(scaena::experiment::MachineKind::RealTime).time_scale(0.001).record(&path);
    record.run().unwrap();
    let recorded = folder.read("run");
    for careless in [record, valve().csv(&path)] {
        assert!(careless.run().unwrap_err().to_string().contains("would write over"));
    }
    assert_eq!(folder.read("run"), recorded);

    let error = valve().replay(&path).set("opening", 2).run().unwrap_err().to_string();
    assert!(
        error.contains("recorded with `opening=1`, and this run has `opening=2`")
            && error.contains("--replay"),
        "{error}"
    );
    assert_eq!(valve().replay(&path).run().unwrap().notes().count(), 0);
    let longer = valve().replay(&path).until(5.0).run().unwrap();
    assert!(longer.notes().any(|note| note.contains("the recording ends at time 2")));
}

#[test]
fn an_input_is_kept_when_every_replication_is_stored_or_on_workers() {
    #[derive(Row)]
    struct Entry {
        value: f64,
    }
    let folder = Folder::new();
    folder.write("in.csv", "value\n1\n");
    let input = folder.path("in.csv");
    let study = Experiment::new(move |(): &(), model: &Model| {
        model.level("value", table::read::<Entry>(&input)?[0].value);
        Ok(())
    });
    let stored = study.clone().runs(folder.path("runs.csv"));
    stored.run().unwrap();
    for careless in [stored.resume(), study.workers(2)] {
        assert!(
            careless.csv(folder.path("in.csv")).run().unwrap_err().to_string().contains("read by the model")
        );
    }
    assert_eq!(folder.read("in.csv"), "value\n1\n");
}
