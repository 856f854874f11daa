//! The whole screen, as pixels and as text.

use super::Vdp;
use super::lines::{Painter, WIDTH};
use super::settings::{Mode, Settings};
use crate::{Console, Picture};

/// In pixels of the picture, at each side.
const BORDER: usize = 16;

/// The settings that each line of a frame was drawn with.
#[derive(Default)]
pub struct Splits {
    /// Each holds up to its line. Of the frame being drawn, and of the one before.
    current: Vec<(usize, Settings)>,
    last: Vec<(usize, Settings)>,
    /// The settings at the end of the last frame, if the one before it had splits too.
    lasting: Option<Settings>,
}

impl Splits {
    /// `settings` are about to change, after `lines` of the picture have begun.
    pub fn note(&mut self, lines: usize, settings: &Settings) {
        if lines > self.current.last().map_or(0, |(line, _)| *line) {
            self.current.push((lines, settings.clone()));
        }
    }

    pub fn end_frame(&mut self, settings: &Settings) {
        let is_lasting = !self.current.is_empty() && !self.last.is_empty();
        self.lasting = is_lasting.then(|| settings.clone());
        std::mem::swap(&mut self.current, &mut self.last);
        self.current.clear();
    }

    /// `None` unless the program splits every frame. A change that it made once would tear the picture.
    fn at(&self, y: usize) -> Option<&Settings> {
        let end = self.lasting.as_ref()?;
        Some(self.last.iter().find(|(line, _)| y < *line).map_or(end, |(_, settings)| settings))
    }
}

impl Vdp {
    fn painter<'a>(&'a self, settings: &'a Settings, is_even_field: bool) -> Painter<'a> {
        Painter { vram: &self.vram, settings, is_blinking: self.is_blinking(), is_even_field }
    }

    /// Each line comes twice, or with interlace once from each field.
    pub fn picture(&self) -> Option<Picture> {
        // Both borders come after the frame interrupt, at which a program prepares the next top.
        let last = self.settings.lines() as isize;
        let at = |y: isize| {
            let line = if (0..=last).contains(&y) { y as usize } else { 0 };
            self.splits.at(line).unwrap_or(&self.settings)
        };
        at(0).mode()?;
        let (width, lines, down) = (WIDTH + 2 * BORDER, at(0).lines(), at(0).adjustment()[1]);
        let mut colours = vec![[0; 3]; width * (2 * lines + 2 * BORDER)];
        for (number, row) in colours.chunks_mut(width).enumerate() {
            let y = (number as isize - BORDER as isize).div_euclid(2) - down;
            let settings = at(y);
            let field = if settings.has(9, 3) { number as u64 } else { self.beam.frames };
            let painter = self.painter(settings, field.is_multiple_of(2));
            row.iter_mut().enumerate().for_each(|(x, pixel)| *pixel = painter.backdrop(x));
            if (0..lines as isize).contains(&y) {
                let left = BORDER.strict_add_signed(2 * settings.adjustment()[0]);
                painter.draw(y as usize, &mut row[left..]);
            }
        }
        let scaled = |colour: [u8; 3]| colour.map(|level| (u16::from(level) * 255 / 7) as u8);
        Some(Picture { width, pixels: colours.into_iter().map(scaled).collect() })
    }

    pub fn columns(&self) -> usize {
        match self.settings.mode() {
            Some(Mode::Text40) => 40,
            Some(Mode::Text80) => 80,
            Some(Mode::Tiles | Mode::Graphic | Mode::Multicolour) => 32,
            _ => 0,
        }
    }

    /// The rows, without trailing spaces. None in a graphic mode.
    pub fn text(&self) -> Vec<String> {
        let Some(mode @ (Mode::Text40 | Mode::Text80 | Mode::Tiles)) = self.settings.mode() else {
            return Vec::new();
        };
        let (painter, columns) = (self.painter(&self.settings, true), self.columns());
        let row = |row: usize| {
            let codes = (row * columns..).take(columns).map(|place| painter.name(mode, place));
            Console::row(&codes.collect::<Vec<_>>())
        };
        (0..self.settings.lines().div_ceil(8)).map(row).collect()
    }
}
