//! A serial port as a stream. A thread of its own makes plain blocking calls, one at a time: on
//! Windows, asynchronous reads of a port are reported to take 30 ms each.

use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use serialport::SerialPort;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::oneshot;

/// How long a port stays open after its stream is dropped.
const GLANCE: Duration = Duration::from_millis(100);
/// A write that times out on Windows may lose count of what it sent, so none should.
const WRITE_TIME: Duration = Duration::from_secs(60);

enum PortJob {
    /// Up to this many bytes.
    Read(usize),
    Write(Vec<u8>),
}

/// A read that was begun must end before a write begins, as a reply follows its request.
pub struct Wire {
    jobs: mpsc::Sender<PortJob>,
    results: UnboundedReceiver<io::Result<Vec<u8>>>,
    is_waiting: bool,
    /// Only a request that makes sense gets a reply, so this shows that an MSX is there.
    pub has_replied: Arc<AtomicBool>,
}

impl Wire {
    /// The receiver ends once the port is closed.
    pub fn new(port: Box<dyn SerialPort>) -> io::Result<(Self, oneshot::Receiver<()>)> {
        let ((jobs, given), (done, results)) = (mpsc::channel(), unbounded_channel());
        let (open, closed) = oneshot::channel();
        std::thread::Builder::new().name("serial".into()).spawn(move || {
            work(port, &given, &done);
            drop(open);
        })?;
        Ok((Self { jobs, results, is_waiting: false, has_replied: Arc::default() }, closed))
    }

    fn poll(
        &mut self,
        context: &mut Context,
        job: impl FnOnce() -> PortJob,
    ) -> Poll<io::Result<Vec<u8>>> {
        if !std::mem::replace(&mut self.is_waiting, true) {
            self.jobs.send(job()).ok();
        }
        let result = ready!(self.results.poll_recv(context));
        self.is_waiting = false;
        Poll::Ready(result.unwrap_or_else(|| Err(ErrorKind::BrokenPipe.into())))
    }
}

fn work(
    mut port: Box<dyn SerialPort>,
    jobs: &mpsc::Receiver<PortJob>,
    done: &UnboundedSender<io::Result<Vec<u8>>>,
) {
    let mut perform = |job| match job {
        PortJob::Write(bytes) => {
            port.set_timeout(WRITE_TIME)?;
            port.write_all(&bytes).map(|()| Vec::new())
        }
        PortJob::Read(most) => {
            port.set_timeout(GLANCE)?;
            loop {
                // Not every driver returns as soon as it has less than was asked for.
                let mut bytes = vec![0; (port.bytes_to_read()? as usize).clamp(1, most)];
                match port.read(&mut bytes) {
                    Err(error)
                        if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted)
                            && !done.is_closed() => {}
                    count => return count.map(|count| bytes[..count].into()),
                }
            }
        }
    };
    jobs.iter().try_for_each(|job| done.send(perform(job))).ok();
}

impl AsyncRead for Wire {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let bytes = ready!(self.poll(context, || PortJob::Read(buffer.remaining())))?;
        buffer.put_slice(&bytes);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Wire {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.has_replied.store(true, Relaxed);
        self.poll(context, || PortJob::Write(bytes.into())).map_ok(|_| bytes.len())
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
