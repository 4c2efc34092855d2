//! The stock. Time is in periods.

use scaena::prelude::*;
use scaena::random::Poisson;

const PRICE: f64 = 3.0;
const HOLDING: f64 = 1.0;

#[derive(Parameters)]
pub struct Policy {
    /// Stock below this is made up at the start of a period.
    #[param(default = 20)]
    low: i32,
    /// The level to which it is made up.
    #[param(default = 53)]
    high: i32,
    /// The mean demand of a period.
    #[param(default = 25, min = 0.001)]
    demand: f64,
    /// The fixed cost of an order.
    #[param(default = 32, min = 0)]
    setup: f64,
    /// The cost of each unit that is short at the end of a period.
    #[param(default = 5, min = 0)]
    shortage: f64,
}

pub fn build(&Policy { low, high, demand, setup, shortage }: &Policy, model: &Model) -> Result<()> {
    let (demand, costs) = (model.stream("demand", Poisson::new(demand)?), model.tally("period_cost"));
    let (low, high) = (f64::from(low.min(high)), f64::from(high));
    model.process("shop", async move |cx| {
        let mut stock = high;
        loop {
            let mut cost = 0.0;
            if stock < low {
                cost = setup + PRICE * (high - stock);
                stock = high;
            }
            // The cost is recorded in the middle of its period, so that each period is on one side of the warm-up's end.
            cx.delay(0.5).await;
            stock -= cx.sample(demand);
            cx.record(costs, cost + HOLDING * stock.max(0.0) + shortage * (-stock).max(0.0));
            cx.delay(0.5).await;
        }
    });
    model.metric_of("cost", "period_cost");
    Ok(())
}
