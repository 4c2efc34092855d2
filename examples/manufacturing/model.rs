//! The factory's parameters, its wiring and its metrics. The rates are the paper's Table 2.

use scaena::prelude::*;

use super::charts::*;

#[derive(Parameters)]
pub struct Factory {
    /// Jobs that machine A processes in a unit of time.
    #[param(default = 10.0, min = 0.0)]
    beta_a: f64,
    /// Jobs that the inventory holds.
    #[param(default = Limit::At(5))]
    capacity: Limit,
}

pub fn build(factory: &Factory, model: &Model) -> Result<()> {
    let station = |name, rate, failure_rate, loss| -> Result<_> {
        let data =
            MachineData { processing: Exp::new(rate)?, time_to_failure: Exp::new(failure_rate)?, loss };
        Ok(model.add(name, Station::new(data)))
    };
    let (products, stock) = (model.counter("products"), model.level("stock", 0.0));
    let floor = Floor {
        a: station("a", factory.beta_a, 1.0, 0.5)?,
        b: station("b", 10.0, 0.5, 0.3)?,
        inventory: model
            .add("store", Inventory::new(Stock { capacity: factory.capacity, jobs: 0, level: stock })),
    };
    let robot = RobotData {
        floor,
        handling: Exp::new(100.0)?,
        transfer: Exp::new(70.0)?,
        time_to_failure: Exp::new(1.0)?,
        products,
    };
    let robot = model.add("robot", Robot::new(robot));
    let operator = OperatorData {
        floor,
        robot,
        repair_a: Exp::new(10.0)?,
        repair_b: Exp::new(15.0)?,
        repair_robot: Exp::new(10.0)?,
    };
    let operator = model.add("operator", Operator::new(operator));

    let (a, b) = (model.measure(floor.a), model.measure(floor.b));
    model.metric("productivity", move |results| results.rate(products));
    for (name, level) in [
        ("utilization_a", a.of(StationState::Processing)),
        ("utilization_b", b.of(StationState::Processing)),
        ("utilization_robot", model.measure(robot).of(RobotState::Moving)),
        ("utilization_operator", model.measure(operator).of(OperatorState::Repairing)),
        ("wait_unload_a", a.of(StationState::Finished)),
        ("wait_unload_b", b.of(StationState::Finished)),
        ("inventory", stock),
    ] {
        model.metric(name, move |results| results.mean(level));
    }
    Ok(())
}
