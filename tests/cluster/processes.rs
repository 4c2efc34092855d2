//! Child processes, which are this test program running one experiment.

use std::fs;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::{Duration, Instant};

use scaena::prelude::*;
use tempfile::TempDir;

use crate::common::{command, does};
use crate::{central_station, phold, tank};

const LINE: &str = "SCAENA_TEST_LINE";
/// Only a hang takes this long.
const FOR_EVER: Duration = Duration::from_secs(120);

#[derive(Parameters)]
struct Trouble {
    /// What the partition `c` does at time 5: `panic`, `hang` or `fail`. `unbuilt` keeps it from being built.
    deed: String,
}

/// Three partitions that tick for ever, and leave the file `running` once all are under way.
fn trouble(trouble: &Trouble, model: &Model) -> Result<()> {
    model.set_lookahead(1.0);
    for name in ["main", "b", "c"] {
        let (home, deed) =
            (model.partition(name), if name == "c" { trouble.deed.clone() } else { String::new() });
        if deed == "unbuilt" && std::env::var("SLURM_PROCID").is_ok_and(|rank| rank == "2") {
            return Err("the input is missing".into());
        }
        let tick = move |(), cx: &mut Context<()>| {
            cx.schedule(1.0, ());
            match &*deed {
                _ if cx.now() != 5.0 => {}
                "panic" => panic!("out of cheese"),
                "hang" => std::thread::sleep(FOR_EVER),
                "fail" => cx.fail("out of luck"),
                _ => fs::write("running", "").unwrap(),
            }
        };
        model.kernel().send(home.add(format!("clock_{name}"), does(tick)), ());
    }
    if std::env::var_os("ANOTHER_MODEL").is_some() {
        model.add("stranger", does(|(), _| {}));
    }
    Ok(())
}

/// The first word names the experiment.
pub fn run_here(line: &str) -> (u8, String, String) {
    match line.split_once(' ').unwrap() {
        ("phold", flags) => command(&phold::experiment(), flags),
        ("central_station", flags) => command(&central_station::experiment(), flags),
        ("tank", flags) => command(&tank::experiment(), flags),
        (_, flags) => command(&Experiment::new(trouble), flags),
    }
}

#[test]
#[ignore = "it is the `main` of the child processes"]
fn child() {
    let Ok(line) = std::env::var(LINE) else { return };
    let (code, out, err) = run_here(&line);
    fs::write(format!("{}.out", std::process::id()), out).unwrap();
    eprint!("{err}");
    std::process::exit(code.into());
}

/// A folder with a hosts file.
pub struct Site {
    folder: TempDir,
    pub addresses: Vec<SocketAddr>,
}

impl Site {
    pub fn new(processes: usize) -> Self {
        // Where the system has many loopback addresses, one of its own keeps the ports free for this site.
        static SITES: AtomicU8 = AtomicU8::new(2);
        let [.., high, low] = std::process::id().to_be_bytes();
        let own = Ipv4Addr::new(127, high, low, SITES.fetch_add(1, Ordering::Relaxed));
        let bind = |_| TcpListener::bind((own, 0)).or_else(|_| TcpListener::bind("127.0.0.1:0")).unwrap();
        let listeners: Vec<_> = (0..processes).map(bind).collect();
        let addresses: Vec<_> = listeners.iter().map(|listener| listener.local_addr().unwrap()).collect();
        let site = Self { folder: tempfile::tempdir().unwrap(), addresses };
        fs::write(
            site.path("hosts"),
            site.addresses.iter().map(|address| format!("{address}\n")).collect::<String>(),
        )
        .unwrap();
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// How errors name a process.
    pub fn name(&self, rank: usize) -> String {
        format!("rank {rank} ({})", self.addresses[rank])
    }

    pub fn start_with(&self, line: &str, variables: &[(&str, &str)]) -> Process {
        let errors = tempfile::NamedTempFile::new_in(&self.folder).unwrap().keep().unwrap();
        let child = Command::new(std::env::current_exe().unwrap())
            .args(["processes::child", "--exact", "--ignored", "--nocapture"])
            .env_remove("SCAENA_SECRET")
            .env_remove("SLURM_PROCID")
            .env_remove("OMPI_COMM_WORLD_RANK")
            .env(LINE, format!("{line} --hosts hosts"))
            .envs(variables.iter().copied())
            .current_dir(&self.folder)
            .stdout(Stdio::null())
            .stderr(errors.0)
            .spawn()
            .unwrap();
        Process { out: self.path(&format!("{}.out", child.id())), err: errors.1, child }
    }

    pub fn start(&self, line: &str, rank: usize) -> Process {
        self.start_with(line, &[("SLURM_PROCID", &rank.to_string())])
    }

    pub fn start_all(&self, line: &str) -> Vec<Process> {
        (0..self.addresses.len()).map(|rank| self.start(line, rank)).collect()
    }

    /// What rank 0 prints, once the others have succeeded in silence.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let mut ends: Vec<_> = self.start_all(line).into_iter().map(Process::end).collect();
        let (code, out, err) = ends.remove(0);
        assert_eq!(code, 0, "{err}");
        ends.into_iter().for_each(|end| assert_eq!(end, (0, String::new(), String::new())));
        out
    }
}

pub fn wait_for<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < FOR_EVER, "it hangs");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// It is killed when it is dropped.
pub struct Process {
    pub child: Child,
    out: PathBuf,
    err: PathBuf,
}

impl Process {
    /// The exit code, standard output and standard error.
    pub fn end(mut self) -> (i32, String, String) {
        let code = wait_for(|| self.child.try_wait().unwrap()).code().unwrap_or(-1);
        (code, fs::read_to_string(&self.out).unwrap_or_default(), fs::read_to_string(&self.err).unwrap())
    }

    #[track_caller]
    pub fn assert_fails(self, cause: &str) {
        let (code, _, err) = self.end();
        assert!(
            code == 1 && err.contains(cause) && !err.contains("timely"),
            "{code}, expected `{cause}`: {err}"
        );
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
