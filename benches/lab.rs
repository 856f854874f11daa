//! 500 connections to `fardrive serve`, each reading as fast as a 115200 line would let it.
//!
//! `cargo bench --bench lab [-- WORD]` runs the rows whose name holds WORD.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use fardrive_emulator::link::Peer;
use fardrive_fat::Geometry;
use fardrive_proto::wire::*;
use fardrive_proto::{Command, Hello, RequestParser};
use fardrive_server::media;
use fardrive_test_support::{Serve, Setup, Wire};
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep, sleep_until};

const CONNECTIONS: usize = 500;
const LINE_RATE: f64 = 11_520.0;
/// The machines begin within this time, which is not measured.
const SETTLING: Duration = Duration::from_secs(5);
const DURATION: Duration = Duration::from_secs(15);
/// Of the one file that is read.
const FILE_SECTORS: u32 = 16_384;

/// Passes on the driver's greeting, and never answers.
struct Eavesdropper(RequestParser, Sender<Hello>);

impl Peer for Eavesdropper {
    fn receive(&mut self, byte: u8, _reply: &mut Vec<u8>) {
        for request in self.0.push(&[byte]) {
            if let Command::Hello(hello) = request.command {
                self.1.send(hello).ok();
            }
        }
    }
}

/// With it, the server packs and paces as it does for the real driver on a 16550.
fn real_greeting() -> Hello {
    let (sender, heard) = channel();
    Setup::fardos().power_on(Eavesdropper(RequestParser::default(), sender)).wait(3.0);
    heard.try_recv().unwrap()
}

/// Z80 code and text in turn, in slices from seeded places, so that no two reads are alike.
fn contents() -> Vec<u8> {
    let text =
        [include_str!("../LICENSE-APACHE"), include_str!("../docs/dev/protocol.md")].concat();
    let sources = [&fardrive_kernel::fardos::BASE[..0x8000], text.as_bytes()];
    let (mut random, mut bytes) = (fastrand::Rng::with_seed(1), Vec::new());
    for source in sources.iter().cycle().take(FILE_SECTORS as usize / 8) {
        bytes.extend(&source[random.usize(..source.len() - 4096)..][..4096]);
    }
    bytes
}

#[derive(Default)]
struct Tally {
    waits: Vec<Duration>,
    line_time: Duration,
}

/// A machine that has booted, and the first sector of the file.
fn boot(address: &str, hello: &Hello, number: usize, is_private: bool) -> (Wire, u32) {
    let mut wire = Wire::connect(address, "");
    wire.hello = Hello { name: format!("msx{number}"), seat: 0, ..hello.clone() };
    assert_eq!(wire.greet(None).0, RESULT_OK);
    let geometry = Geometry::parse(&wire.read(1, 0, 1).unwrap().try_into().unwrap()).unwrap();
    if is_private {
        // Only a drive that has been written to has an overlay.
        assert_eq!(wire.write(1, geometry.sectors - 1, 1), RESULT_OK);
    }
    let root = wire.read(1, geometry.root_start(), 1).unwrap();
    let entry = root.chunks(32).find(|entry| entry.starts_with(b"DATA    BIN")).unwrap();
    let cluster = u32::from(u16::from_le_bytes([entry[26], entry[27]]));
    (wire, geometry.data_start() + (cluster - 2) * u32::from(geometry.sectors_per_cluster))
}

