//! All that is asked of timely dataflow. Nothing here is generic over a model, so a model's rebuild leaves it alone.
//!
//! The dataflow is one loop that adds 1 to the stamp. A worker that holds a capability for stamp s can so be heard
//! at s + 1, and the frontier at the loop's input is the least stamp at which anything can still arrive.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::allocator::TcpBuilder;
use timely::communication::{Allocator, Hooks};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::generic::Operator;
use timely::dataflow::operators::{Capability, ConnectLoop, Feedback};
use timely::scheduling::Activator;

use super::ClusterError;
use super::alarm::Alarm;
use crate::kernel::driver::cluster::Stamp;

/// A worker that waits looks at the alarm this often.
const PATIENCE: Duration = Duration::from_millis(50);

/// Bytes for one worker. Timely panics on what it cannot decode, so it is given nothing else.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Packet {
    pub(super) worker: usize,
    pub(super) label: usize,
    pub(super) bytes: Vec<u8>,
}

/// What the operator and its driver share.
#[derive(Default)]
struct Buffers {
    capability: Option<Capability<Stamp>>,
    incoming: Vec<Packet>,
    outgoing: Vec<Packet>,
    /// Where the capability goes once the outgoing packets are sent; `Some(None)` gives it up.
    wanted: Option<Option<Stamp>>,
    /// `None` once nothing can arrive any more.
    frontier: Option<Stamp>,
    activator: Option<Activator>,
}

/// What a worker makes its [`Peers`] of, on its own thread.
pub(super) enum Channels {
    Threads(ProcessBuilder),
    Hosts(TcpBuilder),
}

/// The channels between the workers of one process.
pub(super) fn between_threads(count: usize) -> Vec<ProcessBuilder> {
    let hooks = Hooks::default();
    ProcessBuilder::new_typed_vector(count, hooks.refill, hooks.spill)
}

/// One worker's connection to all the others.
pub(super) struct Peers {
    worker: timely::worker::Worker,
    alarm: Alarm,
    /// Set at each step, as a sign of life.
    has_stepped: Arc<AtomicBool>,
}

/// An exchange of packets, which lasts until every worker has given up its capability.
pub(super) struct Exchanger<'a> {
    peers: &'a mut Peers,
    buffers: Rc<RefCell<Buffers>>,
}

impl Peers {
    pub(super) fn new(channels: Channels, alarm: Alarm, has_stepped: Arc<AtomicBool>) -> Self {
        let allocator = match channels {
            Channels::Threads(channels) => Allocator::Process(channels.build()),
            Channels::Hosts(channels) => Allocator::Tcp(channels.build()),
        };
        let config = timely::WorkerConfig::default().idle_spin(Duration::from_micros(30));
        Self {
            worker: timely::worker::Worker::new(config, allocator, Some(Instant::now())),
            alarm,
            has_stepped,
        }
    }

    pub(super) fn index(&self) -> usize {
        self.worker.index()
    }

    pub(super) fn count(&self) -> usize {
        self.worker.peers()
    }

