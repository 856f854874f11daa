//! A program that holds files open, by handle, by FCB or in a mounted image, while things happen.

use super::caller::{self, BUFFER, FCBS, Function, PATH, Registers};
use super::content::{CELL, PieceId};
use super::nextor_faults;
use super::oracle::Candidates;
use super::plan::{BIG, Feature, IMAGE};
use super::world::{World, accept};

const ABORTED: u8 = 0x9D;
const DRIVE_D: u8 = 3;
const UNMAP: u8 = 0;
const MOUNT: u8 = 3;
const FROM_END: u8 = 2;
const FCB_RECORD_SIZE: u16 = 0x0E;
const FCB_SIZE: u16 = 0x10;
const FCB_RANDOM: u16 = 0x21;
/// In cells. It fits the caller's buffer.
const LONGEST_TRANSFER: usize = 400;

#[derive(Debug, Clone, Copy)]
enum Way {
    Handle(u8),
    Fcb(u16),
}

struct OpenFile {
    name: String,
    way: Way,
    files: Candidates,
    cells: usize,
    /// What it had when it was opened.
    first_cells: usize,
    written: Vec<PieceId>,
    /// The program has had some of its bytes, or given it some.
    is_used: bool,
}

/// Why a call gave no answer.
pub enum Failure {
    Error(u8),
    Reset,
}

type Called<T> = Result<T, Failure>;

impl World {
    pub fn launch_caller(&mut self) -> bool {
        self.log(format!("A:\\{}>\\CALLER", self.prompt.replace('/', "\\")));
        caller::launch(&mut self.msx);
        let printed = self.run_until(caller::is_ready).unwrap();
        if !caller::is_ready(&self.msx) {
            self.note_prompt(&printed);
        }
        caller::is_ready(&self.msx)
    }

    pub fn quit_caller(&mut self) {
        self.log("    quit");
        caller::begin(&mut self.msx, Function::Quit, Registers::default());
        self.run_to_prompt();
    }

    pub fn call(&mut self, function: Function, registers: Registers) -> Called<Registers> {
        caller::begin(&mut self.msx, function, registers);
        let printed = self.run_until(caller::is_ready).ok_or(Failure::Reset)?;
        let answer = caller::is_ready(&self.msx).then(|| caller::answer(&self.msx));
        let is_frail = function.is_by_fcb() && !nextor_faults::outlasts_fcb_errors(self.kernel);
        if is_frail && answer.is_none_or(|answer| answer.a == ABORTED) {
            self.log("    a disk error, after which the kernel needs a reset");
            return Err(Failure::Reset);
        }
        let answer =
            answer.unwrap_or_else(|| panic!("stuck: the program ended in {function:?}\n{printed}"));
        if answer.a == 0 { Ok(answer) } else { Err(Failure::Error(answer.a)) }
    }

    pub fn call_on(&mut self, function: Function, path: &str, b: u8) -> Called<Registers> {
        caller::put_path(&mut self.msx, path);
        self.call(function, Registers { b, de: PATH, ..Registers::default() })
    }

    pub fn run_program(&mut self) {
        if !self.launch_caller() {
            return;
        }
        let (mut open, steps) = (Vec::new(), self.random.u8(3..10));
        for step in 0.. {
            if step >= steps && open.is_empty() {
                break;
            }
            if !open.is_empty() {
                self.between_calls();
            }
            let outcome = if step < steps {
                self.program_step(&mut open)
            } else {
                self.close(open.remove(0))
            };
            self.meddling = None;
            match outcome {
                Ok(()) => {}
                Err(Failure::Reset) => return self.reset(),
                Err(Failure::Error(code)) => {
                    self.log(format!("    error {code:02X}h"));
                    if code == ABORTED {
                        open.iter_mut().for_each(|file| self.give_up_writes(file));
                    }
                }
            }
        }
        self.quit_caller();
    }

    /// A kernel that aborts may drop the dirty buffers of any file, and yet keep its new size.
    fn give_up_writes(&mut self, file: &mut OpenFile) {
        self.oracle.msx_failed_to_add(&file.files, file.cells - file.first_cells);
        file.cells = file.first_cells;
        file.written.clear();
    }

    fn between_calls(&mut self) {
        if self.chance(45) {
            self.event();
        }
        if self.chance(45) {
            self.pause();
        }
        if self.chance(12) {
            let is_reset = self.plan.has(Feature::Resets) && self.chance(40);
            self.meddle_within(600, is_reset);
        }
    }

