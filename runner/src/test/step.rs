//! A test file's steps, and the actions that each stands for.

use std::fmt;

use fardrive_emulator::{JoystickPort, Session};
use fardrive_text::{Error, OneLine, Spanned};
use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use unicode_normalization::UnicodeNormalization;

use super::file::{Source, text_of};
use super::plan::{Action, Expected, Handling, Planned, drive_letter};
use crate::joystick::Move;
use crate::symbols::Symbols;

type Given<T> = Option<Spanned<T>>;

/// In seconds: how long a key stays down, and then up.
pub const KEY_STROKE: f64 = 0.1;

const NO_DRIVES: &str = "the test has a `program` and no drives; give it `drives`";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    run: Given<OneLine>,
    start: Given<OneLine>,
    wait: Given<Text>,
    keys: Given<String>,
    press: Given<Texts>,
    joystick: Given<Texts>,
    mouse: Given<(i16, i16)>,
    hold: Given<f64>,
    pause: Given<f64>,
    exit: Given<u8>,
    output: Given<Text>,
    contains: Given<Texts>,
    lacks: Given<Texts>,
    screen: Given<Texts>,
    picture: Given<OneLine>,
    memory: Given<toml::Value>,
    bytes: Given<Vec<u8>>,
    within: Given<f64>,
    file: Given<OneLine>,
    text: Given<Text>,
    same_as: Given<OneLine>,
    exists: Given<bool>,
    insert: Given<OneLine>,
    drive: Given<OneLine>,
    eject: Given<OneLine>,
    reboot: Given<bool>,
    timeout: Given<f64>,
}

/// What the MSX might print, which has no control characters but tabs and line ends.
#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Text(String);

impl TryFrom<String> for Text {
    type Error = de::value::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let text = composed(&text).replace("\r\n", "\n");
        OneLine::deserialize(de::value::StringDeserializer::new(text.replace(['\t', '\n'], "")))?;
        Ok(Self(text))
    }
}

/// macOS may spell ñ as n and a tilde, and the MSX has one code for it.
fn composed(text: &str) -> String {
    text.nfc().collect()
}

/// One text, or a list of them.
struct Texts(Vec<String>);

impl<'de> Deserialize<'de> for Texts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Texts(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Texts {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a text in quotes, or a list of them")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        Ok(Self(vec![Text::try_from(text.to_owned()).map_err(E::custom)?.0]))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(Text(text)) = list.next_element()? {
            self.0.push(text);
        }
        Ok(self)
    }
}

/// An empty text is found everywhere, so a check for it could never fail.
fn sought(texts: &[String]) -> Result<Vec<String>, String> {
    if texts.is_empty() || texts.iter().any(|text| text.trim().is_empty()) {
        return Err("this is empty; give the text to look for".into());
    }
    Ok(texts.into())
}

fn command(OneLine(command): &OneLine) -> Result<Action, String> {
    let command = composed(command);
    Session::check_command(&command).map_err(|error| error.to_string())?;
    Ok(Action::Start(command))
}

fn keys(keys: &str) -> Result<Handling, String> {
    let keys = composed(keys);
    Session::key_codes(&keys).map_err(|error| error.to_string())?;
    Ok(Handling::Keys(keys.replace("\r\n", "\r").replace('\n', "\r")))
}

fn press(Texts(names): &Texts, seconds: f64) -> Result<Handling, String> {
    let chords = names.iter().map(|name| name.parse()).collect::<anyhow::Result<_>>();
    Ok(Handling::Press(chords.map_err(|error| error.to_string())?, seconds))
}

fn is_short_path(path: &str) -> bool {
    path.split(['\\', '/']).all(|part| {
        let (name, extension) = part.split_once('.').unwrap_or((part, ""));
        (1..=8).contains(&name.len())
            && extension.len() <= 3
            && !extension.contains('.')
            && !part.contains(['*', '?', ':', ' '])
            && part.is_ascii()
    })
}

/// What a step depends on, from the settings and the steps before it.
pub struct Context<'a> {
    pub source: &'a Source,
    pub symbols: Symbols,
    pub has_joystick_link: bool,
    pub drives: usize,
    pub timeout: f64,
    pub has_command: bool,
}

/// A step's actions so far, each with its key and that key's place in the file.
struct Found<'a> {
    source: &'a Source,
    actions: Vec<(usize, &'static str, Action)>,
}

