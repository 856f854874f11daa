//! A real server as the far end, over TCP or a serial port.
//!
//! The server's answers depend on the bytes it gets and on nothing else. So this end can tell when a
//! reply is due, and hold MSX time still until all of it is here. That keeps the driver's time-outs
//! from expiring when the emulator outruns the host, and makes cycle counts repeat.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use fardrive_proto::wire::{FLUSH_LENGTH, IDLE, KIND_RESULT, RESULT_OK};
use fardrive_proto::{Command, ReplyFrame, ReplyParser, Request, RequestParser};

use super::Peer;

const FIRST_REPLY: Duration = Duration::from_secs(2);
const LATER_REPLIES: Duration = Duration::from_secs(60);
/// The most that is taken as one reply, and the most that waits to be sent.
const BACKLOG: usize = 1 << 18;

enum Stream {
    Tcp(TcpStream),
    Serial(Port),
}

struct Port(Box<dyn serialport::SerialPort>);

impl Read for Port {
    /// Not every driver returns as soon as it has less than was asked for.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = (self.0.bytes_to_read()? as usize).max(1).min(bytes.len());
        self.0.read(&mut bytes[..count])
    }
}

impl Write for Port {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Stream {
    fn open(address: &str, baud: u32) -> io::Result<Self> {
        if !Server::is_tcp(address) {
            return Ok(Self::Serial(Port(serialport::new(address, baud).open()?)));
        }
        let stream = TcpStream::connect(address)?;
        stream.set_nodelay(true)?;
        Ok(Self::Tcp(stream))
    }

    fn with_timeout(&mut self, timeout: Duration) -> io::Result<&mut dyn Duplex> {
        match self {
            Self::Tcp(stream) => {
                stream.set_read_timeout(Some(timeout)).map(|()| stream as &mut dyn Duplex)
            }
            Self::Serial(port) => {
                Ok(port.0.set_timeout(timeout).map(|()| port as &mut dyn Duplex)?)
            }
        }
    }
}

trait Duplex: Read + Write {}
impl<T: Read + Write> Duplex for T {}

pub struct Server {
    address: String,
    baud: u32,
    /// How long each request waits for a server that is away, which is about as long as it would
    /// on a real MSX. 0 lets MSX time race on.
    pub patience: Duration,
    stream: Option<Stream>,
    has_answered: bool,
    is_missed: bool,
    unsent: Vec<u8>,
    requests: RequestParser,
    last: Option<Request>,
}

impl Server {
    /// `address` is HOST:PORT, or the name of a serial port, which is set to `baud`.
    /// Nothing is opened until the MSX speaks.
    pub fn new(address: &str, baud: u32) -> Self {
        Self {
            address: address.to_owned(),
            baud,
            patience: Duration::from_secs(1),
            stream: None,
            has_answered: false,
            is_missed: false,
            unsent: Vec::new(),
            requests: RequestParser::default(),
            last: None,
        }
    }

    fn is_tcp(address: &str) -> bool {
        !address.contains(['/', '\\']) && address.contains(':')
    }

    fn connect(&mut self) -> io::Result<Stream> {
        let deadline =
            Instant::now() + if self.has_answered { self.patience } else { self.patience / 4 };
        loop {
            match Stream::open(&self.address, self.baud) {
                Err(_) if Instant::now() < deadline => {
                    std::thread::sleep(Duration::from_millis(10))
                }
                result => return result,
            }
        }
    }

    /// Sends what is waiting, and returns the frame that ends the reply to `last`.
    fn exchange(&mut self, last: &Request, reply: &mut Vec<u8>) -> io::Result<ReplyFrame> {
        let unsent = std::mem::take(&mut self.unsent);
        let mut stream = self.stream.take().map_or_else(|| self.connect(), Ok)?;
        let duplex =
            stream.with_timeout(if self.has_answered { LATER_REPLIES } else { FIRST_REPLY })?;
        duplex.write_all(&unsent)?;
        let mut frames = ReplyParser::new(last.tag);
        let mut buffer = [0; 0x4000];
        while reply.len() < BACKLOG {
            let count = match duplex.read(&mut buffer) {
                Ok(0) => return Err(io::Error::other("the connection was closed")),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                result => result?,
            };
            reply.extend(&buffer[..count]);
            let is_end = |frame: &ReplyFrame| frame.kind == KIND_RESULT && frame.turn == last.turn;
            if let Some(end) = frames.push(&buffer[..count]).into_iter().find(is_end) {
                (self.stream, self.has_answered, self.is_missed) = (Some(stream), true, false);
                return Ok(end);
            }
        }
        Err(io::Error::other("what it sends is not the FarDrive protocol"))
    }

    fn part(&mut self, command: Command) -> io::Result<()> {
        let Some(last) = self.last.take().filter(|_| self.has_answered) else { return Ok(()) };
        let goodbye = Request { turn: last.turn.wrapping_add(1), command, ..last };
        self.unsent = [vec![IDLE; FLUSH_LENGTH], goodbye.encode()].concat();
        match self.exchange(&goodbye, &mut Vec::new())?.argument {
            RESULT_OK => Ok(()),
            _ => Err(io::Error::other(
                "the server could not store all that the MSX wrote; its log says why",
            )),
        }
    }
}

impl Peer for Server {
    fn receive(&mut self, byte: u8, reply: &mut Vec<u8>) {
        if self.unsent.len() == BACKLOG {
            self.unsent.drain(..BACKLOG / 2);
        }
        self.unsent.push(byte);
        let Some(request) =
            self.requests.push(&[byte]).into_iter().rfind(|request| request.command.has_reply())
        else {
            return;
        };
        if let Err(error) = self.exchange(&request, reply)
            && !std::mem::replace(&mut self.is_missed, true)
        {
            tracing::warn!("no answer from the server at {}: {error}", self.address);
        }
        self.last = Some(request);
    }

    fn close(&mut self) -> io::Result<()> {
        self.part(Command::Goodbye)
    }

    fn cut_short(&mut self) -> io::Result<()> {
        self.part(Command::CutShort)
    }
}
