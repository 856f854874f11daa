//! A test file's settings.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use fardrive_driver::Link;
use fardrive_server::media::FolderOptions;
use fardrive_text::{Document, Error, OneLine, Spanned};
use jiff::civil::DateTime;
use serde::Deserialize;

use super::plan::Test;
use super::step::{Context, Step};
use crate::symbols::Symbols;
use crate::{Computer, Firmware, Insert, check_ram};

const MAX_DRIVES: usize = 7;
const DEFAULT_TIMEOUT: f64 = 60.0;
const LONGEST_TIME: f64 = 86_400.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: Option<OneLine>,
    drives: Option<Spanned<Vec<Spanned<toml::Value>>>>,
    kernel: Option<Spanned<OneLine>>,
    link: Option<Spanned<toml::Value>>,
    baud: Option<Spanned<u32>>,
    ram: Option<Spanned<usize>>,
    bios: Option<Spanned<OneLine>>,
    #[serde(default)]
    cartridges: Vec<Spanned<OneLine>>,
    program: Option<Spanned<OneLine>>,
    clock: Option<Spanned<toml::Value>>,
    symbols: Option<Spanned<OneLine>>,
    timeout: Option<Spanned<f64>>,
    #[serde(default)]
    step: Vec<Spanned<Step>>,
}

/// A drive that is more than a path.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"a path in quotes, or { path = "x", size = "64M" }"#)]
struct Drive {
    path: OneLine,
    size: Option<toml::Value>,
}

/// The file, for checks that name the line of a value, and the paths that have been taken from it.
pub struct Source(pub Document, RefCell<Vec<PathBuf>>);

impl Source {
    fn new(document: Document) -> Self {
        Self(document, RefCell::default())
    }

    pub fn check<T, U, E: Display>(
        &self,
        value: &Spanned<T>,
        check: impl FnOnce(&T) -> Result<U, E>,
    ) -> Result<U, Error> {
        check(value.get_ref()).map_err(|problem| self.0.error_at(value.span(), problem))
    }

    pub fn path(&self, value: &Spanned<OneLine>) -> Result<PathBuf, Error> {
        self.check(value, |OneLine(path)| self.existing(path))
    }

    pub fn resolve(&self, path: &str) -> PathBuf {
        let found = self.0.resolve(path);
        self.1.borrow_mut().push(found.clone());
        found
    }

    fn insert(&self, value: &Spanned<OneLine>) -> Result<Insert, Error> {
        let mut insert: Insert = self.check(value, |text| text.0.parse())?;
        insert.path = self.check(value, |_| self.existing(&insert.path.to_string_lossy()))?;
        Ok(insert)
    }

    fn existing(&self, path: &str) -> Result<PathBuf, String> {
        let found = self.resolve(path);
        if path.is_empty() || !found.exists() {
            return Err(format!(
                "there is no file or folder \"{}\"; paths start at the test file's folder",
                found.display()
            ));
        }
        Ok(found)
    }

    pub fn seconds(&self, value: &Spanned<f64>) -> Result<f64, Error> {
        self.check(value, |&seconds| {
            let is_sound = seconds > 0.0 && seconds <= LONGEST_TIME;
            is_sound
                .then_some(seconds)
                .ok_or(format!("give MSX seconds, above 0 and up to {LONGEST_TIME}"))
        })
    }
}

/// `link = 16550` and `link = "16550"` are both natural, and so are both kinds of date.
pub fn text_of(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Integer(number) => number.to_string(),
        toml::Value::Datetime(time) => time.to_string(),
        other => other.type_str().into(),
    }
}

fn clock(value: &toml::Value) -> Result<DateTime, &'static str> {
    let time = text_of(value).parse::<DateTime>().ok();
    time.filter(|time| (1980..2080).contains(&time.year()))
        .ok_or("give a time from 1980 to 2079 without a zone, such as 2026-01-01T12:00:00")
}

impl File {
    /// A cartridge's test has no disk system unless it names drives.
    fn is_alone(&self) -> bool {
        self.program.is_some() && self.drives.is_none()
    }

    fn computer(&self, source: &Source) -> Result<Computer, Error> {
        let mut computer = Computer::default();
        if let Some(kernel) =
            self.kernel.as_ref().filter(|kernel| !kernel.get_ref().0.eq_ignore_ascii_case("fardos"))
        {
            computer.firmware = Firmware::Kernel(source.path(kernel)?);
        }
        if let Some(link) = &self.link {
            computer.settings.link = source.check(link, |link| text_of(link).parse())?;
        }
        if let Some(baud) = &self.baud {
            computer.settings.baud = Some(*baud.get_ref());
            source.check(baud, |_| computer.wired().check())?;
        }
        computer.ram =
            self.ram.as_ref().map(|ram| source.check(ram, |&ram| check_ram(ram))).transpose()?;
        computer.bios = self.bios.as_ref().map(|bios| source.path(bios)).transpose()?;
        computer.clock = self.clock.as_ref().map(|time| source.check(time, clock)).transpose()?;
        for cartridge in &self.cartridges {
            computer.cartridges.push(source.insert(cartridge)?);
        }
        computer.program = self.program.as_ref().map(|it| source.insert(it)).transpose()?;
        if self.is_alone() {
            computer.firmware = Firmware::Absent;
        }
        Ok(computer)
    }

