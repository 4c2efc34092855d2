//! The same chart in a simulation, where each call is an action that needs one of a few connections.

use scaena::action::Pool;
use scaena::chart::WithTasks;
use scaena::prelude::*;

use super::order::{Call, Notice, Order};
use super::retry::{Failure, Reply};

const ORDERS_PER_SECOND: f64 = 10.0;
const SECONDS_PER_CALL: f64 = 0.1;
const CHANCE_OF_BUSY: f64 = 0.2;

impl Task for Call {
    /// The reference number, or `None` from a busy service.
    type Output = Option<u32>;
}

fn reply(done: Done<Call>) -> Reply {
    done.output().copied().flatten().ok_or(Failure::Busy)
}

/// The figures `seconds`, which an order takes, `shipped`, which is the share that is, and those of the `connections`.
pub fn simulate(connections: usize, orders: u32) -> Result<Results> {
    let model = Model::with_seed(1);
    let (pool, seconds, shipped) =
        (model.pool("connections"), model.tally("seconds"), model.tally("shipped"));
    let (gap, work) = (Exp::new(ORDERS_PER_SECOND)?, Exp::new(1.0 / SECONDS_PER_CALL)?);
    model.process("customers", async move |cx| {
        for number in 0..orders {
            cx.delay(gap).await;
            let order = WithTasks::new(Order::new(number), move |call, cx| {
                cx.submit(pool, Action::new(call).work(work), reply)
            });
            let placed = cx.now();
            cx.restructure(|model| {
                let order = model.add(format!("order{number}"), order);
                model.connect(
                    order,
                    model.add(format!("customer{number}"), Customer { placed, seconds, shipped }),
                );
            });
        }
        Ok(())
    });
    let environment = Environment::new()
        .pool("connections", Pool::of(connections))
        .simulated(|_: &Call, cx| (!cx.chance(CHANCE_OF_BUSY)).then_some(0));
    let mut run = Simulation::new(model).environment(environment);
    run.run()?;
    Ok(run.results())
}

struct Customer {
    placed: Time,
    seconds: Tally,
    shipped: Tally,
}

impl Actor for Customer {
    type Message = Notice;

    fn handle(&mut self, notice: Notice, cx: &mut Context<Notice>) -> Result<()> {
        if notice != Notice::Delayed {
            cx.record(self.seconds, cx.now() - self.placed);
            cx.record(self.shipped, f64::from(notice != Notice::Abandoned));
            cx.retire();
        }
        Ok(())
    }
}
