#[path = "../../../examples/approval/model.rs"]
pub(crate) mod model;

use model::Event::{Approve, Paid, Reject, Submit};
use model::Role::{Director, Manager};
use model::Task::{Chase, Pay, Review, TellOfRejection};
use model::{ClaimTransition, follow};
use scaena::Model;

#[test]
fn a_manager_can_approve_until_the_last_instant() {
    let events = [(1.0, Submit { amount: 1000 }), (49.0, Approve(Manager)), (73.0, Paid)];
    assert_eq!(
        follow(Model::new(), &events).unwrap(),
        (vec![(1.0, Review(Manager)), (49.0, Pay(1000))], true)
    );
}

#[test]
fn after_two_days_only_a_director_decides() {
    let events = [(0.0, Submit { amount: 5 }), (49.0, Approve(Manager)), (50.0, Reject)];
    let tasks = vec![(0.0, Review(Manager)), (48.0, Review(Director)), (50.0, TellOfRejection)];
    assert_eq!(follow(Model::new(), &events).unwrap(), (tasks, true));
}

#[test]
fn a_large_claim_is_paid_once_and_a_silent_bank_is_chased() {
    let events = [(0.0, Submit { amount: 1001 }), (3.0, Approve(Director)), (4.0, Approve(Director))];
    let tasks = vec![(0.0, Review(Director)), (3.0, Pay(1001)), (27.0, Chase(ClaimTransition::Settle))];
    assert_eq!(follow(Model::new(), &events).unwrap(), (tasks, false));
}
