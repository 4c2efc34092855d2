//! The service at work: one thread finds the files, the workers read them, and another thread takes the receipts.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::thread;

use scaena::action::{FixedPriority, Pool, Progress};
use scaena::kernel::Inlet;
use scaena::prelude::*;

use super::model::{self, Receipt, Request};

/// The CRC-32 of a file. After each block it can be preempted.
fn checksum(request: &Request, progress: &Progress) -> Result<u32> {
    let (mut file, mut hasher) = (File::open(&request.path)?, crc32fast::Hasher::new());
    let (mut block, mut done) = (vec![0; 1 << 16], 0);
    while let read @ 1.. = file.read(&mut block)? {
        hasher.update(&block[..read]);
        done += read as u64;
        progress.checkpoint(done as f64 / request.bytes as f64)?;
    }
    Ok(hasher.finalize())
}

/// Drops the inlet when it returns, so that the run ends with the last file.
fn find_files(folder: &Path, inlet: Inlet<Request>) {
    for entry in walkdir::WalkDir::new(folder) {
        let path = match entry {
            Ok(entry) if !entry.file_type().is_file() => continue,
            Ok(entry) => entry.into_path(),
            // Its receipt will say why it cannot be read.
            Err(error) => error.path().unwrap_or(folder).to_owned(),
        };
        let bytes = path.metadata().map_or(0, |metadata| metadata.len());
        let Ok(()) = inlet.send(Request { path, bytes }) else { break };
    }
}

/// Gives `take` each receipt, and stops early if that returns `false`.
pub fn run(folder: &Path, workers: usize, mut take: impl FnMut(Receipt) -> bool + Send) -> Result<Results> {
    let model = Model::new();
    let (service, receipts) = model::build(&model);
    let (inlet, outlet) = (model.inlet("requests", service, 64), model.outlet(receipts));

    let environment =
        Environment::new().pool("workers", Pool::of(workers).scheduler(FixedPriority)).real(checksum);
    let mut run = RealTime::new(model).environment(environment);
    let remote = run.remote();
    thread::scope(|scope| {
        scope.spawn(|| find_files(folder, inlet));
        scope.spawn(move || {
            if !outlet.into_iter().all(|(_, receipt)| take(receipt)) {
                remote.stop();
            }
        });
        let results = run.run().and_then(|()| run.finish());
        // This closes the outlet.
        drop(run);
        Ok(results?)
    })
}
