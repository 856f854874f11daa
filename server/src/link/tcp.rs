//! Serves a TCP connection within the plan's limits. Its calls block, which takes half as many of them.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, Shutdown, TcpStream};
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tracing::info;

use super::connection::{Line, READ_SIZE, STALLED, TICK, on_own_thread};
use super::conversation::Conversation;
use super::seats::Seats;

/// Whoever has no session for this long must not hold one of the connections.
const UNSEATED: Duration = Duration::from_secs(60);

/// Returns once the connection has ended or the server is stopping, and the machine's media are settled.
pub async fn serve(
    stream: tokio::net::TcpStream,
    seats: Arc<Seats>,
    from: IpAddr,
    stop: CancellationToken,
) {
    let stream = match stream.into_std() {
        Ok(stream) => Arc::new(stream),
        Err(error) => return info!("the link broke: {error}"),
    };
    let (socket, own_stop) = (Arc::downgrade(&stream), stop.child_token());
    let mut work = pin!(on_own_thread(move || pump(&stream, &seats, &from.to_string(), &own_stop)));
    if stop.run_until_cancelled(&mut work).await.is_some() {
        return;
    }
    // A reply that is on its way gets a moment.
    let close = |how| socket.upgrade().map(|stream| stream.shutdown(how));
    close(Shutdown::Read);
    if timeout(TICK, &mut work).await.is_err() {
        close(Shutdown::Both);
        work.await;
    }
}

/// Any web page can have a browser send an HTTP request here, with frames in its body.
fn is_from_a_browser(start: &[u8]) -> bool {
    let method = start.iter().take_while(|byte| byte.is_ascii_uppercase()).count();
    let is_tls = start.starts_with(&[0x16, 0x03, 0x01]);
    is_tls || method >= 3 && start[method..].starts_with(b" /")
}

/// `None` if nothing has come for a tick.
fn receive(mut stream: &TcpStream, buffer: &mut [u8]) -> io::Result<Option<usize>> {
    // On Windows, a read that times out may lose bytes.
    let waited = if cfg!(windows) { stream.peek(buffer) } else { Ok(0) };
    match waited.and_then(|_| stream.read(buffer)).map(Some) {
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
            ) =>
        {
            Ok(None)
        }
        outcome => outcome,
    }
}

/// The socket's time-out is for each call, which a client that takes a trickle would never meet.
fn send(mut stream: &TcpStream, mut reply: &[u8]) -> io::Result<()> {
    let start = Instant::now();
    while !reply.is_empty() {
        match stream.write(reply) {
            Ok(count) if count < reply.len() && start.elapsed() >= STALLED => {
                return Err(ErrorKind::TimedOut.into());
            }
            Ok(count) => reply = &reply[count..],
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn pump(
    stream: &TcpStream,
    seats: &Arc<Seats>,
    origin: &str,
    stop: &CancellationToken,
) -> io::Result<()> {
    stream.set_nonblocking(false)?;
    stream.set_read_timeout(Some(TICK))?;
    stream.set_write_timeout(Some(STALLED))?;
    let mut line = Line::new(Conversation::new(seats.clone(), origin.into(), None));
    let (mut buffer, mut is_first) = (vec![0; READ_SIZE], true);
    let [mut heard, mut seated, mut ticked] = [Instant::now(); 3];
    loop {
        let count = receive(stream, &mut buffer)?;
        if count == Some(0) || stop.is_cancelled() {
            return Ok(());
        }
        let bytes = &buffer[..count.unwrap_or(0)];
        if count.is_some() && std::mem::take(&mut is_first) && is_from_a_browser(bytes) {
            seats.refuse(origin, "this port is for machines; `fardrive ctl page` has the web page");
            return Ok(());
        }
        for request in line.requests(bytes) {
            send(stream, &line.answer(&request))?;
            heard = Instant::now();
        }
        if count.is_none() || ticked.elapsed() >= TICK {
            line.tick();
            ticked = Instant::now();
            if line.conversation.machine().is_some() {
                seated = ticked;
            }
            let idle = seats.lab.plan().limits.idle;
            if ticked - seated > UNSEATED || idle.is_some_and(|it| ticked - heard > it) {
                info!("closing an idle connection");
                return Ok(());
            }
        }
    }
}
