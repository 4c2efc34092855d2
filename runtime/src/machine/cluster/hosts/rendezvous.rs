//! Bringing the processes together for one run.
//!
//! Each calls all lower ranks in order, and then answers the higher ones. So one that rank 0 refuses has turned
//! nobody else away.

use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::Secret;
use super::file::Host;
use super::handshake::{Hello, Refusal, Side, Terms, shake};
use crate::machine::ClusterError;

const BETWEEN_CALLS: Duration = Duration::from_millis(20);
const BETWEEN_ACCEPTS: Duration = Duration::from_millis(2);
/// How long a connection may take to open, and a caller to say the next thing.
const PATIENCE: Duration = Duration::from_secs(3);
/// Further callers wait in the listener's queue.
const MOST_HANDSHAKES: usize = 128;

/// A host that has been looked up.
pub(super) struct Site {
    /// As errors name it.
    pub(super) name: String,
    /// Never empty. Those of IPv4 come first, so that all processes prefer the same.
    pub(super) addresses: Vec<SocketAddr>,
}

impl Site {
    pub(super) fn find(rank: usize, host: &Host) -> Result<Self, String> {
        let name = format!("rank {rank} ({host})");
        let found = (&*host.name, host.port).to_socket_addrs();
        let mut addresses: Vec<_> = found.map_err(|cause| format!("cannot find {name}: {cause}"))?.collect();
        addresses.sort_by_key(SocketAddr::is_ipv6);
        if addresses.is_empty() {
            Err(format!("{name} has no address"))
        } else {
            Ok(Self { name, addresses })
        }
    }

    pub(super) fn is_loopback(&self) -> bool {
        self.addresses.iter().all(|address| address.ip().to_canonical().is_loopback())
    }
}

/// The two connections to one other process.
pub(super) struct Link {
    pub(super) data: TcpStream,
    pub(super) heartbeats: TcpStream,
}

/// Many systems give their own name a loopback address, at which other hosts could not reach them.
fn listening_address(sites: &[Site], rank: usize) -> SocketAddr {
    let own = sites[rank].addresses[0];
    if !sites[rank].is_loopback() || sites.iter().all(Site::is_loopback) {
        return own;
    }
    let any: IpAddr = if own.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    SocketAddr::new(any, own.port())
}

pub(super) fn listen(sites: &[Site], rank: usize) -> Result<TcpListener, String> {
    TcpListener::bind(listening_address(sites, rank))
        .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
        .map_err(|cause| format!("this process is {}, and cannot listen there: {cause}", sites[rank].name))
}

pub(super) struct Rendezvous<'a> {
    pub(super) sites: &'a [Site],
    pub(super) rank: usize,
    pub(super) terms: Terms,
    pub(super) secret: &'a Secret,
    pub(super) timeout: Duration,
}

