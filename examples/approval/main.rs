//! An approval workflow: messages fire its transitions, and its actions hand out work.
//!
//! ```text
//! Submit --> manager --48 h--> director
//!               +-----------------+--Approve--> bank --Paid, within 24 h--> closed
//!               +-----------------+--Reject---------------------------------^
//! ```
//!
//! ```sh
//! cargo run --example approval
//! ```

mod model;

use model::Event::{Approve, Paid, Reject, Submit};
use model::Role::{Director, Manager};
use scaena::prelude::*;

fn main() -> Result<()> {
    scaena_examples::refuse_arguments();
    let stories: [(&str, &[_]); 3] = [
        ("All goes well", &[(0.0, Submit { amount: 80 }), (5.0, Approve(Manager)), (9.0, Paid)]),
        ("The manager is away", &[(0.0, Submit { amount: 300 }), (50.0, Reject)]),
        ("The bank is silent", &[(0.0, Submit { amount: 4000 }), (3.0, Approve(Director))]),
    ];
    for (title, events) in stories {
        let (tasks, is_closed) = model::follow(Model::new(), events)?;
        println!("{title}, and the claim {}:", if is_closed { "is closed" } else { "stays open" });
        for (time, task) in tasks {
            println!("{time:6} h  {task:?}");
        }
    }
    Ok(())
}
