//! How two processes make sure of each other, before either reads anything of a variable length.
//!
//! Each sends a fresh challenge. The caller then sends its greeting, signed together with both challenges, and only
//! if that signature holds does the listener answer with its own. Both compare the two greetings.

use std::io::{self, Read, Write};

use hmac::Mac;
use sha2::{Digest, Sha256};

use super::Secret;
use crate::machine::cluster::job::Job;

/// Changes with the layout of the handshake. All that follows it goes by the version in the terms.
const MAGIC: [u8; 8] = *b"scaena\0\x01";
const CHALLENGE: usize = 32;
const WORDS: usize = 10;
const SIGNATURE: usize = 32;
/// The fingerprint of a model that could not be built. It agrees with any, so that the others hear why.
const UNBUILT: u64 = 0;

/// What all processes of a run must agree on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terms {
    version: u64,
    /// How many runs the cluster has had.
    run: u64,
    processes: u64,
    workers: u64,
    seed: u64,
    replication: u64,
    settings: u64,
    model: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Hello {
    pub(super) rank: usize,
    pub(super) is_for_heartbeats: bool,
    pub(super) terms: Terms,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Caller,
    Listener,
}

#[derive(Debug)]
pub(super) enum Refusal {
    /// Another try may succeed.
    ForNow(String),
    /// The other process is of another run.
    Final(String),
}

impl From<io::Error> for Refusal {
    fn from(cause: io::Error) -> Self {
        Self::ForNow(match cause.kind() {
            io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => "it does not answer".into(),
            io::ErrorKind::UnexpectedEof => "it closed the connection".into(),
            _ => cause.to_string(),
        })
    }
}

fn digest(text: &str) -> u64 {
    Sha256::digest(text).iter().take(8).fold(0, |word, &byte| word << 8 | u64::from(byte))
}

impl Terms {
    pub(super) fn new(job: &Job, run: u64, (processes, workers): (usize, usize), model: Option<u64>) -> Self {
        Self {
            version: digest(env!("CARGO_PKG_VERSION")),
            run,
            processes: processes as u64,
            workers: workers as u64,
            seed: job.seed.0,
            replication: job.seed.1,
            settings: digest(&job.settings),
            model: model.map_or(UNBUILT, |model| model.max(1)),
        }
    }

    fn compare(&self, other: &Self) -> Result<(), Refusal> {
        let numbers = [
            ("number of hosts", other.processes, self.processes),
            ("number of workers", other.workers, self.workers),
            ("seed", other.seed, self.seed),
            ("replication", other.replication, self.replication),
        ];
        Err(Refusal::Final(if other.version != self.version {
            format!("its version of Scaena is not {}", env!("CARGO_PKG_VERSION"))
        } else if other.run != self.run {
            return Err(Refusal::ForNow(format!(
                "it has had {} runs, and this process {}",
                other.run, self.run
            )));
        } else if let Some((name, theirs, ours)) =
            numbers.into_iter().find(|(_, theirs, ours)| theirs != ours)
        {
            format!("its {name} is {theirs}, and not {ours}")
        } else if other.settings != self.settings {
            "it has other parameters or settings".into()
        } else if other.model != self.model && ![other.model, self.model].contains(&UNBUILT) {
            "it has another model".into()
        } else {
            return Ok(());
        }))
    }
}

impl Hello {
    fn to_bytes(self) -> Vec<u8> {
        let Terms { version, run, processes, workers, seed, replication, settings, model } = self.terms;
        let (rank, purpose) = (self.rank as u64, self.is_for_heartbeats.into());
        let words: [u64; WORDS] =
            [version, rank, purpose, run, processes, workers, seed, replication, settings, model];
        words.map(u64::to_le_bytes).concat()
    }

    fn from_bytes(bytes: &[u8; WORDS * 8]) -> Self {
        let [version, rank, purpose, run, processes, workers, seed, replication, settings, model] =
            std::array::from_fn::<_, WORDS, _>(|at| u64::from_le_bytes(bytes.as_chunks().0[at]));
        let terms = Terms { version, run, processes, workers, seed, replication, settings, model };
        Self { rank: usize::try_from(rank).unwrap_or(usize::MAX), is_for_heartbeats: purpose != 0, terms }
    }
}

