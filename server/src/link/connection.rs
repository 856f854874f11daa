//! Moves bytes between a stream and its conversation.
//!
//! A conversation's work may block, so each has a thread of its own. Handing every request to a
//! pool of threads cost more than answering it.

use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use fardrive_proto::{Request, RequestParser};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::sync::oneshot;
use tokio::time::{MissedTickBehavior, interval, timeout};
use tokio_util::sync::CancellationToken;
use tracing::{Span, info, warn};

use super::conversation::Conversation;

pub const TICK: Duration = Duration::from_millis(200);
/// The longest reply takes 35 s at 9600 baud.
pub const STALLED: Duration = Duration::from_secs(60);
pub const READ_SIZE: usize = 4096;

/// A conversation, and the bytes on their way to it.
pub struct Line {
    pub conversation: Conversation,
    parser: RequestParser,
    /// Bytes that have come since the last request.
    uncounted: u64,
}

impl Line {
    pub fn new(conversation: Conversation) -> Self {
        Self { conversation, parser: RequestParser::default(), uncounted: 0 }
    }

    pub fn requests(&mut self, bytes: &[u8]) -> Vec<Request> {
        self.uncounted += bytes.len() as u64;
        self.parser.push(bytes)
    }

    pub fn answer(&mut self, request: &Request) -> Vec<u8> {
        let (reply, received) =
            (self.conversation.answer(request), std::mem::take(&mut self.uncounted));
        if let Some(machine) = self.conversation.machine() {
            machine.counters.requests.fetch_add(u64::from(!reply.is_empty()), Relaxed);
            machine.counters.bytes_from_msx.fetch_add(received, Relaxed);
            machine.counters.bytes_to_msx.fetch_add(reply.len() as u64, Relaxed);
        }
        reply
    }

    pub fn tick(&mut self) {
        self.conversation.tick(self.parser.noise());
    }
}

/// Hangs up even after a panic, which would otherwise leave the seat taken for good.
impl Drop for Line {
    fn drop(&mut self) {
        let hang_up = std::panic::AssertUnwindSafe(|| self.conversation.hang_up());
        std::panic::catch_unwind(hang_up).ok();
    }
}

pub async fn on_own_thread(work: impl FnOnce() -> io::Result<()> + Send + 'static) {
    let ((running, ended), span) = (oneshot::channel::<()>(), Span::current());
    let run = move || {
        let (_running, _span) = (running, span.enter());
        if let Err(error) = work() {
            info!("the link broke: {error}");
        }
    };
    match std::thread::Builder::new().name("link".into()).spawn(run) {
        Ok(_) => drop(ended.await),
        Err(error) => warn!("cannot start a thread for the link: {error}"),
    }
}

/// Returns once the stream has ended or the server is stopping, and the machine's media are settled.
pub async fn serve(
    stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    conversation: Conversation,
    stop: CancellationToken,
) {
    on_own_thread(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
        let mut line = Line::new(conversation);
        runtime.block_on(stop.run_until_cancelled(pump(stream, &mut line))).unwrap_or(Ok(()))
    })
    .await;
}

async fn pump(mut stream: impl AsyncRead + AsyncWrite + Unpin, line: &mut Line) -> io::Result<()> {
    let (mut buffer, mut ticks) = (vec![0; READ_SIZE], interval(TICK));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        tokio::select! {
            _ = ticks.tick() => line.tick(),
            count = stream.read(&mut buffer) => {
                let count @ 1.. = count? else { return Ok(()) };
                for request in line.requests(&buffer[..count]) {
                    timeout(STALLED, stream.write_all(&line.answer(&request))).await??;
                }
            }
        }
    }
}
