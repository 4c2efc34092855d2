#[path = "../../../examples/commit/model.rs"]
mod model;

use super::{failure, steps};

#[test]
fn it_has_the_published_numbers_of_states() {
    for (count, states) in [(3, 288), (5, 8832)] {
        let (mut system, workers) = model::system(count, false);
        let mut search = system.search();
        search.never(|state| model::is_split(state, &workers)).assert_holds();
        assert_eq!(search.states(), states);
    }
}

#[test]
fn a_hasty_coordinator_fails_in_five_steps_that_replay() {
    let (mut system, workers) = model::system(3, true);
    let mut search = system.search();
    let trace = failure(search.never(|state| model::is_split(state, &workers)));
    // A vote is sent and noted, the decision is made and adopted, and another worker gives up.
    assert_eq!(steps(&trace).len(), 5, "{trace}");
    assert!(model::is_split(&search.replay(trace.steps()).unwrap(), &workers));
    assert!(trace.test().contains("    \"worker0 gets Prepare\",\n"));
    roxmltree::Document::parse(&trace.svg()).unwrap();

    let (mut mended, _) = model::system(3, false);
    assert!(mended.search().replay(trace.steps()).unwrap_err().to_string().contains("cannot happen"));
}