    fn program_step(&mut self, open: &mut Vec<OpenFile>) -> Called<()> {
        if open.is_empty() || (open.len() == 1 && self.chance(15)) {
            return self.open(open).map(|file| open.extend(file));
        }
        let index = self.random.usize(..open.len());
        self.focus.clone_from(&open[index].name);
        match (self.random.u8(..12), open[index].way) {
            (0, _) => self.close(open.remove(index)),
            (1, Way::Handle(b)) => {
                self.log(format!("    ensure {}", open[index].name));
                self.call(Function::Ensure, Registers { b, ..Registers::default() }).map(drop)
            }
            (2, _) => {
                self.log("    look up a name");
                self.call_on(Function::FindFirst, "\\*.*", 0).map(drop)
            }
            (3 | 4, _) => self.read(&mut open[index]),
            _ => self.write(&mut open[index]),
        }
    }

    fn open(&mut self, open: &[OpenFile]) -> Called<Option<OpenFile>> {
        let wants_image = !self.plan.has(Feature::Handles) || self.chance(50);
        let name = match () {
            () if self.plan.has(Feature::Image) && wants_image => IMAGE.into(),
            () if self.plan.has(Feature::BigFiles) && self.chance(60) => BIG.into(),
            () => self.name(),
        };
        // No kernel keeps an FCB in step with another opening of its file.
        if open.iter().any(|file| self.oracle.are_kin(&file.name, &name)) {
            return Ok(None);
        }
        self.focus.clone_from(&name);
        let path = if name == IMAGE { self.mount()? } else { self.path_to(&name) };
        let is_new = ![IMAGE, BIG].contains(&&*name) && self.chance(30);
        let by_fcb = !is_new && !path.contains(['\\', ':']) && self.chance(50);
        let verb = if is_new { "create" } else { "open" };
        self.log(format!("    {verb} {path}{}", if by_fcb { " by FCB" } else { "" }));
        let created = is_new.then(|| {
            self.oracle.msx_may_remove(&name);
            self.oracle.create(&name, None)
        });
        let (way, size) = if by_fcb {
            let is_taken = open.iter().any(|file| matches!(file.way, Way::Fcb(FCBS)));
            self.open_fcb(&path, if is_taken { FCBS + 64 } else { FCBS })?
        } else {
            let b =
                self.call_on(if is_new { Function::Create } else { Function::Open }, &path, 0)?.b;
            let end = self.call(Function::Seek, Registers { a: FROM_END, b, de: 0, hl: 0 })?;
            (Way::Handle(b), usize::from(end.de) << 16 | usize::from(end.hl))
        };
        let mounted = self.mounted.clone().filter(|_| name == IMAGE);
        let files = created.or(mounted).unwrap_or_else(|| self.oracle.candidates(&name));
        let cells = size / CELL;
        Ok(Some(OpenFile {
            name,
            way,
            files,
            cells,
            first_cells: cells,
            written: Vec::new(),
            is_used: false,
        }))
    }

    fn open_fcb(&mut self, name: &str, fcb: u16) -> Called<(Way, usize)> {
        let block = [format!("\0{name:11}").as_bytes(), &[0; 25]].concat();
        self.msx.session.machine.poke(fcb, &block);
        self.call(Function::FcbOpen, Registers { de: fcb, ..Registers::default() })?;
        self.msx.session.machine.poke(fcb + FCB_RECORD_SIZE, &[1, 0]);
        let size = self.msx.session.machine.peek(fcb + FCB_SIZE, 4);
        Ok((Way::Fcb(fcb), u32::from_le_bytes(size.try_into().unwrap()) as usize))
    }

    /// The image stays mounted for later programs, unless one mounts it afresh.
    fn mount(&mut self) -> Called<String> {
        if self.mounted.is_some() && self.chance(25) {
            self.unmount()?;
        }
        if self.mounted.is_none() {
            let path = self.path_to(IMAGE);
            self.log(format!("    mount {path} on D:"));
            caller::put_path(&mut self.msx, &path);
            self.call(Function::MapDrive, Registers { a: DRIVE_D, b: MOUNT, de: 0, hl: PATH })?;
            self.mounted = Some(self.oracle.candidates(IMAGE));
        }
        Ok("D:DATA".into())
    }

    pub fn unmount(&mut self) -> Called<()> {
        self.log("    unmount D:");
        self.call(Function::MapDrive, Registers { a: DRIVE_D, b: UNMAP, de: 0, hl: 0 })?;
        self.mounted = None;
        Ok(())
    }

