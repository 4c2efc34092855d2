//! Guards on the net's data and on the rest of the model.

use scaena::prelude::*;

use super::{listen, run_until};

petri_net! {
    net Budget(u32) {
        places { wishes = 9 }
        earn: () -> ()      after 2 { *self += 1; }
        buy:  wishes -> ()  if *self >= 2 after 0.5 { *self -= 2; }
    }
}

#[test]
fn an_action_that_changes_the_data_starts_a_guarded_clock() {
    let model = Model::new();
    let bought = listen(&model, model.add("budget", Budget::new(0)).buy);
    assert_eq!(bought(&run_until(model, 9.0)), [4.5, 8.5]);
}

petri_net! {
    net Oven(Shared<bool>) {
        places { dough = 1 }
        bake: dough -> () if cx.get(*self) after 5;
    }
}

struct Switch(Shared<bool>);

impl Actor for Switch {
    type Message = bool;

    fn handle(&mut self, is_on: bool, cx: &mut Context<bool>) -> Result<()> {
        cx.set(self.0, is_on);
        Ok(())
    }
}

/// When the oven has baked, if its power is switched at these times: before its clock starts, or after.
fn baked(switchings: &[(Time, bool)]) -> Vec<Time> {
    let [early, late] = [false, true].map(|starts_first| {
        let model = Model::new();
        let power = model.shared(true);
        let (oven, switch) = (model.add("oven", Oven::new(power)), model.add("switch", Switch(power)));
        let baked = listen(&model, oven.bake);
        let mut run = if starts_first { run_until(model, 0.5) } else { Simulation::new(model) };
        switchings.iter().for_each(|&(time, is_on)| _ = run.kernel().send_at(time, switch, is_on));
        run.run().unwrap();
        baked(&run)
    });
    assert_eq!(early, late);
    early
}

#[test]
fn a_guard_that_turns_false_stops_the_clock() {
    assert_eq!(baked(&[]), [5.0]);
    assert_eq!(baked(&[(3.0, false), (4.0, true)]), [9.0]);
}

#[test]
fn a_guard_that_turns_false_as_the_clock_runs_out_holds_the_firing_back() {
    assert_eq!(baked(&[(5.0, false), (6.0, true)]), [11.0]);
}

statechart! {
    actor Light on () {
        state Red { after 3.0 => Green; }
        state Green { after 2.5 => Red; }
    }
}

petri_net! {
    net Road(Handle<Light>) {
        places { cars = 4 }
        cross: cars -> () after 1 if cx.state_of(*self).is_in(LightState::Green);
    }
}

#[test]
fn a_guard_follows_the_state_of_a_chart() {
    let model = Model::new();
    let light = model.add("light", Light::new());
    let crossed = listen(&model, model.add("road", Road::new(light)).cross);
    assert_eq!(crossed(&run_until(model, 20.0)), [4.0, 5.0, 9.5, 10.5]);
}
