//! A connection protocol as a plain `chart`, driven from tokio over an in-memory stream.
//!
//! It shows retries, a keep-alive in a region of its own, and requests that are deferred until the handshake ends.
//!
//! ```sh
//! cargo run --example connection
//! ```

mod driver;
mod protocol;

use std::error::Error;

use protocol::Frame;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, DuplexStream};

/// Misses the first greeting, and then doubles what it is sent.
async fn serve(stream: DuplexStream) -> std::io::Result<()> {
    let mut lines = BufReader::new(stream).lines();
    println!("lost  {}", lines.next_line().await?.unwrap_or_default());
    while let Some(line) = lines.next_line().await? {
        let answer = match Frame::parse(&line) {
            Some(Frame::Data(value)) => Frame::Data(value.saturating_mul(2)),
            Some(Frame::Ping) => Frame::Pong,
            Some(frame) => frame,
            None => break,
        };
        print!("{line:8} -> {}", answer.line());
        lines.get_mut().write_all(answer.line().as_bytes()).await?;
    }
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    scaena_examples::refuse_arguments();
    let (near, far) = tokio::io::duplex(1024);
    let (sender, values) = tokio::sync::mpsc::channel(8);
    for value in [1, 2, 3] {
        sender.send(value).await?;
    }
    drop(sender);

    let (chart, served) = tokio::join!(driver::drive(near, values), serve(far));
    served?;
    let chart = chart?;
    println!("{:?}, having received {:?}", chart.leaves().collect::<Vec<_>>(), chart.data());
    Ok(())
}
