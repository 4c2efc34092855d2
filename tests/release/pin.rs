//! Comparing a run with its fixture, which holds its figures and a digest of its trace.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use scaena::experiment::Trace;
use scaena::prelude::*;

pub type Figures = Vec<(String, f64)>;

pub fn figures_of(results: &Results) -> Figures {
    results.figures().map(|figure| (figure.name().to_owned(), figure.value())).collect()
}

/// Gives each number its position as a name.
pub fn numbered(values: impl IntoIterator<Item = f64>) -> Figures {
    values.into_iter().enumerate().map(|(index, value)| (index.to_string(), value)).collect()
}

#[derive(Clone, Default)]
struct Buffer(Rc<RefCell<Vec<u8>>>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs a model twice, since the kernel takes shorter paths when nothing observes it.
pub fn pin_model(name: &str, run: impl Fn(Model) -> Result<Figures>) {
    let (model, buffer) = (Model::new(), Buffer::default());
    let trace = Trace::json_lines(&model, buffer.clone());
    let traced = run(model).unwrap();
    trace.finish().unwrap();
    compare(name, &traced, &buffer.0.borrow());
    compare(name, &run(Model::new()).unwrap(), &buffer.0.borrow());
}

/// Like [`pin_model`], for one replication of a study.
pub fn pin_study<P: Parameters>(name: &str, experiment: impl Fn() -> Experiment<P>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.jsonl");
    for experiment in [experiment().trace(&path), experiment()] {
        let study = experiment.replications(1).run().unwrap();
        let estimates = study.points()[0].estimates().iter();
        let figures = estimates.map(|estimate| (estimate.name().to_owned(), estimate.mean())).collect();
        compare(name, &figures, &std::fs::read(&path).unwrap());
    }
}

/// The lines and fields that every version of a trace has. The first also showed internal actors, and a process's mailbox as
/// a `Keeper`.
fn common_to_all_versions(trace: &[u8]) -> Vec<u8> {
    const EVENTS: [&str; 7] = ["message", "alarm", "entered", "exited", "tokens", "retired", "end"];
    let is_kept = |line: &&str| {
        let event = line.split_once(r#""event":""#).and_then(|(_, rest)| rest.split('"').next());
        event.is_some_and(|event| EVENTS.contains(&event))
            && !["Coordinator#", "Adapter#"].iter().any(|name| line.contains(name))
    };
    let fields = |line: &str| {
        let end = [r#","value":"#, r#","from":"#]
            .iter()
            .filter_map(|field| line.find(field))
            .min()
            .unwrap_or(line.len() - 1);
        line[..end].replace("Keeper#", "Store#") + "\n"
    };
    std::str::from_utf8(trace).unwrap().lines().filter(is_kept).map(fields).collect::<String>().into_bytes()
}

/// A later release may add figures, so only those of the fixture are compared. `PIN=NAME` writes a fixture anew.
fn compare(name: &str, figures: &Figures, trace: &[u8]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("release/fixtures/{name}.txt"));
    let trace = &*common_to_all_versions(trace);
    let lines = trace.iter().filter(|&&byte| byte == b'\n').count();
    let digest = format!("trace of {lines} lines with the CRC-32 {:08x}", crc32fast::hash(trace));
    if std::env::var("PIN").is_ok_and(|wanted| name.starts_with(&wanted)) {
        let rows: String = figures.iter().map(|(figure, value)| format!("{figure} {value:e}\n")).collect();
        std::fs::write(&path, format!("{digest}\n{rows}")).unwrap();
    }
    let fixture = std::fs::read_to_string(path).unwrap();
    for (figure, pinned) in fixture.lines().skip(1).map(|line| line.rsplit_once(' ').unwrap()) {
        let pinned: f64 = pinned.parse().unwrap();
        let value = figures.iter().find(|found| found.0 == figure).expect(figure).1;
        let is_same = (value - pinned).abs() <= 1e-9 * pinned.abs() || value.total_cmp(&pinned).is_eq();
        assert!(is_same || (value.is_nan() && pinned.is_nan()), "{name}: {figure} is {value}, not {pinned}");
    }
    assert_eq!(Some(&*digest), fixture.lines().next(), "{name}");
}
