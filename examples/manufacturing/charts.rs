//! The four charts. Each state's doc gives its name in the paper's figures.

use scaena::prelude::*;

/// A job that takes an exponential time.
pub type Work = Exp<f64>;

#[derive(Debug)]
pub enum MachineEvent {
    Load,
    Unload,
    Repaired,
}

pub struct MachineData {
    pub processing: Work,
    pub time_to_failure: Work,
    /// The chance that a failure spoils the job.
    pub loss: f64,
}

statechart! {
    /// Processes one job at a time, and fails only while it does.
    pub actor Station(MachineData) on MachineEvent {
        /// W
        state Waiting {
            on Load => Processing;
        }
        /// P
        state Processing {
            after self.processing => Finished;
            after self.time_to_failure => Broken;
        }
        /// WU
        state Finished {
            on Unload => Waiting;
        }
        /// B
        state Broken {
            on Repaired if cx.chance(self.loss) => Waiting;
            on Repaired => Processing;
        }
    }
}

#[derive(Debug)]
pub enum InventoryEvent {
    Put,
    Get,
}

pub struct Stock {
    pub capacity: Limit,
    pub jobs: usize,
    pub level: Level,
}

statechart! {
    /// Holds jobs between the machines.
    pub actor Inventory(Stock) on InventoryEvent {
        initial Count;
        on Put => Count { self.jobs += 1; cx.adjust(self.level, 1.0); }
        on Get => Count { self.jobs -= 1; cx.adjust(self.level, -1.0); }

        choice Count {
            if self.capacity == Limit::At(0) => Absent;
            if self.jobs == 0 => Empty;
            if self.capacity.allows(self.jobs + 1) => Partial;
            else => Full;
        }
        state Empty;
        state Partial;
        state Full;
        /// With no capacity, it is empty and full at once.
        state Absent;
    }
}

/// What the robot and the operator see of the factory.
#[derive(Clone, Copy)]
pub struct Floor {
    pub a: Handle<Station>,
    pub b: Handle<Station>,
    pub inventory: Handle<Inventory>,
}

#[derive(Clone, Copy, PartialEq)]
enum Move {
    UnloadB,
    Transfer,
    LoadB,
    UnloadA,
    LoadA,
}

impl Floor {
    /// The most urgent move that is possible: the paper's Table 1.
    fn next_move(self, cx: &Kernel) -> Option<Move> {
        use InventoryState::{Empty, Full, Partial};
        use StationState::{Finished, Waiting};

        let (a, b, stock) = (cx.state_of(self.a), cx.state_of(self.b), cx.state_of(self.inventory));
        let moves = [
            (Move::UnloadB, b.is_in(Finished)),
            (Move::Transfer, a.is_in(Finished) && b.is_in(Waiting)),
            (Move::LoadB, b.is_in(Waiting) && (stock.is_in(Partial) || stock.is_in(Full))),
            (Move::UnloadA, a.is_in(Finished) && (stock.is_in(Partial) || stock.is_in(Empty))),
            (Move::LoadA, a.is_in(Waiting)),
        ];
        moves.into_iter().find_map(|(next, is_possible)| is_possible.then_some(next))
    }
}

#[derive(Debug)]
pub enum RobotEvent {
    Repaired,
}

pub struct RobotData {
    pub floor: Floor,
    pub handling: Work,
    pub transfer: Work,
    pub time_to_failure: Work,
    pub products: Counter,
}

statechart! {
    /// Moves jobs, and fails only while it does.
    pub actor Robot(RobotData) on RobotEvent {
        /// W
        state Waiting {
            when self.floor.next_move(cx).is_some() => Moving;
        }
        /// P
        state Moving {
            let next: Option<Move> = self.floor.next_move(cx);
            after self.time_to_failure => Broken;
            history Resume;

            initial Decide;
            choice Decide {
                if next == Some(Move::UnloadB) => UnloadingB;
                if next == Some(Move::Transfer) => Transferring;
                if next == Some(Move::LoadB) => LoadingB;
                if next == Some(Move::UnloadA) => UnloadingA;
                else => LoadingA;
            }
            /// U2
            state UnloadingB {
                #[resume] after self.handling => Waiting {
                    cx.send(self.floor.b, MachineEvent::Unload);
                    cx.count(self.products);
                }
            }
            /// UL
            state Transferring {
                #[resume] after self.transfer => Waiting {
                    cx.send(self.floor.a, MachineEvent::Unload);
                    cx.send(self.floor.b, MachineEvent::Load);
                }
            }
            /// L2
            state LoadingB {
                #[resume] after self.handling => Waiting {
                    cx.send(self.floor.inventory, InventoryEvent::Get);
                    cx.send(self.floor.b, MachineEvent::Load);
                }
            }
            /// U1
            state UnloadingA {
                #[resume] after self.handling => Waiting {
                    cx.send(self.floor.a, MachineEvent::Unload);
                    cx.send(self.floor.inventory, InventoryEvent::Put);
                }
            }
            /// L1
            state LoadingA {
                #[resume] after self.handling => Waiting { cx.send(self.floor.a, MachineEvent::Load); }
            }
        }
        /// B
        state Broken {
            on Repaired => Resume;
        }
    }
}

pub struct OperatorData {
    pub floor: Floor,
    pub robot: Handle<Robot>,
    pub repair_a: Work,
    pub repair_b: Work,
    pub repair_robot: Work,
}

statechart! {
    /// Repairs machine B first, then machine A, then the robot.
    pub actor Operator(OperatorData) on () {
        /// W
        state Waiting {
            when cx.state_of(self.floor.b).is_in(StationState::Broken) => RepairingB;
            when cx.state_of(self.floor.a).is_in(StationState::Broken) => RepairingA;
            when cx.state_of(self.robot).is_in(RobotState::Broken) => RepairingRobot;
        }
        /// R
        state Repairing {
            state RepairingB {
                after self.repair_b => Waiting { cx.send(self.floor.b, MachineEvent::Repaired); }
            }
            state RepairingA {
                after self.repair_a => Waiting { cx.send(self.floor.a, MachineEvent::Repaired); }
            }
            state RepairingRobot {
                after self.repair_robot => Waiting { cx.send(self.robot, RobotEvent::Repaired); }
            }
        }
    }
}
