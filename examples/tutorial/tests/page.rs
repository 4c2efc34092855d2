//! Holds the tutorial's page to this crate: its listings are these files, and its output is what they print.
//!
//! With `UPDATE_BOOK=1`, the test writes the page and its picture anew.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, io::Write};

use crossing::street::{Street, build};
use scaena::prelude::*;

const CRATE: &str = env!("CARGO_MANIFEST_DIR");

fn listing(file: &str) -> String {
    fs::read_to_string(Path::new(CRATE).join(file)).unwrap()
}

fn output(command: &str, folder: &Path) -> String {
    let (input, command) = command.strip_prefix("echo | ").map_or(("", command), |rest| ("\n", rest));
    let mut words = command.strip_prefix("cargo run --bin ").unwrap().split(' ');
    // Cargo puts all the programs of a crate in one folder.
    let name = format!("{}{}", words.next().unwrap(), env::consts::EXE_SUFFIX);
    let mut child = Command::new(Path::new(env!("CARGO_BIN_EXE_first")).with_file_name(name))
        .args(words.skip(1))
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    // As the page says, it leaves out the notes of a command that succeeds.
    String::from_utf8(if output.status.success() { output.stdout } else { output.stderr }).unwrap()
}

/// A block that begins with `// FILE` shows that file, and one that begins with `$ COMMAND` what that prints.
fn current(block: &str, folder: &Path) -> String {
    let mut lines = block.lines();
    let (language, first) = (lines.next().unwrap(), lines.next().unwrap());
    let body = match language {
        "rust" => listing(first.strip_prefix("// ").expect("a listing begins with its file's name")),
        "text" => output(first.strip_prefix("$ ").expect("output begins with its command"), folder),
        _ => return block.into(),
    };
    format!("{language}\n{first}\n{body}")
}

fn assert_book_has(file: &str, expected: &str) {
    let path = Path::new(CRATE).join("../../book/src").join(file);
    if env::var_os("UPDATE_BOOK").is_some() {
        fs::write(&path, expected).unwrap();
    }
    let stored = fs::read_to_string(path).unwrap();
    let difference = stored.lines().zip(expected.lines()).find(|(stored, expected)| stored != expected);
    assert!(stored.lines().eq(expected.lines()), "{file} is stale at {difference:?}; run with UPDATE_BOOK=1");
}

#[test]
fn the_page_shows_these_files_and_what_they_print() {
    let folder = tempfile::tempdir().unwrap();
    let page = listing("../../book/src/tutorial.md");
    let parts: Vec<_> = (page.split("```").enumerate())
        .map(|(index, part)| if index % 2 == 0 { part.into() } else { current(part, folder.path()) })
        .collect();

    let written = |file| fs::read_to_string(folder.path().join(file)).unwrap();
    assert_book_has("tutorial.md", &parts.join("```"));
    assert_book_has("signal.svg", &written("signal.svg"));
    assert!(written("crossing.html").contains("walker_seconds"));
}

#[test]
fn the_share_of_walking_time_is_that_of_renewal_theory() -> Result<()> {
    let model = Model::with_seed(2);
    build(&Street { green: 30, walkers: 120.0, cars: 1.0 }, &model)?;
    let mut run = Simulation::new(model);
    run.run_until(1e6)?;

    // Green lasts the longer of 30 s and the time to the next walker, whose mean is 30 s.
    let cycle = 30.0 + 30.0 * (-1.0_f64).exp() + 3.0 + 10.0;
    assert!((run.results().get("signal.Walk")? - 10.0 / cycle).abs() < 0.003);
    Ok(())
}
