//! The service. It knows neither where its requests come from, nor what does the work.

use std::path::PathBuf;

use scaena::action::Ending;
use scaena::prelude::*;

/// What a file is expected to cost, in seconds.
const OPENING: Time = 0.002;
const BYTES_IN_A_SECOND: f64 = 200e6;
/// Files up to this size go first, so that they do not wait behind a large one.
const SMALL: u64 = 1 << 20;

pub struct Request {
    pub path: PathBuf,
    pub bytes: u64,
}

impl Task for Request {
    type Output = u32;
}

#[derive(Clone)]
pub struct Receipt {
    pub path: PathBuf,
    pub checksum: Result<u32, String>,
}

enum Event {
    Requested(Request),
    Ended(Done<Request>),
}

struct Service {
    workers: PoolHandle<Request>,
    receipts: Port<Receipt>,
}

impl Actor for Service {
    type Message = Event;

    fn handle(&mut self, event: Event, cx: &mut Context<Event>) -> Result<()> {
        match event {
            Event::Requested(request) => {
                let (work, is_small) =
                    (OPENING + request.bytes as f64 / BYTES_IN_A_SECOND, request.bytes <= SMALL);
                cx.submit(
                    self.workers,
                    Action::new(request).work(work).priority(is_small.into()),
                    Event::Ended,
                );
            }
            Event::Ended(done) => {
                let checksum = match done.ending {
                    Ending::Completed(checksum) => Ok(checksum),
                    Ending::Failed(cause) => Err(cause),
                    Ending::Stopped => Err("it was stopped".into()),
                };
                cx.send(self.receipts, Receipt { path: done.task.path, checksum });
            }
        }
        Ok(())
    }
}

/// Returns where requests go in, and where receipts come out.
pub fn build(model: &Model) -> (Addr<Request>, Port<Receipt>) {
    let (workers, receipts) = (model.pool("workers"), model.port("receipts"));
    model.quantiles(model.measure(workers).response, [0.95]);
    let service = model.add("service", Service { workers, receipts });
    (model.adapt(service, Event::Requested), receipts)
}
