//! Questions on the terminal. A wrong answer gets the question again.

use std::io::{BufRead, Read};

use anyhow::{Result, bail};
use fardrive_text::printable;

use crate::printer::show;

const LONGEST_ANSWER: u64 = 4096;

/// An empty answer is `usual`.
pub fn ask<T>(question: &str, usual: &str, take: impl Fn(&str) -> Result<T>) -> Result<T> {
    loop {
        let hint = if usual.is_empty() { String::new() } else { format!(" [{usual}]") };
        show(&format!("{question}{hint}: "));
        let mut line = Vec::new();
        if std::io::stdin().lock().take(LONGEST_ANSWER).read_until(b'\n', &mut line)? == 0 {
            bail!("the input has ended, and nothing was written; run setup in a terminal");
        }
        // A file that is dragged into the window comes in quotes.
        let line = String::from_utf8_lossy(&line);
        let answer = line.trim().trim_matches(['"', '\'']);
        match take(if answer.is_empty() { usual } else { answer }) {
            Ok(value) => return Ok(value),
            Err(error) => show(&printable(&format!("  {error:#}\n"))),
        }
    }
}

pub fn choose<T: Copy>(question: &str, choices: &[(T, &str)]) -> Result<T> {
    show(&format!("\n{question}\n"));
    (1..).zip(choices).for_each(|(number, (_, text))| show(&format!("  {number}  {text}\n")));
    ask("Number", "1", |answer| {
        let chosen = answer.parse::<usize>().ok().and_then(|it| choices.get(it.checked_sub(1)?));
        let Some(&(value, _)) = chosen else { bail!("type a number from 1 to {}", choices.len()) };
        Ok(value)
    })
}
