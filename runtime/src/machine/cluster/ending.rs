//! What all distributed machines do alike: carrying parcels, and bringing the results together.

use super::ClusterError;
use super::dataflow::{Exchanger, Packet, Peers};
use crate::kernel::Engine;
use crate::kernel::driver::cluster::{Partitioned, Stamp, Worker, reported_error};
use crate::stats::Results;
use crate::time::Key;

/// The label of a packet that holds a cutoff. That of a batch is the partition that it is for.
const CUTOFF: usize = usize::MAX;

pub(super) struct PacketSender {
    /// The earliest cutoff that the others know of.
    announced: Stamp,
}

impl PacketSender {
    pub(super) fn new() -> Self {
        Self { announced: Stamp::MAX }
    }

    pub(super) fn receive(&mut self, worker: &mut Worker, label: usize, bytes: &[u8]) {
        if let (CUTOFF, Ok(cutoff)) = (label, bytes.try_into().map(Stamp::from_le_bytes)) {
            self.announced = self.announced.min(cutoff);
            worker.cut_off(cutoff);
        } else {
            worker.accept(label, bytes);
        }
    }

    pub(super) fn send(&mut self, worker: &Worker, exchanger: &Exchanger<'_>) {
        let (own, count) = (exchanger.peers().index(), exchanger.peers().count());
        worker.take_batches(|label, bytes| exchanger.send(Packet { worker: label % count, label, bytes }));
        if worker.cutoff() < self.announced {
            self.announced = worker.cutoff();
            let packet =
                |worker| Packet { worker, label: CUTOFF, bytes: self.announced.to_le_bytes().into() };
            (0..count).filter(|&other| other != own).for_each(|other| exchanger.send(packet(other)));
        }
    }
}

/// Fails every worker with the first failure of any.
pub(super) fn share_failure(engine: &Engine, peers: &mut Peers) -> Result<(), ClusterError> {
    let own = engine.kernel().first_failure();
    let told = own
        .as_ref()
        .map(|(key, fault)| (*key, fault.kind().to_string(), fault.actor().map(str::to_owned), fault.time()));
    match (peers.gather(&told)?.into_iter().flatten().min_by_key(|told| told.0), own) {
        (None, _) => Ok(()),
        (Some((first, ..)), Some((key, fault))) if key == first => Err(fault.into()),
        (Some((_, cause, actor, time)), _) => Err(reported_error(cause, actor, time).into()),
    }
}

/// Brings all partitions to one time, finishes them, and gives every worker the whole results.
pub(super) fn conclude(mut engine: Engine, limit: Key, peers: &mut Peers) -> Result<Results, ClusterError> {
    share_failure(&engine, peers)?;
    let worker = Worker::of(&mut engine);
    let all = peers.gather(&(worker.clock(), worker.cutoff()))?;
    all.iter().for_each(|&(_, cutoff)| worker.cut_off(cutoff));
    worker.come_to_rest(limit, all.iter().map(|(clock, _)| *clock).max().unwrap_or(0));
    worker.finish();
    let summaries: Vec<_> = worker.kernels().map(|kernel| (kernel.partition(), kernel.summary())).collect();
    share_failure(&engine, peers)?;
    let mut summaries: Vec<_> = peers.gather(&summaries)?.into_iter().flatten().collect();
    summaries.sort_by_key(|(partition, _)| *partition);
    Ok(engine.kernel().combine(summaries.into_iter().map(|(_, summary)| summary).collect()))
}
