//! Writes the random charts as calls of `statechart!`.

mod charts;

use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=charts");
    let mut code = String::new();
    let mut makers = Vec::new();
    for seed in 0..charts::COUNT {
        // Serde's code is slow to build, so only some of the charts are saved and restored.
        let storage = if seed % 10 == 0 { "stored" } else { "kept" };
        // Clippy is slow too, so it is given only the first charts.
        let only = if seed < 60 { "" } else { "#[cfg(not(clippy))]" };
        let source = charts::generate(seed);
        code += &format!(
            "{only} mod chart_{seed} {{\nuse super::*;\nstatechart! {{\n{source}}}\nsubject!({storage});\n}}\n"
        );
        makers.push(format!("{only} chart_{seed}::make"));
    }
    code += &format!("pub const MAKERS: &[fn() -> Box<dyn Subject>] = &[{}];\n", makers.join(", "));
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("charts.rs"), code)?)
}
