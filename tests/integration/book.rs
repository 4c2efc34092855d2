//! The links and the indexes of the book and the README.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn read(file: impl AsRef<Path>) -> String {
    fs::read_to_string(root().join(file)).unwrap()
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let files = fs::read_dir(root().join("book/src")).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|file| file.extension().is_some_and(|extension| extension == "md"))
}

/// A page without its blocks of code.
fn prose(page: &Path) -> String {
    read(page).split("```").step_by(2).collect()
}

fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (file, section) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.into() } else { page.with_file_name(file) };
    let is_section = |line: &str| line.starts_with('#') && anchor(line) == section;
    target.exists() && (section.is_empty() || prose(&target).lines().any(is_section))
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages().chain(["README.md", "CONTRIBUTING.md"].map(|file| root().join(file))) {
        for (link, _) in prose(&page).split("](").skip(1).filter_map(|rest| rest.split_once(')')) {
            if !link.starts_with("https://") && !leads_somewhere(&page, link) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_page_is_in_the_summary() {
    let summary = read("book/src/SUMMARY.md");
    for page in pages().filter(|page| !page.ends_with("SUMMARY.md")) {
        let name = page.file_name().unwrap().display();
        assert!(summary.contains(&format!("({name})")), "SUMMARY.md lacks {name}");
    }
}

#[test]
fn every_example_is_in_the_index() {
    let (manifest, index) = (read("examples/Cargo.toml"), read("book/src/examples.md"));
    for example in manifest.split("[[example]]").skip(1) {
        let name = example.split('"').nth(1).unwrap();
        assert!(index.contains(&format!("`{name}`")), "examples.md lacks `{name}`");
    }
}

#[test]
fn a_clone_with_no_links_and_other_line_ends_has_the_same_files() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let read = |path: &str| std::fs::read_to_string(root.join(path)).unwrap();
    for (package, licence) in
        ["macros", "runtime"].into_iter().flat_map(|it| [(it, "LICENSE-MIT"), (it, "LICENSE-APACHE")])
    {
        let copy = format!("{package}/{licence}");
        assert!(!root.join(&copy).is_symlink() && read(&copy) == read(licence), "{copy}");
    }
    assert!(read(".gitattributes").lines().any(|line| line == "* -text"));
}
