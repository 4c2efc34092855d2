//! Seeded models that do all that a model can, and must do the same wherever they run.

use scaena::kernel::{Migrate, PartitionId};
use scaena::prelude::*;
use serde::{Deserialize, Serialize};

use crate::common::{everywhere, simulate, spelt_out};

const HORIZON: Time = 30.0;
const DEEDS: [&str; 8] =
    ["spawned", "cancelled", "migrated", "retired", "woken", "tripped", "bagged", "closed"];

#[derive(Clone, Copy, Debug)]
struct Shape {
    seed: u64,
    partitions: usize,
    agents: usize,
    lookahead: Time,
    has_integer_delays: bool,
    has_ticks: bool,
    warm_up: Time,
    /// The chance that a turn stops the run, and that it fails.
    hazards: (f64, f64),
}

impl Shape {
    fn of(seed: u64) -> Self {
        let dice = Model::with_seed(seed);
        let pick = |count: usize| dice.kernel().sample(Uniform::new(0, count).unwrap());
        Self {
            seed,
            partitions: 2 + pick(4),
            agents: 3 + pick(8),
            lookahead: [0.0, 0.0, 0.5, 1.0, 2.0][pick(5)],
            has_integer_delays: pick(2) == 0,
            has_ticks: pick(3) == 0,
            warm_up: [0.0, 0.0, 4.0, 7.3][pick(4)],
            hazards: [(0.0, 0.0), (0.0, 0.0), (0.01, 0.0), (0.0, 0.01), (0.02, 0.02)][pick(5)],
        }
    }
}

