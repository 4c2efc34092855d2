#[path = "../../../examples/lip_sync/model.rs"]
pub(crate) mod model;

use scaena::Model;
use scaena::petri::Rule;

#[test]
fn each_rule_has_the_period_of_theory() {
    // With a decoding time D of mean 10, these are max(30, D + 20), max(30, D) and max(D, min(30, D + 20)).
    let (audio, beyond) = (model::LipSyncPlace::Audio.into(), |time: f64| 10.0 * (-time / 10.0).exp());
    for (rule, period) in [
        (Rule::AndMaster(audio), 30.0 + beyond(10.0)),
        (Rule::Master(audio), 30.0 + beyond(30.0)),
        (Rule::StrongOr, 30.0 - beyond(10.0) + beyond(30.0)),
    ] {
        let playback = model::play(Model::new(), rule, 300_000.0).unwrap();
        assert!((300_000.0 / playback.frames as f64 - period).abs() < 0.3, "{rule:?}: {}", playback.frames);
        assert_eq!(playback.frozen_at, None);
    }
}

#[test]
fn pure_and_freezes_at_the_first_slow_picture() {
    // Three pictures in ten take over 12 to decode, so 30 in a row are all but impossible.
    let playback = model::play(Model::new(), Rule::PureAnd, 300_000.0).unwrap();
    assert!(playback.frames < 30 && playback.frozen_at > Some(30.0 * playback.frames as f64 + 12.0));
}
