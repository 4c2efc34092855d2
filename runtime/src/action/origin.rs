//! How the reports of a pool's threads come into the model, and how a recording keeps them.

use std::cell::{Cell, RefCell};

use super::Ending;
use super::command::Command;
use super::report::{Output, Report};
use crate::kernel::ext::{Origin, Payload, PortableType};
use crate::kernel::{Addr, Kernel, Result};

/// One pool's way in from its threads.
pub(super) struct ReportOrigin {
    pub(super) name: String,
    pub(super) pool: Addr<Command>,
    /// The types of the pool's tasks, each with that of its output.
    pub(super) tasks: RefCell<Vec<(PortableType, PortableType)>>,
    pub(super) has_outputs: Cell<bool>,
}

impl ReportOrigin {
    pub(super) fn take_tasks(&self, task: PortableType, output: PortableType) {
        self.tasks.borrow_mut().push((task, output));
    }
}

impl Origin for ReportOrigin {
    fn name(&self) -> &str {
        &self.name
    }

    fn deliver(&self, payload: Payload, kernel: &Kernel) {
        if let Ok(report) = payload.downcast() {
            kernel.send(self.pool, Command::Report(report));
        }
    }

    fn types(&self) -> Vec<PortableType> {
        self.tasks.borrow().iter().map(|types| types.1).filter(|_| self.has_outputs.get()).collect()
    }

    /// The ticket's number, the share or NaN, a byte for the ending, and the output or the cause of failure.
    fn encode(&self, payload: &Payload, bytes: &mut Vec<u8>, kernel: &Kernel) -> Result<()> {
        let Report { number, share, ending } = payload.downcast_ref().ok_or("a pool gets only reports")?;
        bytes.extend(number.to_le_bytes().into_iter().chain(share.unwrap_or(f64::NAN).to_le_bytes()));
        match ending {
            None => bytes.push(0),
            Some(Ending::Stopped) => bytes.push(1),
            Some(Ending::Failed(cause)) => bytes.extend([2].into_iter().chain(cause.bytes())),
            Some(Ending::Completed(None)) => bytes.push(3),
            Some(Ending::Completed(Some(Output::Bytes(output)))) => bytes.extend([4].iter().chain(output)),
            Some(Ending::Completed(Some(Output::Value(output, tag)))) => {
                bytes.push(4);
                tag.encode(&**output, bytes, kernel)?;
            }
        }
        Ok(())
    }

    fn decode(&self, bytes: &[u8], _: &Kernel) -> Result<Payload> {
        let damaged = "the report of an action is damaged";
        let (number, bytes) = bytes.split_first_chunk().ok_or(damaged)?;
        let (share, bytes) = bytes.split_first_chunk().ok_or(damaged)?;
        let ending = match bytes {
            [0] => None,
            [1] => Some(Ending::Stopped),
            [2, cause @ ..] => Some(Ending::Failed(String::from_utf8_lossy(cause).into())),
            [3] => Some(Ending::Completed(None)),
            [4, output @ ..] => Some(Ending::Completed(Some(Output::Bytes(output.to_vec())))),
            _ => return Err(damaged.into()),
        };
        let share = Some(f64::from_le_bytes(*share)).filter(|share| !share.is_nan());
        Ok(Box::new(Report { number: u64::from_le_bytes(*number), share, ending }))
    }
}