impl Rendezvous<'_> {
    /// A link for each rank but this one.
    pub(super) fn connect(&self, listener: &TcpListener) -> Result<Vec<Option<Link>>, ClusterError> {
        let start = Instant::now();
        let link = |rank| {
            Ok(Some(Link { data: self.call(rank, false, start)?, heartbeats: self.call(rank, true, start)? }))
        };
        let mut links = (0..self.rank).map(link).collect::<Result<Vec<_>, ClusterError>>()?;
        links.push(None);
        links.extend(self.answer(listener, start)?);
        Ok(links)
    }

    fn hello(&self, is_for_heartbeats: bool) -> Hello {
        Hello { rank: self.rank, is_for_heartbeats, terms: self.terms }
    }

    fn call(&self, rank: usize, is_for_heartbeats: bool, start: Instant) -> Result<TcpStream, ClusterError> {
        let Site { name, addresses } = &self.sites[rank];
        let left = || self.timeout.saturating_sub(start.elapsed()).max(BETWEEN_CALLS);
        let attempt = |address| {
            let mut stream = TcpStream::connect_timeout(address, left().min(PATIENCE))?;
            prepare(&stream, left())?;
            match shake(&mut stream, Side::Caller, self.hello(is_for_heartbeats), self.secret)?.rank {
                other if other == rank => Ok(stream),
                other => Err(Refusal::Final(format!("it says that it is rank {other}"))),
            }
        };
        let mut last_cause = String::new();
        for (tries, address) in addresses.iter().cycle().enumerate() {
            if tries > 0 && start.elapsed() >= self.timeout {
                break;
            }
            match attempt(address) {
                Ok(stream) => return Ok(stream),
                Err(Refusal::Final(cause)) => {
                    return Err(ClusterError::Setup(format!("cannot join {name}: {cause}")));
                }
                Err(Refusal::ForNow(cause)) => last_cause = cause,
            }
            thread::sleep(BETWEEN_CALLS);
        }
        Err(ClusterError::Lost(format!("{name} did not join within {:?}: {last_cause}", self.timeout)))
    }

    /// Each caller gets a thread, so that one which says nothing holds up no other.
    fn answer(&self, listener: &TcpListener, start: Instant) -> Result<Vec<Option<Link>>, ClusterError> {
        let callers = &self.sites[self.rank + 1..];
        let mut streams: Vec<[Option<TcpStream>; 2]> = callers.iter().map(|_| [None, None]).collect();
        let ((report, reports), secret) = (mpsc::channel(), Arc::new(self.secret.clone()));
        let mut last_refusal = String::new();
        while streams.iter().flatten().any(Option::is_none) {
            if start.elapsed() >= self.timeout {
                let absent =
                    callers.iter().zip(&streams).filter(|(_, pair)| pair.iter().any(Option::is_none));
                let names = absent.map(|(site, _)| &*site.name).collect::<Vec<_>>().join(" and ");
                let text = format!("{names} did not join within {:?}{last_refusal}", self.timeout);
                return Err(ClusterError::Lost(text));
            }
            let caller = match (Arc::strong_count(&secret) <= MOST_HANDSHAKES).then(|| listener.accept()) {
                Some(Ok(caller)) => Some(caller),
                Some(Err(cause)) if cause.kind() != ErrorKind::WouldBlock => {
                    last_refusal = format!("; this process could not accept a connection: {cause}");
                    None
                }
                _ => None,
            };
            let wait = if caller.is_some() { Duration::ZERO } else { BETWEEN_ACCEPTS };
            if let Some((mut stream, from)) = caller {
                let (report, secret, own) = (report.clone(), secret.clone(), self.hello(false));
                let greet = move || -> Result<_, Refusal> {
                    prepare(&stream, PATIENCE)?;
                    Ok((shake(&mut stream, Side::Listener, own, &secret)?, stream))
                };
                // Without a thread the connection closes, and the caller tries again.
                if let Err(cause) = thread::Builder::new().spawn(move || drop(report.send((from, greet())))) {
                    last_refusal = format!("; this process could not start a thread: {cause}");
                }
            }
            match reports.recv_timeout(wait) {
                Ok((_, Ok((Hello { rank, is_for_heartbeats, .. }, stream)))) => {
                    if let Some(pair) = rank.checked_sub(self.rank + 1).and_then(|at| streams.get_mut(at)) {
                        pair[usize::from(is_for_heartbeats)] = Some(stream);
                    }
                }
                Ok((from, Err(Refusal::Final(cause)))) => {
                    last_refusal = format!("; a process at {} was refused, because {cause}", from.ip());
                }
                Ok((_, Err(Refusal::ForNow(_)))) | Err(_) => {}
            }
        }
        Ok(streams
            .into_iter()
            .map(|[data, heartbeats]| Some(Link { data: data?, heartbeats: heartbeats? }))
            .collect())
    }
}

fn prepare(stream: &TcpStream, timeout: Duration) -> std::io::Result<()> {
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(timeout))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only the rule is asked here: no socket is opened.
    #[test]
    fn a_process_listens_on_loopback_unless_a_host_is_elsewhere() {
        let address = |all: [&str; 2], rank| {
            let sites =
                all.map(|address| Site { name: String::new(), addresses: vec![address.parse().unwrap()] });
            listening_address(&sites, rank).to_string()
        };
        assert_eq!(address(["127.0.0.1:1", "127.0.0.1:2"], 1), "127.0.0.1:2");
        assert_eq!(address(["127.0.1.1:1", "192.0.2.1:2"], 1), "192.0.2.1:2");
        assert_eq!(address(["127.0.1.1:1", "192.0.2.1:2"], 0), "0.0.0.0:1");
    }
}
