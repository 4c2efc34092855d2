//! The life of one expense claim. Time is in hours.

use scaena::prelude::*;

/// The most that a manager may approve.
const MANAGERS_LIMIT: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Manager,
    Director,
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    Submit { amount: u32 },
    Approve(Role),
    Reject,
    Paid,
}

/// Work that the workflow hands to the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Review(Role),
    Pay(u32),
    TellOfRejection,
    /// A deadline has passed.
    Chase(ClaimTransition),
}

pub struct File {
    amount: u32,
    tasks: Addr<Task>,
}

petri_net! {
    /// A manager has two days, and then the claim goes to a director. The bank has one day.
    pub net Claim(File) on Event {
        places { draft = 1, submitted, with_manager, with_director, approved, paying, rejected, closed }

        submit:   draft -> submitted  on Submit { amount } { self.amount = amount; }
        delegate: submitted -> with_manager  if self.amount <= MANAGERS_LIMIT priority 1 {
            cx.send(self.tasks, Task::Review(Role::Manager));
        }
        refer:    submitted -> with_director  { cx.send(self.tasks, Task::Review(Role::Director)); }
        escalate: with_manager -> with_director  after 48.0 { cx.send(self.tasks, Task::Review(Role::Director)); }

        manager_approves:  with_manager -> approved   on Approve(_);
        manager_rejects:   with_manager -> rejected   on Reject;
        director_approves: with_director -> approved  on Approve(Role::Director);
        director_rejects:  with_director -> rejected  on Reject;

        tell:   rejected -> closed  { cx.send(self.tasks, Task::TellOfRejection); }
        pay:    approved -> paying  { cx.send(self.tasks, Task::Pay(self.amount)); }
        settle: paying -> closed    on Paid within ..=24.0;

        invariant draft + submitted + with_manager + with_director + approved + paying + rejected + closed == 1;
        assert never paying > 0 && rejected > 0;
    }
}

/// What a claim asks for, and when, if these events come to it. Also says whether it was closed.
pub fn follow(model: Model, events: &[(Time, Event)]) -> Result<(Vec<(Time, Task)>, bool)> {
    let tasks = model.probe();
    let claim = model.add("claim", Claim::new(File { amount: 0, tasks: tasks.addr() }));
    model.connect(claim.violations(), model.adapt(tasks, Task::Chase));

    let mut run = Simulation::new(model);
    for &(time, event) in events {
        run.kernel().send_at(time, claim, event);
    }
    run.run()?;
    Ok((run.actor(tasks).messages().to_vec(), run.actor(claim).tokens(ClaimPlace::Closed) == 1))
}
