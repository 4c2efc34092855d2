use super::*;

#[derive(Parameters)]
struct Ward {
    #[param(default = 1.0)]
    gap: f64,
    #[param(default = "visits")]
    table: String,
}

#[derive(Row, Debug, PartialEq)]
struct Visit {
    time: Time,
    who: String,
}

struct Door {
    gap: Time,
    visits: Table<Visit>,
    seen: Series,
}

impl Actor for Door {
    type Message = ();

    fn start(&mut self, cx: &mut Context<()>) -> Result<()> {
        cx.every(self.gap, ());
        Ok(())
    }

    fn handle(&mut self, (): (), cx: &mut Context<()>) -> Result<()> {
        cx.add_row(self.visits, Visit { time: cx.now(), who: "=1+1,\"a\"".into() });
        cx.record(self.seen, 2.0 * cx.now());
        Ok(())
    }
}

fn ward(calls: &Calls) -> Experiment<Ward> {
    let calls = calls.clone();
    let build = move |ward: &Ward, model: &Model| {
        calls.add();
        let seen = model.scope("door", |model| model.series("seen"));
        model.add("door", Door { gap: ward.gap, visits: model.table(&ward.table), seen });
        Ok(())
    };
    Experiment::new(build).until(4.0)
}

#[test]
fn each_table_and_series_has_a_file_without_the_warm_up() {
    let folder = Folder::new();
    folder.command(&ward(&Calls::default()), "--set gap=1.5,2 --warm-up 2 --tables @a/b").ok();
    let who = "\"'=1+1,\"\"a\"\"\"";
    assert_eq!(
        folder.read("a/b/visits.csv"),
        format!(
            "gap,table,replication,time,who\n1.5,visits,0,3,{who}\n2,visits,0,2,{who}\n2,visits,0,4,{who}\n"
        )
    );
    assert_eq!(
        folder.read("a/b/door.seen.csv"),
        "gap,table,replication,time,value\n1.5,visits,0,2,3\n1.5,visits,0,3,6\n2,visits,0,2,4\n2,visits,0,4,8\n"
    );
    assert_eq!(table::read::<Visit>(folder.path("a/b/visits.csv")).unwrap()[0].who, "=1+1,\"a\"");
    assert_eq!(fs::read_dir(folder.path("a/b")).unwrap().count(), 2);
}

#[test]
fn long_tables_keep_their_order_on_several_threads() {
    let folder = Folder::new();
    ward(&Calls::default()).until(5000.0).replications(4).threads(3).tables(folder.path("")).run().unwrap();
    let text = folder.read("visits.csv");
    let expected = (0..4).flat_map(|run| (1..=5000).map(move |time| format!("1,visits,{run},{time},")));
    assert!(text.lines().skip(1).map(|line| line.split('"').next().unwrap()).eq(expected));
}

#[test]
fn a_name_stays_within_the_folder_and_overwrites_no_other_file() {
    let (folder, ward) = (Folder::new(), ward(&Calls::default()));
    folder.command(&ward, "--set table=../x --tables @out").ok();
    assert!(folder.read("out/%2E.%2Fx.csv").contains("../x"));
    for (flags, cause) in [
        ("--set table=door.seen", "would share it"),
        ("--set table=Door.Seen", "would share it"),
        ("--runs @out/visits.csv", "it is the file of `--runs`"),
    ] {
        let outcome = folder.command(&ward, &format!("--tables @out {flags}"));
        assert!(outcome.code == 1 && outcome.err.contains(cause), "{outcome:?}");
    }
}

#[test]
fn two_tables_cannot_have_one_name() {
    let model = Model::new();
    let _ = [model.table::<Visit>("a.b"), model.nested("a").table("b")];
    assert!(Simulation::new(model).run().unwrap_err().to_string().contains("`a.b` is used twice"));
}

#[test]
fn tables_resume_from_their_checkpoint_or_are_made_afresh() {
    let (folder, calls) = (Folder::new(), Calls::default());
    let line = "--replications 3 --runs @runs.csv --resume --tables @";
    let files = || ["runs.csv", "visits.csv", "door.seen.csv", ".resume.json"].map(|name| folder.read(name));
    folder.command(&ward(&calls), line).ok();
    let whole = files();
    let resume = || {
        calls.take();
        folder.command(&ward(&calls), line).ok();
        assert_eq!(files(), whole);
        // One replication is always run again, as the check that the model is the same.
        calls.take() - 1
    };
    assert_eq!(resume(), 0);

    // As after a kill in the second replication's rows, with a checkpoint after the first.
    folder.write(".resume.json", include_str!("fixtures/checkpoint-1.json"));
    folder.write("visits.csv", &whole[1][..whole[1].len() / 2]);
    assert_eq!(resume(), 2);

    folder.write("visits.csv", "");
    assert_eq!(resume(), 3);
}
