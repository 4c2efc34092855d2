//! A player that shows a frame with each packet of sound. Time is in milliseconds.

use scaena::petri::{NetBuilder, Pick, Rule};
use scaena::prelude::*;

petri_net! {
    /// Sound bears little jitter and pictures bear more, but a picture must be decoded first.
    pub net LipSync {
        places { audio = 1, decoding = 1, video }

        decode: decoding -> video  rate 0.1;
        show:   audio[30.0..=32.0] + video[20.0..=45.0] -> audio + decoding  rule and_master(audio) draw earliest;

        invariant decoding + video == 1;
        assert bounded;
    }
}

/// What came of playing.
pub struct Playback {
    pub frames: u64,
    /// When a time violation froze the player.
    pub frozen_at: Option<Time>,
}

/// Plays the net with another rule in place of its own.
pub fn play(model: Model, rule: Rule, until: Time) -> Result<Playback> {
    let show = LipSyncTransition::Show.into();
    let mut net = NetBuilder::from(LipSync::new().net()?);
    net.edit(show).rule(rule);

    let (player, violations) = (model.add("player", net.build()?.drawn(Pick::Earliest)), model.probe());
    model.connect(player.violations(), violations);
    let mut run = Simulation::new(model);
    run.run_until(until)?;
    let frozen_at = run.actor(violations).messages().first().map(|&(time, _)| time);
    Ok(Playback { frames: run.actor(&player).firings(show), frozen_at })
}
