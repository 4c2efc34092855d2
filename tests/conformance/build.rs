//! Writes the random charts as calls of `statechart!`.

mod charts;

use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=charts");
    let mut code = String::new();
    let (mut makers, mut searches) = (Vec::new(), Vec::new());
    for seed in 0..charts::COUNT {
        // Serde's code is slow to build, so only some of the charts are saved and restored.
        let storage = if seed >= charts::FLAT {
            "nested"
        } else if seed % 10 == 0 {
            "stored"
        } else {
            "kept"
        };
        // Clippy is slow too, so it is given only the first charts.
        let only = if seed % charts::FLAT < 20 { "" } else { "#[cfg(not(clippy))]" };
        let source = charts::generate(seed);
        let is_searched = source.is_finite() && searches.len() < 30;
        let search = if is_searched {
            "pub fn search() { crate::search::compare(SEED, || Random::new(Trace::silent())); }"
        } else {
            ""
        };
        let search = search.replace("SEED", &seed.to_string());
        searches.extend(is_searched.then(|| format!("{only} chart_{seed}::search")));
        code += &format!(
            "{only} mod chart_{seed} {{\nuse super::*;\n{source}\nsubject!({storage});\n{search}\n}}\n"
        );
        makers.push(format!("{only} chart_{seed}::make"));
    }
    code += &format!("pub const MAKERS: &[fn() -> Box<dyn Subject>] = &[{}];\n", makers.join(", "));
    code += &format!("pub const SEARCHES: &[fn()] = &[{}];\n", searches.join(", "));
    let folder = env::var("OUT_DIR")?;
    fs::write(Path::new(&folder).join("charts.rs"), code)?;
    let versions =
        (0..charts::edits::VERSIONS).map(|seed| format!("version!({}),", charts::edits::version(seed)));
    Ok(fs::write(Path::new(&folder).join("versions.rs"), format!("[{}]", String::from_iter(versions)))?)
}
