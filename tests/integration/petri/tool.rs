#[expect(dead_code, reason = "its `main` is not called")]
#[path = "../../../examples/net.rs"]
mod example;

use std::fs;

use super::nets::{fixture, kanban, written};

/// The exit code, and what was printed.
fn net(arguments: &[&str]) -> (u8, String) {
    let arguments: Vec<_> = arguments.iter().map(Into::into).collect();
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let code = example::run(&arguments, &mut out, &mut err);
    let code = (0..=2).find(|&known| code == known.into()).unwrap();
    (code, String::from_utf8(if code == 0 { out } else { err }).unwrap())
}

#[test]
fn figures_survive_conversion() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second, picture] =
        ["k.pnml", "k.NET", "k.svg"].map(|name| folder.path().join(name).display().to_string());
    kanban(1).save(&first).unwrap();

    assert_eq!(net(&["convert", &first, &second]), (0, String::new()));
    assert_eq!(net(&["describe", &second, "--plain"]), (0, "16 16 40 4\n".into()));
    assert_eq!(net(&["markings", "--plain", &second]), (0, "160 616 0\n".into()));
    assert_eq!(net(&["--plain", "classes", &second]), (0, "160 616\n".into()));
    assert_eq!(net(&["convert", &second, &picture]).0, 0);
    assert!(fs::read_to_string(picture).unwrap().starts_with("<svg"));
}

#[test]
fn time_leaves_the_crossing_one_cycle() {
    let crossing = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/data/crossing.net");
    assert_eq!(net(&["classes", crossing, "--plain"]), (0, "6 6\n".into()));
    assert_eq!(net(&["response", crossing, "signalled", "closed", "--plain"]), (0, "2 4\n".into()));
    assert!(net(&["invariants", crossing]).1.contains("places       far + near + inside == 1\n"));
    assert!(net(&["solve", crossing]).1.contains("transition `approach`"));
    assert_eq!(net(&["sound", crossing]).0, 1);
    assert_eq!(net(&["sound", fixture("prom.pnml").to_str().unwrap()]), (0, "sound\n".into()));
}

#[test]
fn a_solution_has_the_names_of_a_simulation() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("lamp.net").display().to_string();
    written("pl off (1); tr light off -> {on, at last}; light: rate 1; tr fade {on, at last} -> off; fade: rate 3").save(&file).unwrap();
    let expected =
        "metric,value\ntokens.off,0.75\n\"tokens.on, at last\",0.25\nrate.light,0.75\nrate.fade,0.75\n";
    assert_eq!(net(&["solve", &file, "--csv", "-"]), (0, expected.into()));
    assert!(net(&["solve", &file, "--at", "0", "--csv", "-"]).1.contains("tokens.off,1.0\n"));
    assert_eq!(
        [["--at", "-1"], ["--csv", &file]].map(|[flag, value]| net(&["solve", &file, flag, value]).0),
        [2, 1]
    );
}

#[test]
fn a_simulation_gives_mean_tokens_and_rates() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("lamp.net").display().to_string();
    fs::write(&file, "pl off (1)\ntr light [3,3] off -> on\ntr fade [1,1] on -> off").unwrap();
    let (code, report) = net(&["simulate", &file, "--until", "40", "--replications", "1", "--csv", "-"]);
    assert!(
        code == 0 && report.contains("tokens.off,0.75,") && report.contains("rate.fade,0.25,"),
        "{report}"
    );
}

#[test]
fn a_failed_simulation_gives_the_command_that_repeats_it() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("heap.net").display().to_string();
    fs::write(&file, "tr add [1,1] -> heap*4E").unwrap();
    let (code, report) = net(&["simulate", &file]);
    assert!(code == 1 && report.contains(&format!(" simulate {file} --until 1000 ")), "{report}");
}

#[test]
fn a_deadlock_is_shown() {
    let (_, report) = net(&["markings", fixture("prom.pnml").to_str().unwrap()]);
    assert!(report.contains("dead markings  1\n") && report.contains("1. n3 (pay)"), "{report}");
}

#[test]
fn failures_exit_with_1_and_mistakes_with_2() {
    let [file, pages] = ["grammar.net", "pages.pnml"].map(|name| fixture(name).display().to_string());
    let cases: [(&[&str], u8, &str); 10] = [
        (&["classes", &file], 1, "priorities"),
        (&["markings", &pages, "--limit", "2"], 1, "limit of 2 states"),
        (&["describe", "missing.net"], 1, "missing.net: cannot read it"),
        (&["convert", &file, "net.txt"], 1, "must end in .net"),
        (&["count", &file], 2, "no command `count`"),
        (&["markings", &file, "--limit", "many"], 2, "--limit needs"),
        (&["simulate", "missing.net"], 1, "missing.net: cannot read it"),
        (&["simulate", "--until", "5", &file], 2, "takes a file, and then its flags"),
        (&["simulate", &file, "--until", "soon"], 2, "--until"),
        (&[], 2, "a command is missing"),
    ];
    for (arguments, code, words) in cases {
        let outcome = net(arguments);
        assert!(outcome.0 == code && outcome.1.contains(words), "{outcome:?}");
    }
}
