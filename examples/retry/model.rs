//! A client that repeats a request which has had no reply in time, over a link that loses one request in ten.

use scaena::petri::Verdict;
use scaena::prelude::*;

petri_net! {
    /// Its data is the time-out.
    pub net Retry(Time) {
        places { idle = 1, waiting, sent, request, working, reply }

        ask:      idle -> waiting + sent     within 1.0..=5.0;
        carry:    sent -> request            weight 9;
        lose:     sent -> ()                 weight 1;
        arrive:   request -> working         within 1.0..=3.0;
        answer:   working -> reply           within 1.0..=2.0;
        accept:   waiting + reply -> idle    within 1.0..=3.0;
        time_out: waiting -> waiting + sent  within *self..=*self;

        invariant idle + waiting == 1;
        assert never sent + request + working + reply > 1 with 8.1;
        assert live with 8.1;
    }
}

/// Whether it is certain that no request is repeated while it is still under way, and so served twice.
pub fn has_no_duplicates(time_out: Time) -> Result<Verdict> {
    use RetryPlace::{Reply, Request, Sent, Working};

    let net = Retry::new(time_out).net()?;
    let under_way = [Sent, Request, Working, Reply];
    Ok(net.analysis().never(|marking| under_way.iter().map(|&place| marking[place.into()]).sum::<u64>() > 1))
}

/// Simulates, and counts the replies that were accepted and the requests that were repeated though not lost.
pub fn simulate(model: Model, time_out: Time, until: Time) -> Result<(u64, u64)> {
    use RetryTransition::{Accept, Lose, TimeOut};

    let retry = model.add("retry", Retry::new(time_out));
    let mut run = Simulation::new(model);
    run.run_until(until)?;
    let retry = run.actor(retry);
    Ok((retry.firings(Accept), retry.firings(TimeOut).saturating_sub(retry.firings(Lose))))
}