    /// Moves `cells` between the buffer and the file, from its cell `start` on. Returns how many bytes.
    fn transfer(&mut self, way: Way, start: usize, cells: usize, writes: bool) -> Called<usize> {
        let (place, hl) = ((start * CELL) as u32, (cells * CELL) as u16);
        let (function, b, de) = match way {
            Way::Handle(b) => {
                let seek = Registers { a: 0, b, de: (place >> 16) as u16, hl: place as u16 };
                self.call(Function::Seek, seek)?;
                (if writes { Function::Write } else { Function::Read }, b, BUFFER)
            }
            Way::Fcb(fcb) => {
                self.msx.session.machine.poke(fcb + FCB_RANDOM, &place.to_le_bytes());
                (if writes { Function::FcbWrite } else { Function::FcbRead }, 0, fcb)
            }
        };
        Ok(self.call(function, Registers { a: 0, b, de, hl })?.hl.into())
    }

    /// A cell below `end`, often at the start of a sector.
    fn place_before(&mut self, end: usize) -> usize {
        let cell = self.random.usize(..end.max(1));
        if self.chance(40) { cell - cell % (512 / CELL) } else { cell }
    }

    /// Until its first transfer, a program cannot tell that it has not opened a later version.
    fn begin_use(&self, file: &mut OpenFile) {
        if !std::mem::replace(&mut file.is_used, true) && file.cells > 0 {
            file.files = self.oracle.candidates(&file.name);
        }
    }

    fn read(&mut self, file: &mut OpenFile) -> Called<()> {
        let start = self.place_before(file.cells);
        let cells = self.cells().min(LONGEST_TRANSFER).min(file.cells - start);
        if cells == 0 {
            return Ok(());
        }
        self.log(format!("    read {} bytes at {} of {}", cells * CELL, start * CELL, file.name));
        let length = self.transfer(file.way, start, cells, false)?;
        self.begin_use(file);
        let read = self.oracle.pieces.read(&self.msx.session.machine.peek(BUFFER, length), start);
        accept(self.oracle.judge_read(&file.name, &file.files, &read));
        Ok(())
    }

    fn write(&mut self, file: &mut OpenFile) -> Called<()> {
        let appends = file.name != IMAGE && self.chance(35);
        let start = if appends { file.cells } else { self.place_before(file.cells) };
        let room = if file.name == IMAGE { file.cells - start } else { usize::MAX };
        // Old versions need a flush before whole sectors, and cannot take one while an image is mounted.
        let may_hang = nextor_faults::hangs(self.kernel);
        let most =
            if may_hang && self.mounted.is_some() { 512 / CELL - 1 } else { LONGEST_TRANSFER };
        let cells = self.cells().min(most).min(room);
        if may_hang && cells * CELL >= 512 {
            self.log("    flush");
            self.call(Function::Flush, Registers { b: 0xFF, de: 0xFF00, ..Registers::default() })?;
        }
        let piece = self.oracle.pieces.make(&file.name, Some(start), cells);
        let (length, place) = (cells * CELL, start * CELL);
        self.log(format!("    write v{piece:03X}, {length} bytes at {place} of {}", file.name));
        let is_first = !file.is_used;
        if is_first && start == 0 && cells >= file.cells {
            self.oracle.msx_overwrites(&file.name);
        }
        self.begin_use(file);
        self.oracle.write(&file.files, piece);
        self.msx.session.machine.poke(BUFFER, self.oracle.pieces.bytes(piece));
        file.cells = file.cells.max(start + cells);
        file.written.push(piece);
        let outcome = self.transfer(file.way, start, cells, true);
        if is_first {
            file.is_used = false;
            self.begin_use(file);
            self.oracle.write(&file.files, piece);
        }
        if let Err(Failure::Error(_)) = outcome {
            self.give_up_writes(file);
        }
        outcome.map(drop)
    }

    fn close(&mut self, mut file: OpenFile) -> Called<()> {
        self.log(format!("    close {}", file.name));
        let outcome = match file.way {
            Way::Handle(b) => self.call(Function::Close, Registers { b, ..Registers::default() }),
            Way::Fcb(de) => self.call(Function::FcbClose, Registers { de, ..Registers::default() }),
        };
        match outcome {
            Ok(_) => self.oracle.msx_saved(&file.name, &file.written),
            Err(Failure::Error(_)) => self.give_up_writes(&mut file),
            Err(Failure::Reset) => {}
        }
        outcome.map(drop)
    }
}
