//! Lip sync as a time stream net: how the rule that joins sound and picture sets the pace of playing.
//!
//! ```text
//! audio, 30 to 32 ms ------------------+
//!                                      +--> show
//! decode --> video, 20 to 45 ms -------+
//! ```
//!
//! ```sh
//! cargo run --example lip_sync
//! ```

mod model;

use model::{LipSyncPlace, play};
use scaena::petri::Rule;
use scaena::prelude::*;

const TEN_MINUTES: Time = 600_000.0;

fn main() -> Result<()> {
    scaena_examples::refuse_arguments();
    let audio = LipSyncPlace::Audio.into();
    for rule in [Rule::AndMaster(audio), Rule::Master(audio), Rule::StrongOr, Rule::PureAnd] {
        let (name, playback) = (rule.name(), play(Model::new(), rule, TEN_MINUTES)?);
        match playback.frozen_at {
            Some(time) => println!("{name:<12}freezes at {time:.0} ms, where the two windows do not meet"),
            None => println!("{name:<12}shows a frame every {:.1} ms", TEN_MINUTES / playback.frames as f64),
        }
    }
    Ok(())
}
