//! Tokio's clock is paused, so the times are exact and nothing waits.

#[path = "../../../examples/connection/driver.rs"]
mod driver;
#[path = "../../../examples/connection/protocol.rs"]
mod protocol;

use protocol::{Connection, ConnectionState};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, duplex};
use tokio::sync::mpsc::{Receiver, channel};
use tokio::time::Instant;

/// The peer writes one answer for each line, then only listens. Returns what it heard as `second line`.
async fn talk(values: Receiver<u32>, answers: &[&str]) -> (Connection, Vec<String>) {
    let ((near, far), epoch) = (duplex(64), Instant::now());
    let peer = async {
        let (mut lines, mut answers, mut heard) = (BufReader::new(far).lines(), answers.iter(), Vec::new());
        while let Some(line) = lines.next_line().await.unwrap() {
            heard.push(format!("{} {line}", epoch.elapsed().as_secs()));
            if let Some(answer) = answers.next() {
                lines.get_mut().write_all(answer.as_bytes()).await.unwrap();
            }
        }
        heard
    };
    let (chart, heard) = tokio::join!(driver::drive(near, values), peer);
    (chart.unwrap(), heard)
}

fn then_close(values: &[u32]) -> Receiver<u32> {
    let (sender, receiver) = channel(256);
    values.iter().for_each(|&value| sender.try_send(value).unwrap());
    receiver
}

#[tokio::test(start_paused = true)]
async fn requests_wait_for_the_handshake_and_keep_their_order() {
    let (chart, heard) = talk(then_close(&[1, 2]), &["", "HELLO\n", "DATA 7\n", "DATA 8\r\n", "BYE\n"]).await;
    assert_eq!(heard, ["0 HELLO", "1 HELLO", "1 DATA 1", "1 DATA 2", "1 BYE"]);
    assert!(chart.is_in(ConnectionState::Closed));
    assert_eq!(chart.data(), &[7, 8]);
}

#[tokio::test(start_paused = true)]
async fn a_silent_peer_is_greeted_three_times() {
    let (chart, heard) = talk(then_close(&[1]), &[]).await;
    assert_eq!(heard, ["0 HELLO", "1 HELLO", "2 HELLO"]);
    assert!(chart.is_in(ConnectionState::TimedOut));
}

#[tokio::test(start_paused = true)]
async fn any_frame_keeps_the_connection_alive() {
    let (_sender, values) = channel(1);
    let (chart, heard) = talk(values, &["HELLO\n", "PONG\n", "DATA 4\n"]).await;
    assert_eq!(heard, ["0 HELLO", "5 PING", "10 PING", "15 PING"]);
    assert!(chart.is_in(ConnectionState::TimedOut));
    assert_eq!(chart.data(), &[4]);
}

#[tokio::test(start_paused = true)]
async fn a_line_that_is_no_frame_breaks_the_connection() {
    let (chart, _) = talk(then_close(&[]), &["DATA many\n"]).await;
    assert!(chart.is_in(ConnectionState::Broken));
}

#[tokio::test(start_paused = true)]
async fn a_peer_that_stops_reading_times_out() {
    let (near, mut far) = duplex(8);
    far.write_all(b"HELLO\n").await.unwrap();
    let chart = driver::drive(near, then_close(&[1, 2, 3])).await.unwrap();
    assert!(chart.is_in(ConnectionState::TimedOut));
}