    /// Every worker must open the same exchanges in the same order. Each starts with a capability for stamp 0.
    pub(super) fn exchange(&mut self) -> Exchanger<'_> {
        let buffers = Rc::new(RefCell::new(Buffers { frontier: Some(0), ..Buffers::default() }));
        let shared = buffers.clone();
        self.worker.dataflow::<Stamp, _, _>(|scope| {
            let (handle, looped) = scope.feedback::<Vec<Packet>>(1);
            let route = Exchange::new(|packet: &Packet| packet.worker as u64);
            let sent = looped.unary_frontier::<CapacityContainerBuilder<Vec<Packet>>, _, _, _>(
                route,
                "partitions",
                |capability, info| {
                    shared.borrow_mut().capability = Some(capability);
                    shared.borrow_mut().activator = Some(scope.activator_for(info.address));
                    move |(input, frontier), output| {
                        let buffers = &mut *shared.borrow_mut();
                        if let Some(capability) =
                            buffers.capability.as_ref().filter(|_| !buffers.outgoing.is_empty())
                        {
                            output.session(capability).give_container(&mut buffers.outgoing);
                            buffers.outgoing.clear();
                        }
                        if let Some(wanted) = buffers.wanted.take() {
                            buffers.capability = buffers
                                .capability
                                .take()
                                .zip(wanted)
                                .map(|(held, stamp)| held.delayed(&stamp.max(*held.time())));
                        }
                        // What arrives may lead to an answer, so it brings a capability of its own.
                        input.for_each(|time, packets| {
                            buffers.incoming.append(packets);
                            let minted = time.retain_least(output.output_index());
                            buffers.capability = buffers
                                .capability
                                .take()
                                .into_iter()
                                .chain(minted)
                                .min_by_key(|held| *held.time());
                        });
                        buffers.frontier = frontier.frontier().first().copied();
                    }
                },
            );
            sent.connect_loop(handle);
        });
        Exchanger { peers: self, buffers }
    }

    /// Gives every worker each one's value, in the order of the workers.
    pub(super) fn gather<T: Serialize + DeserializeOwned>(
        &mut self,
        value: &T,
    ) -> Result<Vec<T>, ClusterError> {
        let garbled =
            |error| ClusterError::Setup(format!("the workers do not understand each other: {error}"));
        let (bytes, label, count) =
            (postcard::to_allocvec(value).map_err(garbled)?, self.index(), self.count());
        let (mut exchanger, mut packets) = (self.exchange(), Vec::new());
        (0..count).for_each(|worker| exchanger.send(Packet { worker, label, bytes: bytes.clone() }));
        while exchanger.frontier().is_some() {
            exchanger.hold(None);
            exchanger.step(None)?;
            packets.extend(exchanger.take());
        }
        exchanger.close()?;
        packets.sort_by_key(|packet| packet.label);
        packets.iter().map(|packet| postcard::from_bytes(&packet.bytes).map_err(garbled)).collect()
    }
}

impl Drop for Peers {
    fn drop(&mut self) {
        self.worker
            .installed_dataflows()
            .into_iter()
            .for_each(|dataflow| self.worker.drop_dataflow(dataflow));
    }
}

impl Exchanger<'_> {
    pub(super) fn peers(&self) -> &Peers {
        self.peers
    }

    pub(super) fn frontier(&self) -> Option<Stamp> {
        self.buffers.borrow().frontier
    }

    pub(super) fn take(&self) -> Vec<Packet> {
        std::mem::take(&mut self.buffers.borrow_mut().incoming)
    }

    /// Sends under the capability that is held now.
    pub(super) fn send(&self, packet: Packet) {
        self.buffers.borrow_mut().outgoing.push(packet);
    }

    /// Promises that what this worker sends next is not for a stamp before this one; with `None`, that it sends
    /// nothing more unless it is sent something.
    pub(super) fn hold(&self, promise: Option<Stamp>) {
        let buffers = &mut *self.buffers.borrow_mut();
        let wanted = promise.map(|promise| promise.saturating_sub(1));
        let moves =
            buffers.capability.as_ref().is_some_and(|held| wanted.is_none_or(|wanted| wanted > *held.time()));
        if moves || !buffers.outgoing.is_empty() {
            buffers.wanted = Some(wanted);
            buffers.activator.iter().for_each(Activator::activate);
        }
    }

    /// Lets timely work, and if it has nothing to do, waits for up to `most`.
    pub(super) fn step(&mut self, most: Option<Duration>) -> Result<(), ClusterError> {
        self.peers.alarm.check()?;
        self.peers.has_stepped.store(true, Ordering::Relaxed);
        self.peers.worker.step_or_park(Some(most.map_or(PATIENCE, |most| most.min(PATIENCE))));
        Ok(())
    }

    /// Waits until timely has let go of the dataflow, once the frontier is empty.
    pub(super) fn close(mut self) -> Result<(), ClusterError> {
        while self.peers.worker.has_dataflows() {
            self.step(None)?;
        }
        Ok(())
    }
}
