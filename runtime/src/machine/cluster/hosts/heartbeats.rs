//! The heartbeats between processes, which also carry the alarm.
//!
//! A process sends beats, and then one last word: that it is done, or what went wrong.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::rendezvous::{Link, Site};
use super::wire::{Socket, Wire};
use crate::machine::ClusterError;
use crate::machine::cluster::alarm::Alarm;
use crate::machine::cluster::worker_threads::{GRACE, ROUND};

const BETWEEN_BEATS: Duration = Duration::from_millis(100);
pub(super) const LEAST_SILENCE: Duration = Duration::from_millis(500);

const BEAT: u8 = 0;
const DONE: u8 = 1;
/// These three are followed by the length of a text in two bytes, and the text.
const WORKER: u8 = 2;
const SETUP: u8 = 3;
const LOST: u8 = 4;

struct Other {
    heartbeats: Arc<TcpStream>,
    data: Arc<Socket>,
    /// Closes when the thread that listens to the process ends.
    listening: mpsc::Receiver<()>,
}

#[derive(Default)]
pub(super) struct Heartbeats {
    others: Vec<Other>,
    last_beat: Option<Instant>,
    has_sent_ending: bool,
}

impl Heartbeats {
    /// Listens to the other processes from now on, and gives the connections that are timely's.
    pub(super) fn begin(
        &mut self,
        links: Vec<Option<Link>>,
        sites: &[Site],
        silence: Duration,
        alarm: &Alarm,
    ) -> io::Result<Vec<Option<Wire>>> {
        let mut begin = |Link { data, heartbeats }, site: &Site| {
            data.set_read_timeout(None)?;
            heartbeats.set_read_timeout(Some(silence))?;
            heartbeats.set_write_timeout(Some(GRACE))?;
            let (heartbeats, data) =
                (Arc::new(heartbeats), Arc::new(Socket { stream: data, broken_at: OnceLock::new() }));
            let ((is_listening, listening), name, alarm) =
                (mpsc::channel(), site.name.clone(), alarm.clone());
            self.others.push(Other { heartbeats: heartbeats.clone(), data: data.clone(), listening });
            let wire = Wire::new(data.clone());
            thread::Builder::new().name("scaena-heartbeats".into()).spawn(move || {
                listen(&heartbeats, &data, &name, silence).unwrap_or_else(|error| alarm.raise(error));
                drop(is_listening);
            })?;
            Ok(wire)
        };
        links
            .into_iter()
            .zip(sites)
            .map(|(link, site)| link.map(|link| begin(link, site)).transpose())
            .collect()
    }

    /// A process that cannot be written to is found out by the thread that listens to it.
    fn tell(&self, bytes: &[u8]) {
        self.others.iter().for_each(|other| drop((&*other.heartbeats).write_all(bytes)));
    }

    /// Sends a beat if one is due, or passes the alarm on.
    pub(super) fn beat(&mut self, alarm: &Alarm) {
        match alarm.check() {
            _ if self.has_sent_ending => {}
            Err(error) => {
                self.has_sent_ending = true;
                self.tell(&encode(&error));
                self.others.iter().for_each(|other| drop(other.data.stream.shutdown(Shutdown::Both)));
            }
            Ok(()) if self.last_beat.is_none_or(|last| last.elapsed() >= BETWEEN_BEATS) => {
                self.last_beat = Some(Instant::now());
                self.tell(&[BEAT]);
            }
            Ok(()) => {}
        }
    }

    /// Keeps beating while `flush` waits for the last of the data, and then exchanges last words.
    pub(super) fn end(mut self, flush: impl FnOnce() + Send + 'static, alarm: &Alarm) {
        let (is_flushing, flushing) = mpsc::channel::<()>();
        drop(thread::Builder::new().spawn(move || {
            flush();
            drop(is_flushing);
        }));
        while alarm.check().is_ok() && flushing.recv_timeout(ROUND) == Err(mpsc::RecvTimeoutError::Timeout) {
            self.beat(alarm);
        }
        self.beat(alarm);
        if !self.has_sent_ending {
            self.tell(&[DONE]);
        }
        // Closing a socket with unread beats in it could take the last word with it.
        let start = Instant::now();
        for other in &self.others {
            let _ = other.listening.recv_timeout(GRACE.saturating_sub(start.elapsed()));
            let _ = other.heartbeats.shutdown(Shutdown::Both);
        }
    }
}

fn encode(error: &ClusterError) -> Vec<u8> {
    let kind = match error {
        ClusterError::Run(_) | ClusterError::Worker(_) => WORKER,
        ClusterError::Setup(_) => SETUP,
        ClusterError::Lost(_) => LOST,
    };
    let text = error.to_string();
    let length = u16::try_from(text.len()).unwrap_or(u16::MAX);
    [&[kind][..], &length.to_le_bytes(), &text.as_bytes()[..length.into()]].concat()
}

/// Returns when the process is done, or else with what went wrong.
fn listen(mut stream: &TcpStream, data: &Socket, name: &str, silence: Duration) -> Result<(), ClusterError> {
    let lost = |cause: &str| ClusterError::Lost(format!("{name} was lost: {cause}"));
    let mut receive = |bytes: &mut [u8]| {
        stream.read_exact(bytes).map_err(|cause| match cause.kind() {
            io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => {
                lost(&format!("it has been silent for {silence:?}"))
            }
            _ => lost("its connection closed"),
        })
    };
    loop {
        let (mut kind, mut length) = ([0], [0; 2]);
        receive(&mut kind)?;
        let error = match kind[0] {
            // A process that cuts the data off says why at once, so this one has not.
            BEAT if data.broken_at.get().is_some_and(|at| at.elapsed() > GRACE) => {
                return Err(lost("the connection for its data broke"));
            }
            BEAT => continue,
            DONE if data.broken_at.get().is_some() => return Err(lost("the connection for its data broke")),
            DONE => return Ok(()),
            WORKER => ClusterError::Worker,
            SETUP => ClusterError::Setup,
            LOST => ClusterError::Lost,
            _ => return Err(lost("its heartbeats are garbled")),
        };
        receive(&mut length)?;
        let mut text = vec![0; u16::from_le_bytes(length).into()];
        receive(&mut text)?;
        return Err(error(String::from_utf8_lossy(&text).into()));
    }
}
