//! A forest fire: a grid of atomics, each coupled to its neighbours, and counted by phase.
//!
//! `cargo run --release --example fire -- --report fire.html` also shows the fire on a map.

use scaena::{kernel::PortsArray, prelude::*};

pub(crate) const SIDE: usize = 50;

pub(crate) struct Tree {
    pub(crate) burns_for: Time,
    pub(crate) lit_at: Time,
}

#[devs_atomic(phases(Green, Burning, Burnt), inputs(heat: ()), outputs(sparks: ()))]
impl Tree {
    #[external(Green => Burning)]
    fn catch_fire(&mut self, cx: &AtomicContext) {
        self.lit_at = cx.now();
    }

    #[time_advance(Burning)]
    fn burning_time(&self) -> Time {
        self.burns_for
    }

    #[output(Burning)]
    fn spread(&self, sparks: &mut Out<()>) {
        sparks.send(());
    }

    #[internal(Burning => Burnt)]
    fn burn_out(&mut self) {}
}

pub(crate) fn forest(model: &Model) -> Result<PortsArray<TreePorts>> {
    let (cx, cells) = (model.kernel(), Cells::new(SIDE as u32, SIDE as u32));
    let wood = model.stream("wood", Uniform::new(1.0, 9.0)?);
    let trees = model.add_array("tree", SIDE * SIDE, |_| Tree { burns_for: cx.sample(wood), lit_at: 0.0 });
    model.connect_neighbours(trees.iter(), cells, Neighbourhood::Moore(1), |a, b| (a.sparks, b.heat));
    cx.send(trees.at(0).heat, ());

    let (map, all) = (model.grid("map", cells), model.group("trees"));
    for (at, tree) in trees.iter().enumerate() {
        map.place(cx, tree.id(), ((at % SIDE) as i32, (at / SIDE) as i32), ())?;
        all.add(cx, tree);
    }
    let burning = model.measure(all).of(TreePhase::Burning);
    model.metric("burning", move |results| results.mean(burning));
    model.metric("duration", Results::now);
    Ok(trees)
}

fn main() -> ExitCode {
    Experiment::new(|(): &(), model| forest(model).map(drop)).main()
}
