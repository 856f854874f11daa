//! The README and the getting-started pages, followed as they are written.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use fardrive_driver::Link;
use fardrive_emulator::RomMapper;
use fardrive_test_support::{Msx, Setup};

use crate::Desk;
use crate::pty::NullModem;
use crate::setup::switch_on;

const PROMPT: &str = "A:\\>";
/// A test can neither install nor run itself.
const NOT_RUN: [&str; 2] = ["cargo install --locked --path .", "cargo test --workspace"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

struct Block<'a> {
    above: &'a str,
    language: &'a str,
    text: &'a str,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let parts: Vec<_> = page.split("```").collect();
    let blocks = parts.chunks_exact(2).map(|pair| {
        let (language, text) = pair[1].split_once('\n').unwrap();
        Block { above: pair[0], language, text }
    });
    blocks.collect()
}

/// Times and figures change from run to run.
fn without_digits(text: &str) -> String {
    text.split(|it: char| it.is_ascii_digit() || it.is_whitespace()).collect()
}

/// Somebody who follows one page.
struct Reader {
    desk: Desk,
    folder: PathBuf,
    cable: NullModem,
    server: Option<Child>,
    msx: Option<Msx>,
    /// Of the last command.
    output: PathBuf,
}

impl Reader {
    fn new() -> Self {
        let desk = Desk::new();
        for file in files_in(&root().join("examples")) {
            let copy = desk.path("work").join(file.strip_prefix(root()).unwrap());
            if !file.extension().is_some_and(|it| it == "com" || it == "sym") {
                fs::create_dir_all(copy.parent().unwrap()).unwrap();
                fs::copy(file, copy).unwrap();
            }
        }
        let (folder, output) = (desk.path("work"), desk.path("output"));
        Self { desk, folder, cable: NullModem::new(), server: None, msx: None, output }
    }

    fn stop_server(&mut self) {
        if let Some(mut server) = self.server.take() {
            server.kill().ok();
            server.wait().ok();
        }
    }

    fn shell(&mut self, line: &str, answers: &str) -> Command {
        let programs = Path::new(env!("CARGO_BIN_EXE_fardrive")).parent().unwrap();
        fs::write(self.desk.path("answers"), answers).unwrap();
        // A server goes on writing to its own.
        fs::remove_file(&self.output).ok();
        let output = File::create(&self.output).unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", &format!("exec {line}")]).current_dir(&self.folder);
        command.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
        command.env("FARDRIVE_STATE", self.desk.path("state")).env_remove("FARDRIVE_LOG");
        command.env("FARDRIVE_PORTS", &self.cable.as_ref()[0]);
        command.stdin(File::open(self.desk.path("answers")).unwrap());
        command.stdout(output.try_clone().unwrap()).stderr(output);
        command
    }

    fn run(&mut self, line: &str, shown_next: &str) {
        let command = line.split('#').next().unwrap().trim();
        if let Some(folder) = command.strip_prefix("cd ") {
            self.folder = self.folder.join(folder).canonicalize().unwrap();
        } else if command.starts_with("fardrive serve") && !command.contains("--check") {
            self.stop_server();
            self.server = Some(self.shell(line, "").spawn().unwrap());
            self.expect("Ctrl+C stops the server");
        } else if !command.is_empty() && !NOT_RUN.contains(&command) {
            let given = shown_next.lines().filter_map(|it| Some(it.split_once("]:")?.1.trim()));
            let asked = if command == "fardrive setup" { 5 } else { 0 };
            let answers = given.chain(std::iter::repeat("")).take(asked);
            let answers: String = answers.flat_map(|it| [it, "\n"]).collect();
            let status = self.shell(line, &answers).status().unwrap();
            assert!(status.success(), "{line}:\n{}", fs::read_to_string(&self.output).unwrap());
        }
    }

    fn type_on_msx(&mut self, command: &str) {
        let msx = self.msx.get_or_insert_with(|| {
            fs::copy(self.folder.join("far.rom"), self.desk.path("far.rom")).unwrap();
            let machine = Setup::fardos().link(Link::Joystick);
            let mut msx =
                switch_on(&self.desk, machine, RomMapper::Ascii16, &self.cable.as_ref()[1]);
            msx.prompt();
            msx
        });
        msx.session.type_command(command).unwrap();
        let mut printed = msx.wait(20.0).1;
        printed += &msx.wait(1.0).1;
        fs::remove_file(&self.output).unwrap();
        fs::write(&self.output, printed).unwrap();
    }

    fn expect(&self, lines: &str) {
        let start = Instant::now();
        for line in lines.lines().map(|it| it.split("]:").next().unwrap()) {
            let printed = || fs::read_to_string(&self.output).unwrap();
            while !without_digits(&printed()).contains(&without_digits(line)) {
                assert!(start.elapsed().as_secs() < 30, "no {line:?} in:\n{}", printed());
                std::thread::sleep(Duration::from_millis(50));
            }
        }
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.stop_server();
    }
}

/// One test, as the pages share the default port.
#[test]
fn every_command_works_as_it_is_written() {
    for page in files_in(&root().join("docs/start")).into_iter().chain([root().join("README.md")]) {
        let (text, mut reader) = (fs::read_to_string(&page).unwrap(), Reader::new());
        let blocks = blocks(&text);
        assert!(blocks.len() > 3, "{page:?}");
        for (at, block) in blocks.iter().enumerate() {
            match (block.language, block.text.strip_prefix(PROMPT)) {
                ("sh", _) => {
                    let shown_next = blocks.get(at + 1).map_or("", |it| it.text);
                    block.text.lines().for_each(|line| reader.run(line, shown_next));
                }
                ("toml", _) => {
                    let name = block.above.rsplit('`').nth(1).unwrap();
                    fs::write(reader.folder.join(name), block.text).unwrap();
                }
                ("text", Some(typed)) => {
                    let (command, output) = typed.split_once('\n').unwrap();
                    reader.type_on_msx(command);
                    reader.expect(output);
                }
                ("text", None) => reader.expect(block.text),
                (other, _) => panic!("{page:?} has a block of {other:?}, which nothing checks"),
            }
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "")
    };
    let mut pages = files_in(&root().join("docs"));
    pages.extend(["README.md", "CONTRIBUTING.md"].map(|it| root().join(it)));
    let mut broken = Vec::new();
    for page in pages.iter().filter(|it| it.extension().is_some_and(|it| it == "md")) {
        let text = fs::read_to_string(page).unwrap();
        let links = text.split("](").skip(1).map(|it| it.split(')').next().unwrap());
        for link in links.filter(|it| !it.starts_with("https:")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading =
                |text: String| text.lines().any(|it| it.starts_with('#') && anchor(it) == heading);
            if !file.exists()
                || !heading.is_empty() && !fs::read_to_string(file).is_ok_and(has_heading)
            {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