    fn symbols(&self, source: &Source) -> Result<Symbols, Error> {
        let Some(given) = &self.symbols else { return Ok(Symbols::default()) };
        let path = source.path(given)?;
        let parse = |bytes: &[u8]| {
            let text = fardrive_text::decode(bytes)
                .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into());
            Symbols::parse(&text).map_err(anyhow::Error::msg)
        };
        source.check(given, |_| crate::files::load(&path, parse).map_err(|it| format!("{it:#}")))
    }

    fn drives(
        &self,
        source: &Source,
        sizes: &mut HashMap<PathBuf, u64>,
    ) -> Result<Vec<PathBuf>, Error> {
        let Some(drives) = &self.drives else {
            return Ok(Vec::from_iter((!self.is_alone()).then(|| source.resolve("."))));
        };
        if !(1..=MAX_DRIVES).contains(&drives.get_ref().len()) {
            return Err(source
                .0
                .error_at(drives.span(), format!("give from 1 to {MAX_DRIVES} drives")));
        }
        let mut drive = |value: &toml::Value| {
            let drive = match value.clone() {
                path @ toml::Value::String(_) => {
                    path.try_into().map(|path| Drive { path, size: None })
                }
                table => table.try_into(),
            };
            let Drive { path, size } = drive.map_err(|error| error.message().to_owned())?;
            let path = source.existing(&path.0)?;
            if let Some(size) = size {
                let folder = path.canonicalize().ok().filter(|path| path.is_dir());
                let size = FolderOptions::parse_size(&text_of(&size))?;
                sizes.insert(folder.ok_or(FolderOptions::SIZE_OF_IMAGE)?, size);
            }
            Ok::<_, String>(path)
        };
        drives.get_ref().iter().map(|value| source.check(value, &mut drive)).collect()
    }
}

pub fn load(path: &Path) -> Result<Test, Error> {
    parse(path, &Source::new(Document::read(path)?))
}

/// The test's own file, and the files and folders that it names up to its first mistake.
pub fn inputs(path: &Path) -> Vec<PathBuf> {
    let named = Document::read(path).map(Source::new).map(|source| {
        parse(path, &source).ok();
        source.1.into_inner()
    });
    named.into_iter().flatten().chain([path.into()]).collect()
}

