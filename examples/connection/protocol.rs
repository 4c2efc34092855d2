//! The client's side of a line protocol. It does no io and reads no clock, so it runs under any runtime or none.

use std::time::Duration;

use scaena::statechart;

/// How long the peer has to answer.
const PATIENCE: Duration = Duration::from_secs(1);
/// The silence after which the peer is asked whether it is still there.
const QUIET: Duration = Duration::from_secs(5);
const MOST_HELLOS: u32 = 3;

/// One line on the wire.
#[derive(Debug, PartialEq)]
pub enum Frame {
    Hello,
    Data(u32),
    Ping,
    Pong,
    Bye,
}

impl Frame {
    pub fn parse(line: &str) -> Option<Frame> {
        match line {
            "HELLO" => Some(Frame::Hello),
            "PING" => Some(Frame::Ping),
            "PONG" => Some(Frame::Pong),
            "BYE" => Some(Frame::Bye),
            _ => line.strip_prefix("DATA ")?.parse().ok().map(Frame::Data),
        }
    }

    pub fn line(&self) -> String {
        match self {
            Frame::Hello => "HELLO\n".into(),
            Frame::Data(value) => format!("DATA {value}\n"),
            Frame::Ping => "PING\n".into(),
            Frame::Pong => "PONG\n".into(),
            Frame::Bye => "BYE\n".into(),
        }
    }
}

pub enum Event {
    /// The application has a value to send.
    Send(u32),
    /// The application has nothing more to send.
    Close,
    Received(Frame),
    /// The stream ended, or carried something that is no frame.
    Broke,
}

statechart! {
    /// Its data is the values that it has received. Up to 64 requests wait for the handshake.
    #[queue(64)]
    pub chart Connection(Vec<u32>) on Event emits Frame {
        on Broke => Broken;

        state Connecting {
            let hellos: u32 = 0;
            defer Send(_) | Close;
            on Received(Frame::Hello) => Open;

            initial Try;
            choice Try {
                if hellos < MOST_HELLOS => Greeting { hellos += 1; cx.emit(Frame::Hello); }
                else => TimedOut;
            }
            state Greeting { after PATIENCE => Try; }
        }
        parallel Open {
            on Close => Closing { cx.emit(Frame::Bye); }

            state Talking {
                on Send(value) => { cx.emit(Frame::Data(value)); }
                on Received(Frame::Data(value)) => { self.push(value); }
            }
            state Watching {
                #[local] on Received(_) => Alive;
                state Alive { after QUIET => Probing { cx.emit(Frame::Ping); } }
                state Probing { after PATIENCE => TimedOut; }
            }
        }
        state Closing {
            on Received(Frame::Data(value)) => { self.push(value); }
            on Received(Frame::Bye) => Closed;
            after PATIENCE => TimedOut;
        }
        final Closed;
        final TimedOut;
        final Broken;
    }
}
