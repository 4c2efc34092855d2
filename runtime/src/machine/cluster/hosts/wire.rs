//! The connection that timely uses.
//!
//! Timely's threads panic when a socket fails. This one never does: it passes on only whole frames, ends as if the
//! other side had said goodbye, and leaves it to the heartbeats to say what went wrong.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use timely::communication::Hooks;
use timely::communication::allocator::zero_copy::initialize::{
    CommsGuard, initialize_networking_from_sockets,
};
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::networking::MessageHeader;

use crate::machine::cluster::dataflow::{Channels, between_threads};

const CHUNK: usize = 1 << 16;

/// A socket, and when it failed.
pub(super) struct Socket {
    pub(super) stream: TcpStream,
    pub(super) broken_at: OnceLock<Instant>,
}

pub(super) struct Wire {
    socket: Arc<Socket>,
    buffer: Vec<u8>,
    /// The buffer has been passed on up to `passed`, holds whole frames up to `whole`, and data up to `filled`.
    passed: usize,
    whole: usize,
    filled: usize,
    has_ended: bool,
}

/// The channels of this process's workers, and what waits for timely's threads when it is dropped.
pub(super) fn connect(
    wires: Vec<Option<Wire>>,
    rank: usize,
    workers: usize,
) -> io::Result<(Vec<Channels>, CommsGuard)> {
    let (channels, guard) =
        initialize_networking_from_sockets(between_threads(workers), wires, rank, workers, Hooks::default())?;
    Ok((channels.into_iter().map(Channels::Hosts).collect(), guard))
}

impl Wire {
    pub(super) fn new(socket: Arc<Socket>) -> Self {
        Self { socket, buffer: Vec::new(), passed: 0, whole: 0, filled: 0, has_ended: false }
    }

    /// Reads once, when all whole frames have been passed on.
    fn fill(&mut self) -> io::Result<()> {
        if self.whole > 0 {
            self.buffer.copy_within(self.whole..self.filled, 0);
            (self.passed, self.whole, self.filled) = (0, 0, self.filled - self.whole);
        }
        self.buffer.resize(self.buffer.len().max(self.filled + CHUNK), 0);
        match (&self.socket.stream).read(&mut self.buffer[self.filled..]) {
            Ok(length @ 1..) => self.filled += length,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => {
                self.socket.broken_at.get_or_init(Instant::now);
                self.buffer.clear();
                MessageHeader {
                    channel: 0,
                    source: 0,
                    target_lower: 0,
                    target_upper: 0,
                    length: 0,
                    seqno: 0,
                }
                .write_to(&mut self.buffer)?;
                self.filled = self.buffer.len();
            }
        }
        while !self.has_ended
            && let Some(header) = MessageHeader::try_read(&self.buffer[self.whole..self.filled])
        {
            self.whole += header.required_bytes();
            self.has_ended = header.length == 0;
        }
        Ok(())
    }
}

impl Read for Wire {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.passed == self.whole && !self.has_ended {
            self.fill()?;
        }
        let length = (&self.buffer[self.passed..self.whole]).read(into)?;
        self.passed += length;
        Ok(length)
    }
}

impl Write for Wire {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.socket.broken_at.get().is_none() && (&self.socket.stream).write_all(bytes).is_err() {
            self.socket.broken_at.get_or_init(Instant::now);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Wire {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Self::new(self.socket.clone()))
    }

    /// Timely asks for a socket that blocks, which this one does.
    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        self.socket.stream.shutdown(how).or(Ok(()))
    }
}