impl Found<'_> {
    fn add<T>(
        &mut self,
        key: &'static str,
        given: &Given<T>,
        action: impl FnOnce(&T) -> Result<Action, String>,
    ) -> Result<(), Error> {
        let Some(value) = given else { return Ok(()) };
        self.actions.push((value.span().start, key, self.source.check(value, action)?));
        Ok(())
    }

    fn refuse<T>(&mut self, given: &Given<T>, is_wrong: bool, problem: &str) -> Result<(), Error> {
        let wrong = given.as_ref().filter(|_| is_wrong);
        wrong.map_or(Ok(()), |value| Err(self.source.0.error_at(value.span(), problem)))
    }

    /// The command of `run` must end, with 0 unless told otherwise, once the step has typed its last.
    fn end_command(&mut self) {
        let Some(&(place, key, _)) = self.actions.iter().find(|(_, key, _)| *key == "run") else {
            return;
        };
        let exit = self.actions.iter().position(|(_, key, _)| *key == "exit");
        let exit = exit.map_or((place, key, Action::Exit(0)), |at| self.actions.remove(at));
        let is_input =
            |key| ["run", "wait", "keys", "press", "joystick", "mouse", "pause"].contains(key);
        let last = self.actions.iter().rposition(|(_, key, _)| is_input(key));
        self.actions.insert(last.map_or(0, |last| last + 1), exit);
    }
}

