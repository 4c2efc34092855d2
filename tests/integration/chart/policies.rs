//! Choosing among enabled transitions by a policy.

use scaena::chart::{Candidate, Policy};
use scaena::prelude::*;

/// Sends the chart `count` events, and returns it with the run.
fn drive<C: Actor<Message = ()>>(chart: C, count: u32) -> Result<(Simulation, Handle<C>), RunError> {
    let model = Model::with_seed(1);
    let chart = model.add("chart", chart);
    (0..count).for_each(|_| model.kernel().send(chart, ()));
    let mut run = Simulation::new(model);
    run.run()?;
    Ok((run, chart))
}

statechart! {
    #[policy(Random)]
    actor Die((f64, [u32; 4])) on () {
        state Only {
            let heavy: u8 = 3;
            on _ => { self.1[0] += 1; }
            #[weight(heavy)] on _ => { self.1[1] += 1; }
            #[weight(self.0)] on _ => { self.1[2] += 1; }
            #[weight(100)] on _ if false => { self.1[3] += 1; }
        }
    }
}

#[test]
fn random_follows_the_weights_of_the_enabled_transitions() {
    let (run, die) = drive(Die::new((0.0, [0; 4])), 4000).unwrap();
    let [light, heavy, weightless, disabled] = run.actor(die).data().1;
    assert_eq!((light + heavy, weightless, disabled), (4000, 0, 0));
    // The binomial's deviation is 27.
    assert!(light.abs_diff(1000) < 110, "{light}");
}

#[test]
fn a_weight_that_is_negative_or_not_finite_is_an_error() {
    for weight in [-1.0, f64::NAN, f64::INFINITY] {
        let error = drive(Die::new((weight, [0; 4])), 1).err().unwrap().to_string();
        assert!(error.contains(&format!("the weight of `Only on _` is {weight}")), "{error}");
    }
}

struct Nth(Option<usize>);

impl<S: State> Policy<S> for Nth {
    fn choose(&self, _: &[Candidate<S>], _: &Kernel) -> Option<usize> {
        self.0
    }
}

#[test]
fn a_policy_of_the_user_picks_one_or_passes_the_event_up() {
    statechart! {
        actor Picker(Option<usize>) on () {
            on _ => Passed;
            #[policy(Nth(*self))]
            state Asking { on _ => First; on _ => Second; }
            state First; state Second; state Passed;
        }
    }
    let leaf = |index| drive(Picker::new(index), 1).map(|(run, chart)| run.actor(chart).leaves().next());
    assert_eq!(leaf(Some(1)).unwrap(), Some(PickerState::Second));
    assert_eq!(leaf(None).unwrap(), Some(PickerState::Passed));
    assert!(leaf(Some(2)).unwrap_err().to_string().contains("the index 2 among 2 transitions"));
}