fn parse(path: &Path, source: &Source) -> Result<Test, Error> {
    let file = source.0.parse::<File>()?;
    let mut sizes = HashMap::new();
    let (computer, drives) = (file.computer(source)?, file.drives(source, &mut sizes)?);
    if file.step.is_empty() {
        return Err(source
            .0
            .error_at(0..0, "the test has no steps; add a [[step]] with run = \"COMMAND\""));
    }
    let timeout = file.timeout.as_ref().map_or(Ok(DEFAULT_TIMEOUT), |time| source.seconds(time))?;
    let mut context = Context {
        source,
        symbols: file.symbols(source)?,
        has_joystick_link: computer.settings.link == Link::Joystick,
        drives: drives.len(),
        timeout,
        has_command: false,
    };
    let mut actions = Vec::new();
    for (number, step) in (1..).zip(&file.step) {
        actions.extend(context.plan(number, step)?);
    }
    let name = file
        .name
        .filter(|name| !name.0.is_empty())
        .map_or_else(|| crate::files::shown(path), |name| name.0);
    Ok(Test { name, computer, drives, sizes, actions, symbols: context.symbols })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Test, String> {
        let path = Path::new("t.toml");
        parse(path, &Source::new(Document::from_bytes(path, text.as_bytes()).unwrap()))
            .map_err(|error| error.to_string())
    }

    #[test]
    fn a_step_acts_in_the_order_written_and_its_command_ends_after_the_last_key() {
        let test =
            read("[[step]]\nscreen='a'\nrun='X'\nkeys='k'\nwait='w'\nfile='F'\ncontains='c'")
                .unwrap();
        let order: Vec<_> = test.actions.iter().map(|action| (action.key, action.line)).collect();
        let expected = [
            ("screen", 2),
            ("run", 3),
            ("keys", 4),
            ("wait", 5),
            ("run", 3),
            ("file", 6),
            ("contains", 7),
        ];
        assert_eq!(order, expected);
    }

    #[test]
    fn mistakes_are_named_with_their_line() {
        for (text, line, cause) in [
            ("", 1, "no steps"),
            ("drives = []", 1, "from 1 to 7"),
            ("drives = [\n'gone']", 2, "no file or folder \"gone\""),
            (r#"drives = ["C:\temp"]"#, 1, "backslash"),
            ("drives = [7]", 1, "a path in quotes"),
            ("drives = [{ path = '.', size = 64 }]", 1, "such as 64M"),
            ("drives = [\n{ path = '.', size = '3G' }]", 2, "4M to 2G"),
            ("drives = [{ path = 'Cargo.toml', size = '8M' }]", 1, "only for a folder"),
            ("drives = [{ path = '.', mode = 'shared' }]", 1, "unknown field `mode`"),
            ("link = 6850", 1, "choose from 16550"),
            ("link = 8251\nbaud = 115200", 2, "19200, 9600"),
            ("ram = 100", 1, "choose from 64"),
            ("clock = 1979-12-31", 1, "from 1980"),
            ("cartridges = ['Cargo.toml,slot=3-2']", 1, "takes no cartridge"),
            ("[[step]]\nrun = 'A'\n[[step]]\ntimeout = 1", 3, "does nothing"),
            ("[[step]]\nrun = 'A'\nram = 128", 3, "unknown field `ram`"),
            ("[[step]]\nrun = \"TYPE A\\new\"", 2, "backslash"),
            ("[[step]]\nrun = 'ECHO 日'", 2, "cannot type '日'"),
            ("[[step]]\nkeys = '日'", 2, "cannot type '日'"),
            ("[[step]]\nrun = 'A'\nstart = 'B'", 3, "one command"),
            ("[[step]]\nexit = 0", 2, "no command"),
            ("[[step]]\nrun = 'A'\n[[step]]\nreboot = true\nexit = 0", 5, "no command"),
            ("[[step]]\nrun = 'A'\nexit = 256", 3, "256"),
            ("[[step]]\nrun = 'A'\ncontains = ''", 3, "empty"),
            ("[[step]]\nrun = 'A'\nlacks = []", 3, "empty"),
            ("[[step]]\nrun = 'A'\nlacks = \"A:\\temp\\bin\"", 3, "backslash"),
            ("[[step]]\nwait = ''", 2, "empty"),
            ("[[step]]\npress = 'CTRL+ALT'", 2, "no key \"ALT\""),
            ("[[step]]\npause = nan", 2, "MSX seconds"),
            ("[[step]]\neject = 'B'", 2, "drives A: to A:"),
            ("[[step]]\nfile = 'C:X'", 2, "drives A: to A:"),
            ("[[step]]\nfile = 'readme.markdown'\nexists = false", 2, "8.3"),
            ("[[step]]\nfile = 'X'\ntext = 'a'\nexists = false", 2, "one of"),
            ("[[step]]\nrun = 'A'\ntext = 'a'", 3, "needs `file`"),
            ("[[step]]\nrun = 'A'\ndrive = 'A'", 3, "needs `insert`"),
            ("[[step]]\nreboot = false", 2, "leave"),
            ("[[step]]\njoystick = 'UP+FIRE'", 2, "no \"FIRE\""),
            ("link = 'joystick'\n[[step]]\njoystick = '2:A'", 3, "link is in port 2"),
            ("[[step]]\nrun = 'A'\nhold = 1", 3, "needs `press`"),
            ("[[step]]\npicture = 'game.toml'", 2, "ends in .png"),
            ("[[step]]\nmemory = 0xC000\nbytes = []", 2, "what must be there"),
            ("[[step]]\nmemory = 'score'\nbytes = [1]", 2, "`symbols` file"),
            ("[[step]]\nrun = 'A'\nbytes = [1]", 3, "needs `memory`"),
            ("[[step]]\nrun = 'A'\nwithin = 0", 3, "MSX seconds"),
            ("program = 'Cargo.toml'\n[[step]]\nfile = 'X'", 3, "no drives"),
            ("program = 'Cargo.toml'\n[[step]]\nrun = 'X'", 3, "no drives"),
            ("program = 'Cargo.toml,mapper=big'", 1, "konami, konami-scc"),
            ("[[step]]\nmouse = [1]", 2, "length"),
            ("symbols = 'Cargo.toml'\n[[step]]\nrun = 'A'", 1, "no symbols"),
        ] {
            let message = read(text).err().unwrap_or_else(|| panic!("{text} was taken"));
            assert!(
                message.contains(&format!("line {line}: ")) && message.contains(cause),
                "{text}\n{message}"
            );
        }
    }

    #[test]
    fn no_mixture_of_keys_and_values_panics() {
        let keys = "name drives link baud ram clock timeout cartridges run start exit wait keys press \
                    pause output contains lacks screen file text same_as exists insert drive eject reboot \
                    symbols joystick hold picture memory bytes within program mouse";
        let values =
            "'' 'é' 'é:' 'A:' ':' '.' ',' '+' 0 -1 1e99 true [] [''] ['.'] [1] {} 12:00:00";
        let mut random = fastrand::Rng::with_seed(8);
        let mut any = |words: &'static str| {
            random.choice(words.split_whitespace().collect::<Vec<_>>()).unwrap()
        };
        let mut taken = 0;
        for lines in [0, 1].repeat(5000) {
            let mut pair = || format!("{} = {}\n", any(keys), any(values));
            let text = format!(
                "{}[[step]]\nrun = 'A'\n{}",
                pair().repeat(lines),
                pair().repeat(1 - lines)
            );
            taken += usize::from(read(&text).is_ok());
        }
        assert!((100..9000).contains(&taken), "{taken}");
    }
}
