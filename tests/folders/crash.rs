//! The server is killed again and again under a running MSX.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant, SystemTime};

use fardrive_emulator::link::{self, Peer};
use fardrive_test_needs::needs;
use fardrive_test_support::{Msx, fardrive, tools};

use crate::{Kernel, Share, over_the_link, pause};

crate::under_every_kernel!(
    two_hundred_kills_lose_no_write_and_leave_no_half_file,
    a_kill_at_each_write_of_a_long_copy_shows_no_half_file,
    nor_does_it_when_the_source_is_on_another_drive,
    nor_when_the_server_copies,
);

const KILLS: usize = 200;
/// The names of the server's `crash::point`s.
const POINTS: [&str; 12] = [
    "write received",
    "write journalled",
    "file half staged",
    "file staged",
    "reconciled",
    "replaced file kept",
    "deleted file kept",
    "file swapped",
    "file installed",
    "moved",
    "step not recorded",
    "import not recorded",
];

type Drives<'a> = (&'a Share, Option<&'a Path>);

/// Killed when it is dropped.
struct Server {
    child: Child,
    log: Receiver<String>,
    address: String,
}

impl Server {
    fn start(share: &Share, address: &str, halt_at: &str) -> Self {
        Self::with((share, None), address, halt_at)
    }

    fn with((share, second): Drives, address: &str, halt_at: &str) -> Self {
        let mut command = fardrive(&share.state());
        command.args(["serve", "--listen", address]).arg(share.path("")).args(second);
        let mut child =
            command.env("FARDRIVE_HALT_AT", halt_at).stderr(Stdio::piped()).spawn().unwrap();
        let (sender, log) = channel();
        let lines = BufReader::new(child.stderr.take().unwrap()).lines();
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let mut address = address.to_owned();
        // Later servers may halt before they listen, as they deliver what the last one left.
        if address.ends_with(":0") {
            let line = log.iter().find(|line| line.contains("listening on 127.")).unwrap();
            address = line.rsplit(' ').next().unwrap().into();
        }
        Self { child, log, address }
    }

    fn boot(&self, share: &Share) -> Msx {
        let mut link = link::Server::new(&self.address, 0);
        link.patience = Duration::from_secs(30);
        let mut msx = share.setup().power_on(link);
        msx.prompt();
        msx
    }

    /// Runs `command` with a server that is killed at `halt_at`. Returns what `look` saw then.
    fn kill_during<T>(
        &mut self,
        (drives, halt_at): (Drives, &str),
        (msx, command): (&mut Msx, &str),
        look: impl Fn() -> T,
    ) -> Option<T> {
        self.kill();
        *self = Self::with(drives, &self.address, halt_at);
        pause(msx);
        std::thread::scope(|scope| {
            let (work, mut seen) = (scope.spawn(|| msx.run(command).code), None);
            while !work.is_finished() {
                let line = self.log.recv_timeout(Duration::from_millis(20));
                if line.is_ok_and(|line| line.starts_with("halted at ")) {
                    self.kill();
                    seen = Some(look());
                    *self = Self::with(drives, &self.address, "");
                }
            }
            assert_eq!(work.join().unwrap(), 0);
            seen
        })
    }

