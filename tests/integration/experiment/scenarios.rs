use super::*;

fn points(folder: &Folder, experiment: &Experiment<Queue>, line: &str) -> Vec<String> {
    let csv = folder.command(experiment, &format!("{line} --csv -")).ok();
    csv.lines().filter_map(|line| Some(line.split_once(",length,")?.0.to_owned())).collect()
}

#[test]
fn scenarios_read_as_spreadsheets_save_them() {
    let folder = Folder::new();
    for file in [
        "arrival_rate,capacity\n0.25,3\n0.5,unlimited\n",
        "\u{feff}Capacity study;;\r\n;;\r\nScenario;Capacity;Arrival rate\r\nlow;3;0,25\r\n;;\r\nhigh;Unlimited;0,5\r\n",
    ] {
        folder.write("s.csv", file);
        assert_eq!(points(&folder, &queue(), "--scenarios @s.csv"), ["0.25,3", "0.5,unlimited"]);
    }
}

#[test]
fn scenarios_are_crossed_with_the_grid() {
    let folder = Folder::new();
    folder.write("s.csv", "arrival_rate\n0,25\n0,5\n");
    let line = "--set capacity=1,2 --scenarios @s.csv";
    assert_eq!(points(&folder, &queue(), line), ["0.25,1", "0.25,2", "0.5,1", "0.5,2"]);
    folder.command(&queue(), "--set arrival_rate=1 --scenarios @s.csv").assert_refused("is given both");
}

#[test]
fn the_command_line_overrides_the_programs_scenarios() {
    let folder = Folder::new();
    folder.write("s.csv", "arrival_rate\n0.25\n0.5\n");
    let program = queue().scenarios(folder.path("s.csv"));
    assert_eq!(program.run().unwrap().points().len(), 2);
    assert_eq!(points(&folder, &program, "--set capacity=1"), ["0.25,1", "0.5,1"]);
    assert_eq!(points(&folder, &program, "--set arrival_rate=2"), ["2,unlimited"]);
}

#[test]
fn a_bad_scenarios_file_is_a_usage_error_with_its_place() {
    let folder = Folder::new();
    folder.command(&queue(), "--scenarios @s.csv").assert_refused("s.csv: cannot read it");
    for (file, cause) in [
        ("arrival_rate\n\n", "there are no rows"),
        ("1,2\n", "there is no header"),
        ("capcity\n1\n", "line 1, column 1: there is no parameter `capcity`; did you mean `capacity`?"),
        ("capacity,speed\n1,2\n", "line 1, column 2: there is no parameter `speed`"),
        (
            "capacity,arrival_rate\n1,2\n1,11\n",
            "line 3, column 2 (`arrival_rate`): `11` is above the maximum",
        ),
        ("capacity,arrival_rate\n,2\n", "line 2, column 1 (`capacity`): the cell is empty"),
        ("capacity;arrival_rate\n1.000;2\n", "`1.000` may be 1.000 or 1000"),
    ] {
        folder.write("s.csv", file);
        folder.command(&queue(), "--scenarios @s.csv").assert_refused(cause);
    }
}

#[test]
fn input_is_loaded_once_for_each_point() {
    #[derive(Parameters)]
    struct Map {
        roads: std::path::PathBuf,
    }

    #[derive(Row)]
    struct Road {
        distance: f64,
    }

    let (folder, loads) = (Folder::new(), Calls::default());
    folder.write("a.csv", "distance\n1\n2\n");
    folder.write("b.csv", "distance\n5\n");
    let counter = loads.clone();
    let load = move |map: &Map| {
        counter.add();
        Ok(table::read::<Road>(&map.roads)?)
    };
    let experiment = Experiment::with_input(load, |_, roads, model| {
        let total: f64 = roads.iter().map(|road| road.distance).sum();
        model.metric("total", move |_| total);
        Ok(())
    });
    let files = ["a.csv", "missing.csv", "b.csv"].map(|name| folder.path(name).display().to_string());
    let error = experiment.set("roads", files.join(",")).replications(50).threads(4).run().unwrap_err();
    assert_eq!(loads.take(), 3);
    assert!(error.to_string().contains("missing.csv: cannot read it"));
    let totals = error
        .study()
        .unwrap()
        .points()
        .iter()
        .map(|point| point.estimate("total").ok().map(|one| one.mean()));
    assert_eq!(totals.collect::<Vec<_>>(), [Some(3.0), None, Some(5.0)]);
}
