//! The hosts file: one line for each process.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::net::{IpAddr, Ipv6Addr};
use std::path::Path;

const MOST_BYTES: u64 = 1 << 20;
const MOST_PROCESSES: usize = 1024;
/// The port of a host's first line, if it gives none. Each further line of that host takes the next.
const FIRST_PORT: u16 = 7400;
const HEADINGS: [&str; 3] = ["host", "hostname", "address"];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Host {
    pub(super) name: String,
    pub(super) port: u16,
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, port } = self;
        if name.contains(':') { write!(f, "[{name}]:{port}") } else { write!(f, "{name}:{port}") }
    }
}

pub(super) fn bytes_of(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes)) {
        Err(cause) => Err(format!("cannot read `{}`: {cause}", path.display())),
        Ok(length) if length as u64 > MOST_BYTES => Err(format!("`{}` is larger than 1 MiB", path.display())),
        Ok(_) => Ok(bytes),
    }
}

pub(super) fn read(path: &Path) -> Result<Vec<Host>, String> {
    parse(&bytes_of(path)?).map_err(|cause| format!("`{}`, {cause}", path.display()))
}

fn parse(bytes: &[u8]) -> Result<Vec<Host>, String> {
    let text = match crate::encoding::detect(bytes).0 {
        encoding if encoding == encoding_rs::WINDOWS_1252 => crate::encoding::mixed(bytes).into(),
        encoding => encoding.decode(bytes).0,
    };
    let (mut hosts, mut columns) = (Vec::<Host>::new(), None);
    for (index, line) in crate::encoding::plain(&text).split('\n').enumerate() {
        let refuse = |cause: String| format!("line {}: {cause}", index + 1);
        let line = line.split('#').next().unwrap_or_default().to_lowercase();
        if let Some(found) = find_columns(&line) {
            if columns.replace(found).is_none() && !hosts.is_empty() {
                return Err(refuse("headings come first; begin a title above them with `#`".into()));
            }
            continue;
        }
        let line = columns.and_then(|columns| pick(&line, columns)).unwrap_or(line);
        let Some((name, port)) = parse_line(&line).map_err(refuse)? else { continue };
        let earlier = hosts.iter().filter(|host| host.name == name).count();
        let host = Host { name, port: port.unwrap_or(FIRST_PORT + earlier as u16) };
        if hosts.contains(&host) {
            return Err(refuse(format!("`{host}` is there twice; each process needs a port of its own")));
        } else if hosts.len() == MOST_PROCESSES {
            return Err(refuse(format!("a cluster has at most {MOST_PROCESSES} processes")));
        }
        hosts.push(host);
    }
    if hosts.is_empty() {
        Err("line 1: there is no host; write `host:port` for each process".into())
    } else {
        Ok(hosts)
    }
}

fn cells(line: &str) -> Vec<&str> {
    line.split([',', ';', '\t', '|']).map(|cell| cell.trim().trim_matches('"')).collect()
}

/// Where the host and the port stand, if this is a line of headings.
fn find_columns(line: &str) -> Option<(usize, Option<usize>)> {
    let cells = Some(cells(line)).filter(|cells| cells.len() > 1);
    let cells =
        cells.unwrap_or_else(|| line.split([' ', ':', '"']).filter(|word| !word.is_empty()).collect());
    let host = cells.iter().position(|cell| HEADINGS.contains(cell))?;
    let port = cells.iter().position(|cell| *cell == "port");
    (port.is_some() || cells.len() == 1).then_some((host, port))
}

/// The host and the port of a table's row, without its other cells.
fn pick(line: &str, (host, port): (usize, Option<usize>)) -> Option<String> {
    let cells = cells(line);
    Some(format!("{},{}", cells.get(host)?, cells.get(port?)?))
}