/// Reads the file from a place of its own, `count` sectors at a time. It hands the connection
/// back, because a machine that left would make way for those that are still being timed.
async fn read(
    (mut wire, file): (Wire, u32),
    seed: u64,
    count: u8,
    timed: Instant,
) -> (Tally, Wire) {
    let line_time = |bytes: usize| Duration::from_secs_f64(bytes as f64 / LINE_RATE);
    wire.stream.set_nonblocking(true).unwrap();
    let mut stream = TcpStream::from_std(wire.stream.try_clone().unwrap()).unwrap();
    let (mut random, reads) = (fastrand::Rng::with_seed(seed), FILE_SECTORS / u32::from(count));
    let (mut tally, mut buffer) = (Tally::default(), vec![0; 1 << 16]);
    let mut due = timed - SETTLING.mul_f64(random.f64());
    let end = timed + DURATION;
    for place in (0..reads).cycle().skip(random.usize(..reads as usize)) {
        if due.max(Instant::now()) > end {
            break;
        }
        sleep_until(due).await;
        let request = wire.read_request(1, file + place * u32::from(count), count);
        let (mut parser, mut frames, mut bytes) = (wire.parser(), Vec::new(), request.len());
        let start = Instant::now();
        stream.write_all(&request).await.unwrap();
        while frames.len() <= count.into() {
            let received = stream.read(&mut buffer).await.unwrap();
            bytes += received;
            frames.extend(parser.push(&buffer[..received]));
            let last = frames.last().filter(|frame| frame.kind == KIND_RESULT);
            assert!(received > 0 && last.is_none_or(|frame| frame.argument == RESULT_OK));
        }
        if due >= timed {
            tally.waits.push(start.elapsed());
            tally.line_time += line_time(bytes);
        }
        due += line_time(bytes);
    }
    (tally, wire)
}

async fn row(name: &str, arguments: &[PathBuf], count: u8, hello: &Hello) {
    let state = TempDir::new().unwrap();
    let serve = Serve::start(state.path(), arguments);
    let is_private = arguments.iter().any(|argument| argument.ends_with("--private"));
    let machines = (0..CONNECTIONS).map(|number| boot(&serve.address, hello, number, is_private));
    let machines: Vec<_> = machines.collect();
    let timed = Instant::now() + SETTLING;
    let start = |(machine, seed)| tokio::spawn(read(machine, seed, count, timed));
    let clients: Vec<_> = machines.into_iter().zip(0..).map(start).collect();
    let (mut memory, mut tallies, mut connections) = (None, Vec::new(), Vec::new());
    while !clients.iter().all(|client| client.is_finished()) {
        memory = memory.max(serve.resident_size());
        sleep(Duration::from_millis(500)).await;
    }
    for client in clients {
        let (tally, wire) = client.await.unwrap();
        tallies.push(tally);
        connections.push(wire);
    }

    let mut waits: Vec<_> = tallies.iter().flat_map(|tally| &tally.waits).collect();
    waits.sort();
    let millis =
        |share: f64| waits[((waits.len() - 1) as f64 * share) as usize].as_secs_f64() * 1e3;
    let line_time: Duration = tallies.iter().map(|tally| tally.line_time).sum();
    println!(
        "| {name} | {count} | {:.0} | {:.0}% | {:.2} | {:.2} | {:.1} | {} |",
        waits.len() as f64 / line_time.max(DURATION * CONNECTIONS as u32).as_secs_f64()
            * CONNECTIONS as f64,
        (line_time.div_duration_f64(DURATION * CONNECTIONS as u32) * 100.0).min(100.0),
        millis(0.5),
        millis(0.99),
        millis(1.0),
        memory.map_or("?".into(), |bytes| (bytes / 1_000_000).to_string()),
    );
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let word = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let place = TempDir::new().unwrap();
    let (folder, image) = (place.path().join("folder"), place.path().join("image.dsk"));
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("DATA.BIN"), contents()).unwrap();
    media::new_image(&image, 32 << 20, Some(0), &[folder.join("DATA.BIN")]).unwrap();
    let private = Path::new("--private").to_owned();

    println!("| Drive | Sectors a read | Reads/s | Lines busy | p50 ms | p99 ms | Worst ms | MB |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let hello = real_greeting();
    for (name, arguments) in [
        ("Shared image", vec![image.clone()]),
        ("Private image", vec![image, private]),
        ("Shared folder", vec![folder]),
    ] {
        for count in [1, 32].into_iter().filter(|_| name.contains(&word)) {
            row(name, &arguments, count, &hello).await;
        }
    }
}
