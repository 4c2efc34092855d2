//! Drives the chart from tokio: waits for a line, a request or the next deadline, and writes what it emits.

use std::error::Error;

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader, split};
use tokio::sync::mpsc::Receiver;
use tokio::time::{Instant, sleep_until};

use super::protocol::{Connection, Event, Frame};

/// Sends the `values`, closes when their sender is dropped, and returns the finished chart.
pub async fn drive(
    stream: impl AsyncRead + AsyncWrite,
    mut values: Receiver<u32>,
) -> Result<Connection, Box<dyn Error>> {
    let (reader, mut writer) = split(stream);
    let mut lines = BufReader::new(reader).lines();
    let (epoch, mut has_values) = (Instant::now(), true);
    let (mut chart, mut unsent) = (Connection::new(Vec::new()), String::new());

    chart.start(|frame| unsent += &frame.line())?;
    while !chart.is_finished() {
        let deadline = chart.next_deadline();
        // Writing is one more branch, so that the timers still fire if the peer stops reading.
        let event = tokio::select! {
            biased;
            written = writer.write(unsent.as_bytes()), if !unsent.is_empty() => match written {
                Ok(0) | Err(_) => Some(Event::Broke),
                Ok(count) => {
                    unsent.drain(..count);
                    None
                }
            },
            line = lines.next_line() => {
                let frame = line.ok().flatten().and_then(|line| Frame::parse(&line));
                Some(frame.map_or(Event::Broke, Event::Received))
            }
            value = values.recv(), if has_values && unsent.is_empty() => {
                has_values = value.is_some();
                Some(value.map_or(Event::Close, Event::Send))
            }
            () = sleep_until(epoch + deadline.unwrap_or_default()), if deadline.is_some() => None,
        };
        // The clock moves first, so that a timer which the event starts counts from now.
        chart.advance_to(epoch.elapsed(), |frame| unsent += &frame.line())?;
        if let Some(event) = event {
            chart.dispatch(event, |frame| unsent += &frame.line())?;
        }
    }
    Ok(chart)
}