/// `None` for a blank line.
fn parse_line(line: &str) -> Result<Option<(String, Option<u16>)>, String> {
    let is_gap = |letter: char| letter.is_whitespace() || ",;|\"'\u{feff}\u{200b}\u{1a}".contains(letter);
    let words: Vec<_> = line.split(is_gap).filter(|word| !word.is_empty()).collect();
    let shown: String = line.trim().chars().take(60).flat_map(char::escape_debug).collect();
    let unclear = || format!("`{shown}` is not `host` or `host:port`; begin a comment with `#`");
    let (name, port) = match words[..] {
        [] => return Ok(None),
        [word] if word.parse::<Ipv6Addr>().is_ok() || word.ends_with(']') => (word, None),
        [word] => word.rsplit_once(':').map_or((word, None), |(name, port)| (name, Some(port))),
        [_, slots, ..] if slots.starts_with("slots=") => {
            return Err("`slots` is not read; write one line for each process".into());
        }
        [name, port] | [name, ":", port] => (name.strip_suffix(':').unwrap_or(name), Some(port)),
        _ => return Err(unclear()),
    };
    let name = name.strip_prefix('[').and_then(|name| name.strip_suffix(']')).unwrap_or(name);
    let is_name = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
        && name.bytes().any(|byte| byte.is_ascii_alphabetic());
    match name.parse::<IpAddr>() {
        Ok(address) if address.is_unspecified() => {
            return Err(format!("`{name}` is not the address of one host"));
        }
        Err(_) if !is_name => return Err(unclear()),
        _ => {}
    }
    let read_port = |port: &str| match port.parse::<u16>() {
        Ok(port @ 1..) => Ok(port),
        _ if port.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err(format!("a port is from 1 to 65535, not `{port}`"))
        }
        _ => Err(unclear()),
    };
    Ok(Some((name.to_owned(), port.map(read_port).transpose()?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hosts(text: impl AsRef<[u8]>) -> Result<String, String> {
        Ok(parse(text.as_ref())?.iter().map(Host::to_string).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn files_as_people_save_them_read_like_clean_ones() {
        let wide = |bom: &str| {
            format!("{bom}a:1\r\nb:2").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()
        };
        let texts = [
            "a:1\nb:2\n",
            "\u{feff}A:1\r\n\r\n  b:2  # the second\r\n",
            "# rack 4\ra 1\rb\t2",
            "Host;Port\n\"a\";1;\n\"b\";2;\n;;\n",
            "a : 1\nb: 2",
            "port,host,remarks\n1,a,the old one\nport,host,remarks\n2,b,",
            "host port\na 1\nb 2",
        ];
        for text in texts.map(Vec::from).into_iter().chain([wide(""), wide("\u{feff}")]) {
            assert_eq!(hosts(&text).as_deref(), Ok("a:1 b:2"), "{}", String::from_utf8_lossy(&text));
        }
    }

    #[test]
    fn lines_without_a_port_count_up_on_each_host() {
        assert_eq!(
            hosts("a\nb\na\n::1\n[::1]\n[::1]:9").unwrap(),
            "a:7400 b:7400 a:7401 [::1]:7400 [::1]:7401 [::1]:9"
        );
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        let many: String = (0..=MOST_PROCESSES).map(|index| format!("h{index}\n")).collect();
        for (text, expected) in [
            ("# nothing\n", "line 1: there is no host"),
            ("a:1\n\nA:1", "line 3: `a:1` is there twice"),
            ("machines,\nhost,port\na,1", "line 2: headings come first"),
            ("a:70000", "line 1: a port is from 1 to 65535"),
            ("a:0", "line 1: a port is from 1 to 65535"),
            ("a\nour three hosts", "line 2: `our three hosts` is not"),
            ("a,b", "line 1: `a,b` is not"),
            ("node[01-04]", "line 1: `node[01-04]` is not"),
            ("127.0.1:5", "line 1: `127.0.1:5` is not"),
            ("0.0.0.0:5", "line 1: `0.0.0.0` is not the address of one host"),
            ("a slots=4", "line 1: `slots` is not read"),
            (&many, "line 1025: a cluster has at most 1024"),
        ] {
            let error = hosts(text).unwrap_err();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