impl Context<'_> {
    pub fn plan(&mut self, number: usize, step: &Spanned<Step>) -> Result<Vec<Planned>, Error> {
        let document = &self.source.0;
        let found = self.actions(step.get_ref())?;
        if found.is_empty() {
            return Err(document
                .error_at(step.span(), "this step does nothing; give it an action such as `run`"));
        }
        let timeout = step
            .get_ref()
            .timeout
            .as_ref()
            .map_or(Ok(self.timeout), |time| self.source.seconds(time))?;
        let mut planned = Vec::new();
        for (place, key, action) in found {
            match action {
                Action::Start(_) => self.has_command = true,
                Action::Handle(Handling::Reboot) => self.has_command = false,
                Action::Exit(_) if !self.has_command => {
                    let problem = "there is no command to end; put `run` or `start` before this";
                    return Err(document.error_at(place..place, problem));
                }
                _ => {}
            }
            planned.push(Planned {
                action,
                step: number,
                line: document.line_of(place..place),
                key,
                timeout,
            });
        }
        Ok(planned)
    }

    fn actions(&self, step: &Step) -> Result<Vec<(usize, &'static str, Action)>, Error> {
        use Action::Handle;
        let source = self.source;
        let mut found = Found { source, actions: Vec::new() };
        found.refuse(
            &step.start,
            step.run.is_some(),
            "a step takes one command; begin another [[step]]",
        )?;
        found.refuse(&step.drive, step.insert.is_none(), "this needs `insert` in its step")?;
        let (no_file, needs_file) = (step.file.is_none(), "this needs `file` in its step");
        found.refuse(&step.text, no_file, needs_file)?;
        found.refuse(&step.same_as, no_file, needs_file)?;
        found.refuse(&step.exists, no_file, needs_file)?;

        found.refuse(&step.run, self.drives == 0, NO_DRIVES)?;
        found.refuse(&step.start, self.drives == 0, NO_DRIVES)?;
        found.refuse(&step.insert, self.drives == 0, NO_DRIVES)?;
        found.add("run", &step.run, command)?;
        found.add("start", &step.start, command)?;
        found.add("exit", &step.exit, |&code| Ok(Action::Exit(code)))?;
        found.add("output", &step.output, |text| Ok(Action::Output(text.0.clone())))?;
        found.add("contains", &step.contains, |texts| sought(&texts.0).map(Action::Contains))?;
        found.add("lacks", &step.lacks, |texts| sought(&texts.0).map(Action::Lacks))?;
        found.add("screen", &step.screen, |texts| {
            sought(&texts.0).map(Handling::Screen).map(Handle)
        })?;
        found.add("wait", &step.wait, |Text(text)| {
            sought(std::slice::from_ref(text)).map(|_| Handle(Handling::Wait(text.clone())))
        })?;
        found.add("keys", &step.keys, |text| keys(text).map(Handle))?;
        let holds_nothing = step.press.is_none() && step.joystick.is_none();
        found.refuse(&step.hold, holds_nothing, "this needs `press` or `joystick` in its step")?;
        let hold = step.hold.as_ref().map_or(Ok(KEY_STROKE), |time| source.seconds(time))?;
        found.add("press", &step.press, |names| press(names, hold).map(Handle))?;
        found.add("joystick", &step.joystick, |names| self.joystick(names, hold).map(Handle))?;
        found.add("mouse", &step.mouse, |&(right, down)| {
            Ok(Handle(Handling::Mouse { right, down }))
        })?;
        found.add("picture", &step.picture, |OneLine(path)| {
            let is_png = path.to_lowercase().ends_with(".png");
            let action = Handle(Handling::Picture(source.resolve(path)));
            is_png.then_some(action).ok_or("give the path of a file that ends in .png".into())
        })?;
        found.refuse(&step.bytes, step.memory.is_none(), "this needs `memory` in its step")?;
        found.add("memory", &step.memory, |place| self.memory(place, &step.bytes).map(Handle))?;
        step.within.as_ref().map(|time| source.seconds(time)).transpose()?;
        found.add("within", &step.within, |&seconds| Ok(Handle(Handling::Within(seconds))))?;
        found.add("reboot", &step.reboot, |&is_wanted| {
            is_wanted
                .then_some(Handle(Handling::Reboot))
                .ok_or("write true, or leave this out".into())
        })?;
        step.pause.as_ref().map(|time| source.seconds(time)).transpose()?;
        found.add("pause", &step.pause, |&seconds| Ok(Action::Pause(seconds)))?;

        let path = step.insert.as_ref().map(|path| source.path(path)).transpose()?;
        let drive = step
            .drive
            .as_ref()
            .map_or(Ok(0), |drive| source.check(drive, |name| self.drive(&name.0)))?;
        found.add("insert", &step.insert, |_| Ok(Action::Insert { drive, path }))?;
        found.add("eject", &step.eject, |name| {
            Ok(Action::Insert { drive: self.drive(&name.0)?, path: None })
        })?;

        let mut expected = Vec::new();
        expected.extend(step.exists.as_ref().map(|exists| Expected::Exists(*exists.get_ref())));
        expected.extend(step.text.as_ref().map(|text| Expected::Text(text.get_ref().0.clone())));
        expected.extend(
            step.same_as.as_ref().map(|path| source.path(path)).transpose()?.map(Expected::SameAs),
        );
        found.refuse(
            &step.file,
            expected.len() > 1,
            "give only one of `text`, `same_as` and `exists`",
        )?;
        found.add("file", &step.file, |path| {
            self.file(&path.0, expected.pop().unwrap_or(Expected::Exists(true)))
        })?;

        found.actions.sort_by_key(|&(place, ..)| place);
        found.end_command();
        found.actions.sort_by_key(|&(_, key, _)| key == "within");
        Ok(found.actions)
    }

    fn joystick(&self, Texts(names): &Texts, seconds: f64) -> Result<Handling, String> {
        let moves: Vec<Move> = names.iter().map(|name| name.parse()).collect::<Result<_, _>>()?;
        if self.has_joystick_link && moves.iter().any(|it| it.port == JoystickPort::Second) {
            return Err("the link is in port 2; use port 1, or another link".into());
        }
        Ok(Handling::Joystick(moves, seconds))
    }

    fn memory(&self, place: &toml::Value, bytes: &Given<Vec<u8>>) -> Result<Handling, String> {
        let bytes = bytes.as_ref().map(|it| it.get_ref().clone()).filter(|it| !it.is_empty());
        let bytes = bytes.ok_or("say what must be there, as in `bytes = [1, 0xFF]`")?;
        let address = self.symbols.address(&text_of(place))?;
        let name = place.as_str().map_or_else(|| format!("{address:04X}h"), Into::into);
        Ok(Handling::Memory { name, address, bytes })
    }

    fn drive(&self, name: &str) -> Result<usize, String> {
        let is_named = |&drive: &usize| {
            name.trim_end_matches(':').to_uppercase() == drive_letter(drive).to_string()
        };
        (0..self.drives).find(is_named).ok_or_else(|| {
            self.drives.checked_sub(1).map_or(NO_DRIVES.into(), |last| {
                format!("the test has drives A: to {}: only; add to `drives`", drive_letter(last))
            })
        })
    }

    fn file(&self, path: &str, expected: Expected) -> Result<Action, String> {
        let (drive, path) = path.split_once(':').unwrap_or(("A", path));
        let (drive, path) = (self.drive(drive)?, path.trim_start_matches(['\\', '/']));
        if !is_short_path(path) {
            return Err(
                r"give the file as the MSX names it, in ASCII 8.3 names such as 'B:\OUT\LOG.TXT'"
                    .into(),
            );
        }
        Ok(Action::File { drive, path: path.into(), expected })
    }
}