fn mix(digest: u64, word: u64) -> u64 {
    (digest.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// What every actor knows.
#[derive(Clone, Serialize, Deserialize)]
struct World {
    /// Agents, keepers and the inputs of atomics.
    addresses: Vec<Addr<u64>>,
    partitions: Vec<PartitionId>,
    has_integer_delays: bool,
    hazards: (f64, f64),
    deeds: [Counter; 8],
    digests: Tally,
}

impl World {
    fn pick<T: Copy>(choices: &[T], cx: &Kernel) -> T {
        choices[cx.sample(Uniform::new(0, choices.len()).unwrap())]
    }

    fn pause(&self, cx: &Kernel) -> Time {
        let pause: f64 = cx.sample(Exp::new(0.8).unwrap());
        if self.has_integer_delays || cx.chance(0.15) { pause.floor() } else { pause }
    }

    fn send(&self, word: u64, cx: &Kernel) {
        cx.send_in(cx.lookahead() + self.pause(cx), Self::pick(&self.addresses, cx), word);
    }

    fn deed(&self, name: &str) -> Counter {
        self.deeds[DEEDS.iter().position(|known| *known == name).unwrap()]
    }

    fn did(&self, deed: &str, cx: &Kernel) {
        cx.count(self.deed(deed));
    }

    /// Mixes a word into a digest with its time, round and place, and has the results depend on that.
    fn note(&self, digest: &mut u64, word: u64, cx: &Kernel) {
        for word in [word, cx.now().to_bits(), cx.round().into(), cx.partition().index() as u64] {
            *digest = mix(*digest, word);
        }
        cx.record(self.digests, (*digest >> 40) as f64);
    }
}

#[derive(Serialize, Deserialize)]
struct Agent {
    world: World,
    digest: u64,
    /// It bounds the run, also where no time passes.
    turns_left: u32,
    is_child: bool,
    timers: Vec<Timer>,
    wakes_at: Option<Time>,
}

impl Agent {
    fn new(world: &World, digest: u64, is_child: bool) -> Self {
        let turns_left = if is_child { 3 } else { 40 };
        Self { world: world.clone(), digest, turns_left, is_child, timers: Vec::new(), wakes_at: None }
    }

    fn turn(&mut self, word: u64, cx: &mut Context<u64>) -> Result<()> {
        let world = &self.world;
        world.note(&mut self.digest, word, cx);
        if self.turns_left == 0 {
            if self.is_child || cx.chance(0.1) {
                world.did("retired", cx);
                cx.retire();
            }
            return Ok(());
        }
        self.turns_left -= 1;
        if cx.now() > 5.0 && cx.chance(world.hazards.0) {
            cx.stop();
        } else if cx.now() > 5.0 && cx.chance(world.hazards.1) {
            return Err(format!("bad luck {}", self.digest).into());
        }
        world.send(self.digest, cx);
        match cx.sample(Uniform::new(0, 12)?) {
            0 | 1 => self.timers.push(cx.schedule(2.0 * world.pause(cx), self.digest)),
            2 => self.timers.push(cx.set_alarm(3.0 * world.pause(cx), self.digest as u32)),
            3 | 4 => {
                let timer = self.timers.pop().unwrap_or_default();
                world.note(&mut self.digest, cx.remaining(timer).map_or(0, f64::to_bits), cx);
                if cx.cancel(timer) {
                    world.did("cancelled", cx);
                }
            }
            5 if !self.is_child => {
                world.did("spawned", cx);
                let child = cx.spawn(Self::new(world, self.digest, true));
                self.world.addresses.push(child.addr());
            }
            6 | 7 => cx.migrate(World::pick(&world.partitions, cx)),
            8 => {
                self.wakes_at = Some(cx.now() + world.pause(cx));
                cx.request_check();
            }
            9 => cx.request_round_end(),
            10 => cx.send(cx.me(), self.digest),
            _ => {}
        }
        Ok(())
    }
}

impl Actor for Agent {
    type Message = u64;

    fn start(&mut self, cx: &mut Context<u64>) -> Result<()> {
        self.turn(0, cx)
    }

    fn handle(&mut self, word: u64, cx: &mut Context<u64>) -> Result<()> {
        self.turn(word, cx)
    }

    fn alarm(&mut self, token: u32, cx: &mut Context<u64>) -> Result<()> {
        self.turn(token.into(), cx)
    }

    fn round_end(&mut self, cx: &mut Context<u64>) -> Result<()> {
        self.world.did("closed", cx);
        self.world.note(&mut self.digest, 1, cx);
        Ok(())
    }

    fn check(&mut self, cx: &mut Context<u64>) -> Result<bool> {
        if self.wakes_at.take_if(|time| cx.now() >= *time).is_none() {
            return Ok(false);
        }
        self.world.did("woken", cx);
        self.turn(2, cx).map(|()| true)
    }

    fn finish(&mut self, cx: &mut Context<u64>) -> Result<()> {
        cx.record(self.world.digests, (self.digest >> 40) as f64 + cx.now());
        Ok(())
    }
}

impl Migrate for Agent {
    fn arrive(&mut self, cx: &mut Context<u64>) -> Result<()> {
        self.world.did("migrated", cx);
        self.world.note(&mut self.digest, 3, cx);
        self.world.addresses.push(cx.me());
        Ok(())
    }
}

/// Waits until its partition's keeper has had two more messages.
struct Sentry {
    world: World,
    received: Shared<u64>,
    threshold: u64,
}

impl Actor for Sentry {
    type Message = ();

    fn start(&mut self, cx: &mut Context<()>) -> Result<()> {
        cx.request_check();
        Ok(())
    }

    fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
        Ok(())
    }

    fn check(&mut self, cx: &mut Context<()>) -> Result<bool> {
        let holds = cx.get(self.received) >= self.threshold;
        if holds {
            self.threshold += 2;
            self.world.did("tripped", cx);
            self.world.send(self.threshold, cx);
            cx.request_check();
        }
        Ok(holds)
    }
}

/// Passes on a digest of each bag, in its order.
struct Mixer {
    world: World,
    digest: u64,
    bags_left: u32,
}

#[devs_atomic(phases(Idle, Busy), inputs(input: u64), outputs(output: u64))]
impl Mixer {
    #[external(_ => Idle | Busy)]
    fn take(&mut self, input: &[u64], cx: &AtomicContext) -> MixerPhase {
        self.digest =
            input.iter().fold(mix(self.digest, cx.now().to_bits()), |digest, &word| mix(digest, word));
        cx.record(self.world.digests, (self.digest >> 40) as f64);
        if input.len() > 1 {
            cx.count(self.world.deed("bagged"));
        }
        self.bags_left = self.bags_left.saturating_sub(1);
        if self.bags_left > 0 { MixerPhase::Busy } else { MixerPhase::Idle }
    }

    #[time_advance(Busy)]
    fn pause(&self) -> f64 {
        (self.digest >> 40) as f64 % 3.0
    }

    #[output(Busy)]
    fn pass(&self, output: &mut Out<u64>) {
        output.send(self.digest);
    }

    #[internal(Busy => Idle)]
    fn rest(&mut self) {}
}

fn build(shape: Shape, model: &Model) -> Result<()> {
    if shape.has_ticks {
        model.set_resolution(0.25);
    }
    if shape.warm_up > 0.0 {
        model.set_warm_up(shape.warm_up);
    }
    model.set_lookahead(shape.lookahead);
    model.migratable::<Agent>();
    // An actor's random numbers follow from its name.
    let name = |kind: &str, index: usize| format!("{kind}{index}_{}", shape.seed);
    let homes: Vec<_> = (0..shape.partitions)
        .map(|at| model.partition(if at == 0 { "main".into() } else { name("part", at) }))
        .collect();
    let agents: Vec<_> =
        (0..shape.agents).map(|at| homes[at % homes.len()].reserve(name("agent", at))).collect();
    let mut world = World {
        addresses: agents.iter().map(|agent: &Handle<Agent>| agent.addr()).collect(),
        partitions: homes.iter().map(|home| home.kernel().partition()).collect(),
        has_integer_delays: shape.has_integer_delays,
        hazards: shape.hazards,
        deeds: DEEDS.map(|deed| model.counter(deed)),
        digests: homes[homes.len() - 1].tally("digests"),
    };
    homes[homes.len() - 1].quantiles(world.digests, [0.5, 0.9]);

    let mut mixers = Vec::new();
    for (at, home) in homes.iter().enumerate() {
        let (received, level) = (home.shared(0), home.level(name("level", at), 0.0));
        let keep = move |word: u64, cx: &mut Context<u64>| {
            cx.update(received, |count| *count += 1);
            cx.record(level, (word >> 56) as f64);
        };
        world.addresses.push(home.add(name("keeper", at), crate::common::does(keep)).addr());
        home.add(name("sentry", at), Sentry { world: world.clone(), received, threshold: 2 });
        mixers.push(home.add(name("mixer", at), Mixer { world: world.clone(), digest: 0, bags_left: 15 }));
    }
    for (at, (home, mixer)) in homes.iter().zip(&mixers).enumerate() {
        for to in [mixers[(at + 1) % mixers.len()].input, mixers[0].input, world.addresses[at % shape.agents]]
        {
            home.connect(
                mixer.output,
                if shape.lookahead > 0.0 { home.delayed(to, shape.lookahead) } else { to },
            );
        }
    }
    world.addresses.extend(mixers.iter().map(|mixer| mixer.input));
    for (at, agent) in agents.into_iter().enumerate() {
        homes[at % homes.len()].install(agent, Agent::new(&world, at as u64, false));
    }
    Ok(())
}

/// `SCAENA_RANDOM_MODELS` asks for more of them.
fn shapes() -> impl Iterator<Item = Shape> {
    (0..std::env::var("SCAENA_RANDOM_MODELS").map_or(40, |count| count.parse().unwrap())).map(Shape::of)
}

#[test]
fn random_models_give_the_same_results_on_every_machine() {
    let (mut deeds, mut stopped, mut failed) = ([0.0; DEEDS.len()], 0, 0);
    for shape in shapes() {
        println!("{shape:?}");
        let build = move |model: &Model| build(shape, model);
        let outcome = everywhere(HORIZON, build);
        for pause in [4.0, 9.6] {
            assert_eq!(
                spelt_out(&simulate(&build, &[pause, HORIZON])),
                spelt_out(&outcome),
                "paused at {pause}"
            );
        }
        match outcome {
            Ok(results) => {
                stopped += u32::from(results.now() < HORIZON);
                deeds.iter_mut().zip(DEEDS).for_each(|(sum, deed)| *sum += results.get(deed).unwrap());
            }
            Err(error) => {
                assert!(error.contains("bad luck"), "{error}");
                failed += 1;
            }
        }
    }
    assert!(
        deeds.iter().all(|&sum| sum >= 20.0) && stopped >= 2 && failed >= 2,
        "{deeds:?} {stopped} {failed}"
    );
}

#[test]
fn random_models_of_one_partition_do_too() {
    for shape in shapes().map(|shape| Shape { partitions: 1, ..shape }) {
        println!("{shape:?}");
        let outcome = everywhere(HORIZON, move |model: &Model| build(shape, model));
        assert!(outcome.err().is_none_or(|error| error.contains("bad luck")));
    }
}
