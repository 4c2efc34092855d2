//! The controller, which knows the plant only by two addresses.

use scaena::prelude::*;
use serde::{Deserialize, Serialize};

/// Finds the share of impurity in the tank.
pub struct Analysis;

impl Task for Analysis {
    type Output = f64;
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Event {
    Filled,
    /// `None` if the analysis failed.
    Analysed(Option<f64>),
    Drained,
}

pub struct Wiring {
    pub fill: Addr<u64>,
    pub drain: Addr<u64>,
    pub laboratory: PoolHandle<Analysis>,
    pub analysis_time: Stream,
    pub batches: Counter,
    pub impurity: Tally,
}

statechart! {
    /// Makes one batch after another, and lets none go before it has been analysed.
    pub actor Controller(Wiring) on Event {
        state Filling {
            entry { cx.send(self.fill, 1); }
            on Filled => Analysing;
        }
        state Analysing {
            entry {
                let analysis = Action::new(Analysis).work(self.analysis_time);
                cx.submit(self.laboratory, analysis, |done| Event::Analysed(done.output().copied()));
            }
            on Analysed(Some(impurity)) => Draining { cx.record(self.impurity, impurity); }
            on Analysed(None) => Analysing;
        }
        state Draining {
            entry { cx.send(self.drain, 1); }
            on Drained => Filling { cx.count(self.batches); }
        }
    }
}