fn receive<const N: usize>(stream: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

/// Gives the greeting of a process that knows the secret and has the same terms.
pub(super) fn shake(
    stream: &mut (impl Read + Write),
    side: Side,
    own: Hello,
    secret: &Secret,
) -> Result<Hello, Refusal> {
    let mut ours = [0; CHALLENGE];
    getrandom::fill(&mut ours).map_err(|cause| Refusal::Final(format!("there is no randomness: {cause}")))?;
    stream.write_all(&[&MAGIC[..], &ours].concat())?;
    if receive(stream)? != MAGIC {
        return Err(Refusal::ForNow("it does not speak Scaena's protocol".into()));
    }
    let theirs: [u8; CHALLENGE] = receive(stream)?;

    // A signature names its side, so that one which is sent back proves nothing.
    let (is_caller, greeting) = (side == Side::Caller, own.to_bytes());
    let signature = secret.sign(&[&[is_caller.into()], &ours, &theirs, &greeting]).finalize().into_bytes();
    let signed = [&greeting[..], &signature[..]].concat();
    if is_caller {
        stream.write_all(&signed)?;
    }
    let (other, signature) = (receive(stream)?, receive::<SIGNATURE>(stream)?);
    let is_genuine =
        secret.sign(&[&[(!is_caller).into()], &theirs, &ours, &other]).verify_slice(&signature).is_ok();
    if !is_caller {
        stream.write_all(if is_genuine { &signed } else { &[0; WORDS * 8 + SIGNATURE] })?;
    }
    if !is_genuine {
        return Err(Refusal::Final("it has another secret".into()));
    }
    let other = Hello::from_bytes(&other);
    own.terms.compare(&other.terms).map(|()| other)
}

#[cfg(test)]
mod tests {
    use std::net::{TcpListener, TcpStream};

    use super::*;

    const TERMS: Terms = Terms {
        version: 1,
        run: 0,
        processes: 2,
        workers: 1,
        seed: 1,
        replication: 0,
        settings: 5,
        model: 6,
    };

    /// What the caller and the listener make of each other.
    fn meet(terms: Terms, secret: &str) -> [String; 2] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let caller = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        let greet = |mut stream: TcpStream, side, rank, terms, secret: &str| {
            let own = Hello { rank, is_for_heartbeats: false, terms };
            format!(
                "{:?}",
                shake(&mut stream, side, own, &Secret::new(secret.as_bytes())).map(|other| other.rank)
            )
        };
        std::thread::scope(|scope| {
            let heard =
                scope.spawn(|| greet(listener.accept().unwrap().0, Side::Listener, 0, TERMS, "right"));
            [greet(caller, Side::Caller, 1, terms, secret), heard.join().unwrap()]
        })
    }

    #[test]
    fn both_sides_refuse_any_difference() {
        assert_eq!(meet(TERMS, "right"), ["Ok(0)", "Ok(1)"]);
        assert_eq!(meet(Terms { model: UNBUILT, ..TERMS }, "right"), ["Ok(0)", "Ok(1)"]);
        for (terms, secret, cause) in [
            (TERMS, "wrong", "another secret"),
            (TERMS, "", "another secret"),
            (Terms { version: 2, ..TERMS }, "right", "version of Scaena"),
            (Terms { run: 1, ..TERMS }, "right", "ForNow"),
            (Terms { processes: 3, ..TERMS }, "right", "number of hosts"),
            (Terms { workers: 2, ..TERMS }, "right", "number of workers"),
            (Terms { seed: 2, ..TERMS }, "right", "seed"),
            (Terms { replication: 2, ..TERMS }, "right", "replication"),
            (Terms { settings: 2, ..TERMS }, "right", "other parameters"),
            (Terms { model: 2, ..TERMS }, "right", "another model"),
        ] {
            let verdicts = meet(terms, secret);
            assert!(verdicts.iter().all(|verdict| verdict.contains(cause)), "{verdicts:?}");
        }
    }

    #[test]
    fn an_echo_proves_nothing() {
        let own = Hello { rank: 1, is_for_heartbeats: false, terms: TERMS };
        let verdict =
            shake(&mut std::collections::VecDeque::new(), Side::Caller, own, &Secret::new(b"right"));
        assert!(matches!(verdict, Err(Refusal::Final(cause)) if cause.contains("secret")));
    }
}