    fn kill(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}

fn version(round: usize) -> String {
    format!("version {round:04}\r\n").repeat([40, 600, 4500][round % 3])
}

fn is_whole(text: &str, progress: &Progress) -> bool {
    let version = version(text.get(8..12).and_then(|digits| digits.parse().ok()).unwrap_or(0));
    text.strip_suffix("more\r\n").unwrap_or(text) == version
        || progress.has_stalled.load(SeqCst) && version.starts_with(text)
}

/// What the MSX and its tormentor share.
#[derive(Default)]
struct Progress {
    /// The MSX may stop.
    is_enough: AtomicBool,
    is_over: AtomicBool,
    /// The host left the MSX idle for so long that an open file may rightly have been stored.
    has_stalled: AtomicBool,
}

struct Timed(link::Server, Instant, Arc<Progress>);

impl Peer for Timed {
    fn receive(&mut self, byte: u8, reply: &mut Vec<u8>) {
        self.2.has_stalled.fetch_or(self.1.elapsed() > Duration::from_millis(400), SeqCst);
        self.0.receive(byte, reply);
        self.1 = Instant::now();
    }
}

/// Kills the server wherever it halts, and one time in five just after a line of its log instead,
/// which may land inside the database's own work. Returns how often it was killed where, and what
/// was wrong then.
fn torment(
    share: &Share,
    mut server: Server,
    progress: &Progress,
) -> (BTreeMap<String, usize>, Vec<String>) {
    let (mut random, mut places) =
        (fastrand::Rng::with_seed(crate::seeds(1).start), BTreeMap::new());
    let (mut is_timed, mut faults) = (false, Vec::new());
    while !progress.is_over.load(SeqCst) {
        let Ok(line) = server.log.recv_timeout(Duration::from_millis(100)) else { continue };
        if line.contains("panicked") || line.contains("WARN") {
            faults.push(line.clone());
        }
        let place = match line.strip_prefix("halted at ") {
            Some(place) => place,
            None if is_timed && line.contains("\": ") => {
                std::thread::sleep(Duration::from_micros(random.u64(..3000)));
                "a random moment"
            }
            None => continue,
        };
        *places.entry(place.to_owned()).or_default() += 1;
        let address = server.address.clone();
        drop(server);
        for (name, text) in crate::files(&share.path("out")) {
            if !is_whole(&text, progress) {
                let mut lines: Vec<_> = text.lines().collect();
                lines.dedup();
                faults.push(format!("{place}: {name} has {} bytes, {lines:.40?}", text.len()));
            }
        }
        let kills = places.values().sum::<usize>();
        let missed = POINTS.into_iter().find(|point| !places.contains_key(*point));
        progress.is_enough.store(kills >= KILLS && missed.is_none() || !faults.is_empty(), SeqCst);
        let halt_at = match missed.filter(|_| kills > KILLS * 3 / 4) {
            Some(point) => format!("1:{point}"),
            None => format!("{}:", random.u32(1..24)),
        };
        is_timed = halt_at.ends_with(':') && random.u8(..5) == 0;
        server = Server::start(share, &address, &halt_at);
    }
    (places, faults)
}

/// Returns how many rounds it did.
fn work(share: &Share, address: &str, progress: &Arc<Progress>) -> usize {
    let mut server = link::Server::new(address, 0);
    server.patience = Duration::from_secs(30);
    let mut msx = share.setup().power_on(Timed(server, Instant::now(), progress.clone()));
    msx.prompt();
    progress.has_stalled.store(false, SeqCst);
    let mut rounds = 0;
    while !progress.is_enough.load(SeqCst) {
        rounds += 1;
        share.write("source", version(rounds));
        pause(&mut msx);
        for command in [
            "COPY SOURCE OUT\\LONGTA~1.TXT",
            &over_the_link(share.kernel, "SOURCE", "OUT\\NEW"),
            "ECHO more>>OUT\\NEW",
            "MD OUT\\D",
            "MOVE OUT\\NEW OUT\\D",
            &format!("RNDIR OUT\\D R{rounds}"),
            "FAR COPY SOURCE OUT\\JUNK",
            "DEL OUT\\JUNK",
        ] {
            let ran = msx.run(command);
            assert!(ran.code == 0 && !ran.output.contains("Abort"), "{command}: {ran:?}");
        }
    }
    rounds
}

fn two_hundred_kills_lose_no_write_and_leave_no_half_file(kernel: Kernel) {
    let share = Share::new(kernel, &[("out/Long target.txt", &version(0))]);
    share.write("FAR.COM", fardrive_driver::FAR_COM);
    let server = Server::start(&share, "127.0.0.1:0", "30:");
    let (address, progress) = (server.address.clone(), Arc::default());
    let (rounds, (places, faults)) = std::thread::scope(|scope| {
        let tormentor = scope.spawn(|| torment(&share, server, &progress));
        let rounds = scope.spawn(|| work(&share, &address, &progress)).join();
        progress.is_over.store(true, SeqCst);
        (rounds, tormentor.join().unwrap())
    });
    assert!(faults.is_empty(), "{faults:#?}");
    let rounds = rounds.unwrap();
    println!("{kernel:?}: {} kills in {rounds} rounds: {places:?}", places.values().sum::<usize>());

    let mut expected =
        crate::map(&[("source", &version(rounds)), ("out/Long target.txt", &version(rounds))]);
    expected.extend(
        (1..=rounds).map(|round| (format!("out/R{round}/NEW"), version(round) + "more\r\n")),
    );
    let (files, trash) = (share.files(), share.trash());
    assert!(files == expected, "{:?}", files.keys());
    assert!(trash.iter().all(|text| is_whole(text, &progress)));
    for round in 1..rounds {
        let copies = trash.iter().filter(|text| **text == version(round)).count();
        assert!(copies >= 3, "the trash has {copies} of round {round}");
    }
}

fn a_kill_at_each_write_of_a_long_copy_shows_no_half_file(kernel: Kernel) {
    kill_at_each_write(kernel, &over_the_link(kernel, "SOURCE", "OUT\\OLD"));
}

fn nor_does_it_when_the_source_is_on_another_drive(kernel: Kernel) {
    kill_at_each_write(kernel, &over_the_link(kernel, "B:SOURCE", "OUT\\OLD"));
}

fn nor_when_the_server_copies(kernel: Kernel) {
    kill_at_each_write(
        kernel,
        if kernel == Kernel::FarDos {
            "COPY B:SOURCE OUT\\OLD"
        } else {
            "FAR COPY B:SOURCE OUT\\OLD"
        },
    );
}

/// The file's chain takes several sectors of each FAT, and its data several steps.
#[needs(mtools, fsck.fat)]
#[test]
fn a_kill_at_each_write_of_the_servers_copy_leaves_an_image_clean() {
    let text = "0123456789abcde\n".repeat(75_000);
    let share = Share::new(Kernel::FarDos, &[("source", &text)]);
    let image = share.top.path().join("image");
    tools::make_fat16(&image, 16);
    let drives = (&share, Some(&*image));
    let mut server = Server::with(drives, "127.0.0.1:0", "");
    let mut msx = server.boot(&share);
    for count in 1.. {
        let halt_at = format!("{count}:copy written");
        let seen = server.kill_during((drives, &halt_at), (&mut msx, "COPY SOURCE B:"), || ());
        tools::assert_clean(&image);
        assert!(tools::get(&image, "SOURCE") == text.as_bytes(), "write {count}");
        if seen.is_none() {
            assert!(count > 15 && msx.session.machine.link_stats().bytes_to_msx < 500_000);
            break;
        }
        msx.ok("DEL B:SOURCE");
    }
}

/// The next server has not seen the copy begin, and looks at the view before the MSX is back.
fn kill_at_each_write(kernel: Kernel, command: &str) {
    let (old, new) = (version(0), version(2));
    let share = Share::new(kernel, &[("source", &new), ("out/old", &old)]);
    let other = Share::new(kernel, &[("source", &new)]);
    let file = std::fs::File::options().append(true).open(other.path("source")).unwrap();
    file.set_modified(SystemTime::now() - Duration::from_secs(86_400)).unwrap();
    share.write("FAR.COM", fardrive_driver::FAR_COM);
    let second = other.path("");
    let drives = (&share, Some(&*second));
    let mut server = Server::with(drives, "127.0.0.1:0", "");
    let mut msx = server.boot(&share);
    for count in 1.. {
        share.write("out/old", &old);
        let look = || Vec::from_iter(crate::files(&share.path("out")).into_values());
        let halt_at = format!("{count}:write journalled");
        let Some(mut seen) = server.kill_during((drives, &halt_at), (&mut msx, command), look)
        else {
            assert!(count > 4, "only {count} writes");
            break;
        };
        assert!(!seen.is_empty(), "write {count} has left no file");
        seen.extend(share.trash());
        let halves = seen.iter().filter(|&text| ![&old, &new].contains(&text)).map(String::len);
        assert_eq!(halves.collect::<Vec<_>>(), [0; 0], "write {count}");
    }
    assert!(crate::files(&share.path("out")) == crate::map(&[("old", &new)]));
}
