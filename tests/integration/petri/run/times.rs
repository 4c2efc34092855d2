//! Drawing a firing time, in dense and in ticked time.

use std::time::Duration;

use scaena::petri::{Interval, Net, Pick};
use scaena::prelude::*;

use super::{assert_near, firings_of, listen, run_until};

/// The gaps between the firings of a lone transition.
fn gaps(resolution: Option<Time>, interval: Interval, pick: Pick, until: Time) -> Vec<Time> {
    let model = Model::with_seed(3);
    resolution.inspect(|&resolution| model.set_resolution(resolution));
    let mut net = Net::builder("Clock");
    net.transition("tick").within(interval);
    let firings = firings_of(model, &net.build().unwrap(), pick, until);
    firings.iter().scan(0.0, |last, &(time, _)| Some(time - std::mem::replace(last, time))).collect()
}

fn share(gaps: &[Time], test: impl Fn(Time) -> bool) -> f64 {
    gaps.iter().filter(|&&gap| test(gap)).count() as f64 / gaps.len() as f64
}

#[test]
fn the_default_is_uniform() {
    let gaps = gaps(None, Interval::new(1.0..=5.0), Pick::Uniform, 30_000.0);
    assert_eq!(share(&gaps, |gap| (1.0..=5.0).contains(&gap)), 1.0);
    assert_near(share(&gaps, |gap| gap < 2.0), 0.25, 0.02);
}

#[test]
fn with_no_upper_end_the_tail_is_exponential_and_latest_is_never() {
    let tail = gaps(None, Interval::new(2.0..), Pick::Uniform, 30_000.0);
    assert_eq!(share(&tail, |gap| gap >= 2.0), 1.0);
    assert_near(share(&tail, |gap| gap > 3.0), (-1.0_f64).exp(), 0.02);
    assert!(gaps(None, Interval::new(2.0..), Pick::Latest, 1e9).is_empty());
}

#[test]
fn an_open_end_is_missed_by_one_float_or_one_tick() {
    let open = Interval::new(1.0..4.0).excluding_earliest();
    let first = |resolution, pick| gaps(resolution, open, pick, 5.0)[0];
    assert_eq!(
        [first(None, Pick::Earliest), first(None, Pick::Latest)],
        [1.0_f64.next_up(), 4.0_f64.next_down()]
    );
    assert_eq!([first(Some(0.5), Pick::Earliest), first(Some(0.5), Pick::Latest)], [1.5, 3.5]);
    assert_eq!(share(&gaps(Some(1.0), open, Pick::Uniform, 500.0), |gap| gap == 2.0 || gap == 3.0), 1.0);
    assert_eq!(gaps(Some(1.0), Interval::ANY.excluding_earliest(), Pick::Earliest, 2.0), [1.0, 1.0]);
}

petri_net! {
    net Draws(Duration) {
        places { a = 1, b = 1, c = 1, d = 1, e = 1 }
        first:  a -> ()  within 1..=3 draw earliest;
        last:   b -> ()  within 1..=3 draw latest;
        own:    c -> ()  within 1..=3 draw |from, to| { let quarter = (to - from) / 4.0; from + quarter };
        minute: d -> ()  after *self;
        chosen: e -> ()  after if cx.tokens(DrawsPlace::A) > 0 { 7.0 } else { 8.0 };
    }
}

#[test]
fn draw_and_after_take_the_users_code() {
    let model = Model::new();
    model.set_unit(Duration::from_secs(10));
    let net = model.add("net", Draws::new(Duration::from_secs(60)));
    let logs = [net.first, net.last, net.own, net.minute, net.chosen].map(|output| listen(&model, output));
    let run = run_until(model, 9.0);
    assert_eq!(logs.map(|log| log(&run)), [[1.0], [3.0], [1.5], [6.0], [7.0]]);
}

petri_net! {
    net Tenths {
        places { steps = 3, taken, prize = 1 }
        step:  steps -> taken           after 0.1;
        claim: 3 * taken + prize -> ()  priority 1;
        lapse: prize -> ()              after 0.3 priority -1;
    }
}

#[test]
fn three_tenths_tie_with_and_without_a_resolution() {
    let claims = |resolution: Option<Time>| {
        let model = Model::new();
        resolution.inspect(|&resolution| model.set_resolution(resolution));
        let net = model.add("net", Tenths::new());
        run_until(model, 1.0).actor(net).firings(TenthsTransition::Claim)
    };
    assert_eq!([claims(Some(0.1)), claims(None)], [1, 1]);
}

petri_net! {
    net Blinker {
        places { off = 1, on }
        light: off -> on  after 0.5;
        fade:  on -> off  after 0.5;
        glow:  ?on -> ()  rate 4;
        hum:   () -> ()   rate 1;
    }
}

#[test]
fn rates_keep_their_ratios_in_a_large_net_and_beside_a_far_larger_one() {
    for largest in [1.0, 1e30] {
        let (model, mut net) = (Model::with_seed(8), Net::builder("Many"));
        let empty = net.place("empty", 0);
        net.transition("never").takes(empty).rate(largest);
        let rates = (0..100).map(|at| f64::from(1 + at % 3));
        let ids: Vec<_> = rates
            .enumerate()
            .map(|(at, rate)| (net.transition(format!("t{at}")).rate(rate).id(), rate))
            .collect();
        let ports = model.add("net", net.build().unwrap());
        let run = run_until(model, 300.0);
        for (id, rate) in ids {
            assert_near(run.actor(&ports).firings(id) as f64, 300.0 * rate, 4.0 * (300.0 * rate).sqrt());
        }
    }
}

#[test]
fn a_rate_holds_while_the_marking_changes_around_it() {
    for is_ticked in [false, true] {
        let model = Model::with_seed(6);
        if is_ticked {
            model.set_resolution(0.001);
        }
        let blinker = model.add("blinker", Blinker::new());
        let run = run_until(model, 10_000.2);
        let blinker = run.actor(blinker);
        assert_near(blinker.firings(BlinkerTransition::Glow) as f64, 20_000.0, 500.0);
        assert_near(blinker.firings(BlinkerTransition::Hum) as f64, 10_000.0, 350.0);
        assert!(blinker.is_enabled(BlinkerTransition::Hum) && !blinker.is_enabled(BlinkerTransition::Glow));
    }
}
