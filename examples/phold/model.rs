//! The actors, and how they are dealt to the partitions.

use std::rc::Rc;

use scaena::prelude::*;

#[derive(Clone, Parameters)]
pub struct Phold {
    /// The actors, each of which starts with one message.
    #[param(default = 1024, min = 1, max = 1_000_000)]
    pub actors: u32,
    /// The partitions that the actors are dealt to in turn.
    #[param(default = 8, min = 1, max = 4096)]
    pub partitions: u32,
    /// What every delay has beside its exponential part.
    #[param(default = 1.0, min = 0.0)]
    pub lookahead: f64,
    /// Rounds the exponential part down to a whole number, so that many messages tie.
    pub integer_delays: bool,
}

/// It never changes, so all partitions may read it.
struct Common {
    everyone: Vec<Handle<Node>>,
    choice: Uniform<usize>,
    pause: Exp<f64>,
    parameters: Phold,
    events: Counter,
    checksum: Counter,
}

struct Node {
    common: Rc<Common>,
    index: u32,
    /// Of the time and the sender of every message so far, in order.
    digest: u64,
}

impl Node {
    fn delay(&self, cx: &Kernel) -> Time {
        let (pause, phold) = (cx.sample(&self.common.pause), &self.common.parameters);
        phold.lookahead + if phold.integer_delays { pause.floor() } else { pause }
    }
}

impl Actor for Node {
    /// The sender's index.
    type Message = u32;

    fn start(&mut self, cx: &mut Context<u32>) -> Result<()> {
        cx.schedule(self.delay(cx), self.index);
        Ok(())
    }

    fn handle(&mut self, sender: u32, cx: &mut Context<u32>) -> Result<()> {
        self.digest = mix(mix(self.digest, cx.now().to_bits()), sender.into());
        cx.count(self.common.events);
        let next = self.common.everyone[cx.sample(&self.common.choice)];
        cx.send_in(self.delay(cx), next, self.index);
        Ok(())
    }

    fn finish(&mut self, cx: &mut Context<u32>) -> Result<()> {
        // 32 bits from each of a million actors stay below 2^53, so the sum is exact as a figure.
        cx.count_by(self.common.checksum, self.digest >> 32);
        Ok(())
    }
}

fn mix(digest: u64, word: u64) -> u64 {
    (digest.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

pub fn build(phold: &Phold, model: &Model) -> Result<()> {
    model.set_lookahead(phold.lookahead);
    model.portable::<u32>();
    let (events, checksum) = (model.counter("delivered"), model.counter("digests"));
    model.metric("events", move |results| results.count(events));
    model.metric("checksum", move |results| results.count(checksum));

    let name = |index| if index == 0 { "main".into() } else { format!("part{index}") };
    let partitions: Vec<_> = (0..phold.partitions).map(|index| model.partition(name(index))).collect();
    let homes = || (0..phold.actors).zip(partitions.iter().cycle());
    let everyone: Vec<_> = homes().map(|(index, home)| home.reserve(format!("node{index}"))).collect();
    let (choice, pause) = (Uniform::new(0, everyone.len())?, Exp::new(1.0)?);
    let common = Rc::new(Common { everyone, choice, pause, parameters: phold.clone(), events, checksum });
    for (index, home) in homes() {
        home.install(
            common.everyone[index as usize],
            Node { common: common.clone(), index, digest: index.into() },
        );
    }
    Ok(())
}
