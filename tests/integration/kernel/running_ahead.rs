//! An actor that runs ahead gives the same run as one that waits for its turns.

use proptest::prelude::*;
use scaena::kernel::ext::ContextExt;
use scaena::prelude::*;

use super::script::{Log, at, when};

type Entry = (&'static str, Time, u32);

/// Acts once in each unit of time, and then at the end of that round and of the next.
struct Ticker<W> {
    write: W,
    runs_ahead: bool,
    ticks: u32,
    round_ends_left: u32,
}

impl<W: Fn(Entry) + 'static> Ticker<W> {
    fn go_on(&mut self, cx: &Context<()>) {
        loop {
            if self.round_ends_left > 0 {
                if !(self.runs_ahead && cx.run_ahead_to_round_end()) {
                    return cx.request_round_end();
                }
                self.end_round(cx);
            } else if self.runs_ahead && cx.run_ahead_to(cx.now() + 1.0) {
                self.tick(cx);
            } else {
                cx.set_alarm(1.0, 0);
                return;
            }
        }
    }

    fn tick(&mut self, cx: &Kernel) {
        self.ticks += 1;
        self.round_ends_left = if self.ticks.is_multiple_of(3) { 2 } else { 0 };
        (self.write)(("tick", cx.now(), cx.round()));
    }

    fn end_round(&mut self, cx: &Kernel) {
        self.round_ends_left -= 1;
        (self.write)(("round end", cx.now(), cx.round()));
    }
}

impl<W: Fn(Entry) + 'static> Actor for Ticker<W> {
    type Message = ();

    fn handle(&mut self, (): (), cx: &mut Context<()>) -> Result<()> {
        self.go_on(cx);
        Ok(())
    }

    fn alarm(&mut self, _: u32, cx: &mut Context<()>) -> Result<()> {
        self.tick(cx);
        self.handle((), cx)
    }

    fn round_end(&mut self, cx: &mut Context<()>) -> Result<()> {
        self.end_round(cx);
        self.handle((), cx)
    }
}

fn run(runs_ahead: bool, others: &[u8], watched_until: u32, warm_up: u8, pause: u8) -> (Vec<Entry>, f64) {
    let (model, log) = (Model::new(), Log::new());
    let (level, write) = (model.level("level", 0.0), log.writer());
    let recorder = (model.kernel().share(), log.writer());
    let note = move |entry: Entry| {
        recorder.0.record(level, entry.1);
        recorder.1(entry);
    };
    let ticker = model.add("ticker", Ticker { write: note, runs_ahead, ticks: 0, round_ends_left: 0 });
    model.kernel().send(ticker, ());
    model.set_warm_up(warm_up.into());
    for &time in others {
        let write = write.clone();
        at(&model, f64::from(time) / 2.0, move |cx| write(("other", cx.now(), cx.round())));
    }
    model.add_unnamed(when(move |cx| {
        write(("check", cx.untracked(Kernel::now), cx.round()));
        cx.inspect(ticker, |ticker: &Ticker<_>| ticker.ticks >= watched_until) == Some(true)
    }));
    let mut run = Simulation::new(model);
    run.run_until(pause.into()).unwrap();
    log.writer()(("pause", run.now(), 0));
    run.run_until(30.0).unwrap();
    (log.take(), run.results().mean(level))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn nobody_can_tell(
        others in prop::collection::vec(0..60u8, 0..6),
        watched_until in 0..10u32,
        warm_up in 0..20u8,
        pause in 0..30u8,
    ) {
        let [waiting, ahead] = [false, true].map(|runs_ahead| run(runs_ahead, &others, watched_until, warm_up, pause));
        prop_assert_eq!(waiting, ahead);
    }
}
