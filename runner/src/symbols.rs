//! Names of a program's addresses, from the symbol file of an assembler or compiler.

use std::collections::HashMap;

#[derive(Default)]
pub struct Symbols(HashMap<String, u16>);

impl Symbols {
    /// Takes `name EQU value`, as sjasmplus, pasmo and we write it, and SDCC's `DEF name value`.
    /// Other lines, and values that are no address, are passed over.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let symbol = |line: &str| {
            let (name, value) = match Vec::from_iter(line.split_whitespace().take(3))[..] {
                [name, equ, value] if equ.eq_ignore_ascii_case("equ") => (name, value),
                ["DEF", name, value] => (name, value),
                _ => return None,
            };
            Some((name.trim_end_matches(':').to_owned(), number(value)?))
        };
        let all = HashMap::from_iter(text.lines().filter_map(symbol));
        match all.is_empty() {
            true => Err(
                "this has no symbols; give a file with lines of `name EQU value` or `DEF name value`",
            ),
            false => Ok(Self(all)),
        }
    }

    /// The name at `address`, or the nearest within `reach` below it and how far that is. SDCC's
    /// own names for areas and source lines are left out.
    pub fn name(&self, address: u16, reach: u16) -> Option<String> {
        let is_users = |name: &str| {
            !name.starts_with("s__") && !name.starts_with("l__") && !name.contains('$')
        };
        let below = self.0.iter().filter(|(name, _)| is_users(name));
        let below = below.filter_map(|(name, &at)| Some((address.checked_sub(at)?, name)));
        let (offset, name) = below.min().filter(|&(offset, _)| offset <= reach)?;
        Some(if offset == 0 { name.clone() } else { format!("{name}+{offset}") })
    }

    /// A name or a number, perhaps with `+` and a number after it.
    pub fn address(&self, text: &str) -> Result<u16, String> {
        let (base, offset) = text.split_once('+').unwrap_or((text, "0"));
        let base = base.trim();
        let start = self.0.get(base).copied().or_else(|| number(base)).ok_or_else(|| match self
            .0
            .is_empty()
        {
            true => format!("{base:?} is no address; for names, give the test a `symbols` file"),
            false => format!("{base:?} is no address, and the `symbols` file lacks that name"),
        })?;
        let sum = number(offset.trim()).and_then(|offset| start.checked_add(offset));
        sum.ok_or_else(|| "after the + give a number that keeps the address within FFFFh".into())
    }
}

/// It begins with a digit or a sign, so that a mistyped name such as `each` is not hexadecimal.
fn number(text: &str) -> Option<u16> {
    let text = text.to_ascii_lowercase();
    let suffixed = text.strip_suffix('h').filter(|it| it.starts_with(|c: char| c.is_ascii_digit()));
    match text.strip_prefix("0x").or(text.strip_prefix(['$', '#'])).or(suffixed) {
        Some(digits) => u16::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tools_lines_are_read() {
        let text = "a.x: EQU 0x0000C001\r\nb\t\tEQU 0C002H\nDEF _c 0xC003\nLOAD x.ihx\nd EQU -2\n";
        let symbols = Symbols::parse(text).unwrap();
        let found = ["a.x", "b", "_c", "b + 2", "$C005", "49158"].map(|it| symbols.address(it));
        assert_eq!(found, [0xC001, 0xC002, 0xC003, 0xC004, 0xC005, 0xC006].map(Ok));
        for wrong in ["d", "each", "b+4000h", "b+", "10000h", ""] {
            assert!(symbols.address(wrong).is_err(), "{wrong}");
        }
        let names = [(0xC000, 9), (0xC002, 0), (0xC005, 2), (0xC005, 1)];
        let names = names.map(|(address, reach)| symbols.name(address, reach).unwrap_or_default());
        assert_eq!(names, ["", "b", "_c+2", ""]);
        assert!(Symbols::parse("no symbols").is_err());
    }
}
