//! The runtime's modules use only those below them, as the book's page on the architecture says.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// From the bottom up. Modules of one layer do not use each other.
const LAYERS: &[&[&str]] = &[
    &["debug_of", "encoding", "suggest", "threads", "time", "typed_id"],
    &["collections", "diagram", "random", "stats"],
    &["kernel"],
    &["action"],
    &["chart", "petri"],
    &["devs", "process", "space"],
    &["resource"],
    &["check", "machine"],
    &["experiment"],
];

const FORMALISMS: [&str; 7] = ["action", "chart", "devs", "petri", "process", "resource", "space"];

/// Each file below a folder of the runtime, without its comments and its tests.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../runtime/src").join(folder);
    let paths = WalkDir::new(root).into_iter().flatten().map(walkdir::DirEntry::into_path);
    let code = |path: PathBuf| {
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|&line| line != "#[cfg(test)]");
        (path, lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"))
    };
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).map(code).collect()
}

fn names_after<'a>(code: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    code.split(prefix)
        .skip(1)
        .filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next())
}

fn layer_of(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

#[test]
fn a_module_uses_only_lower_layers() {
    let mut uses = 0;
    for &module in LAYERS.iter().copied().flatten() {
        for (path, code) in sources(module) {
            for used in
                names_after(&code, "crate::").filter(|&used| used != module && layer_of(used).is_some())
            {
                assert!(layer_of(used) < layer_of(module), "{} uses `{used}`", path.display());
                uses += 1;
            }
        }
    }
    assert!(uses > 100, "the sources were not found");
}

#[test]
fn formalisms_use_only_the_public_kernel() {
    // `driver` is the one way into the kernel that is private to the crate.
    for (path, code) in FORMALISMS.into_iter().flat_map(sources) {
        assert!(!code.contains("driver"), "{} uses `kernel::driver`", path.display());
    }
    let is_behind_driver =
        |path: &Path| path.ends_with("driver.rs") || path.parent().unwrap().ends_with("partition");
    for (path, code) in sources("kernel").into_iter().filter(|(path, _)| !is_behind_driver(path)) {
        let code = code.replace("pub(crate) mod driver;", "");
        assert!(!code.contains("pub(crate)"), "{} opens something to the whole crate", path.display());
    }
}
