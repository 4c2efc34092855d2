use scaena::prelude::*;

struct Oven;

#[devs_atomic(phases(Idle, Baking), input(dough: u32), outputs(bread: u32))]
impl Oven {
    #[external(Idle => Baking)]
    fn load(&mut self, _dough: &[u32]) {}

    #[time_advance(Baking)]
    fn baking_time(&self) -> f64 { 20.0 }

    #[output(Baking)]
    fn serve(&self, _bread: &mut Out<u32>) {}

    #[internal(Baking => Idle)]
    fn empty(&mut self) {}
}

fn main() {
    let model = Model::new();
    let oven = model.add("oven", Oven);
    model.connect(oven.bread, oven.dough);
    assert_ne!(OvenPhase::Idle, OvenPhase::Baking);
}
