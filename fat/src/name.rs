//! 8.3 names, to and from the host's.

use std::collections::HashSet;

/// Devices on an MSX or on Windows, whatever the extension.
const DEVICES: [&str; 5] = ["CON", "AUX", "NUL", "PRN", "LST"];

/// Eight characters and three, padded with spaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShortName(pub [u8; 11]);

fn is_legal(byte: u8) -> bool {
    byte.is_ascii_uppercase() || byte.is_ascii_digit() || b"!#$%&'()-@^_`{}~".contains(&byte)
}

fn legal(part: &str) -> String {
    let upper = part.chars().filter(|c| !" .".contains(*c)).map(|c| c.to_ascii_uppercase());
    upper.map(|c| if c.is_ascii() && is_legal(c as u8) { c } else { '_' }).collect()
}

fn parts(name: &str) -> (String, String) {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    (legal(stem), legal(extension))
}

impl ShortName {
    pub const DOT: Self = Self(*b".          ");
    pub const DOT_DOT: Self = Self(*b"..         ");

    fn join(stem: &str, extension: &str) -> Self {
        let padded = format!("{stem:8.8}{extension:3.3}");
        Self(std::array::from_fn(|at| padded.as_bytes()[at]))
    }

    /// The name that is `name` in capitals, if that is a legal one and no device.
    fn capitalised(name: &str) -> Option<Self> {
        let (stem, extension) = parts(name);
        let short = Self::join(&stem, &extension);
        let is_a_file = !stem.is_empty() && !DEVICES.contains(&stem.as_str());
        (is_a_file && short.text().eq_ignore_ascii_case(name)).then_some(short)
    }

    /// The name of which `name` is the [host name](Self::host_name), with kana and the like as %XX.
    fn unescaped(name: &str) -> Option<Self> {
        let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
        let mut short = Self([b' '; 11]);
        let (stem_bytes, extension_bytes) = short.0.split_at_mut(8);
        for (mut text, bytes) in [(stem, stem_bytes), (extension, extension_bytes)] {
            for byte in bytes {
                let digits = text.strip_prefix('%').and_then(|rest| rest.get(..2));
                let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
                (*byte, text) = match (escaped, text.bytes().next()) {
                    (Some(high @ 0x80..), _) => (high, &text[3..]),
                    (_, Some(plain)) if is_legal(plain) => (plain, &text[1..]),
                    _ => break,
                };
            }
        }
        let is_usable = !short.0.is_ascii() && short.0[0] != 0xE5;
        (is_usable && short.host_name() == name).then_some(short)
    }

    /// The name that a host name has by right, if it needs no number.
    pub fn fitting(name: &str) -> Option<Self> {
        name.contains('%')
            .then(|| Self::unescaped(name))
            .flatten()
            .or_else(|| Self::capitalised(name))
    }

    /// As much of a host name as fits before `number`, as in LONGNA~1.TXT.
    pub fn numbered(name: &str, number: u32) -> Self {
        Self::tagged(name, &number.to_string())
    }

    /// The same with any tag of up to seven capitals and digits, as in LONGNA~B.TXT.
    pub fn tagged(name: &str, tag: &str) -> Self {
        let ((stem, extension), tail) = (parts(name), format!("~{}", legal(tag)));
        Self::join(&format!("{stem:.0$}{tail}", 8_usize.saturating_sub(tail.len())), &extension)
    }

    /// A different name for each of one directory's host names. Those that fit keep theirs, and
    /// the rest are numbered in order, as NAME~1.
    pub fn assign(names: &[&str]) -> Vec<Self> {
        let mut taken = HashSet::new();
        let own =
            names.iter().map(|name| Self::capitalised(name).filter(|&short| taken.insert(short)));
        let own: Vec<_> = own.collect();
        let mut number = 0;
        let mut numbered = |name: &str| {
            // After ~9, one count serves the whole directory, which keeps this linear.
            let later = std::iter::repeat_with(|| {
                number += 1;
                9 + number
            });
            let mut candidates = (1..=9).chain(later).map(|number| Self::numbered(name, number));
            candidates.find(|&short| taken.insert(short)).expect("the candidates never end")
        };
        own.into_iter()
            .zip(names)
            .map(|(own, name)| own.unwrap_or_else(|| numbered(name)))
            .collect()
    }

    /// As NAME.EXT, in the MSX's own codes.
    pub fn typed(&self) -> Vec<u8> {
        let (stem, extension) = (self.0[..8].trim_ascii_end(), self.0[8..].trim_ascii_end());
        [stem, if extension.is_empty() { b"" } else { b"." }, extension].concat()
    }

    /// As NAME.EXT, with each byte that no host or DOS allows written as %XX.
    fn text(&self) -> String {
        let part = |bytes: &[u8]| -> String {
            let end = bytes.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
            let escaped = |&byte: &u8| {
                if is_legal(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }
            };
            bytes[..end].iter().map(escaped).collect()
        };
        let (stem, extension) = (part(&self.0[..8]), part(&self.0[8..]));
        if extension.is_empty() { stem } else { format!("{stem}.{extension}") }
    }

    /// One path component that is a plain file name on every host.
    pub fn host_name(&self) -> String {
        let text = self.text();
        let stem = text.split('.').next().unwrap_or_default();
        let is_port = matches!(
            stem.as_bytes(),
            [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']
        );
        if stem.is_empty() || is_port || DEVICES.contains(&stem) {
            format!("_{text}")
        } else {
            text
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_fit_win_over_those_that_do_not() {
        let names = ["long name.text", "longna~1.tex", "a.c", "A.C", "con.txt", "日本.x", "a.b.c"];
        let short: Vec<_> = ShortName::assign(&names).iter().map(ShortName::text).collect();
        assert_eq!(
            short,
            ["LONGNA~2.TEX", "LONGNA~1.TEX", "A.C", "A~1.C", "CON~1.TXT", "__~1.X", "AB~1.C"]
        );
    }

    #[test]
    fn kana_come_back_from_the_host_as_they_went() {
        let short = ShortName(*b"\xB1\xB2A%    \xB3X ");
        assert_eq!(short.host_name(), "%B1%B2A%.%B3X");
        assert_eq!(ShortName::fitting(&short.host_name()), Some(short));
        assert_eq!(ShortName::fitting("%2F.x"), Some(ShortName(*b"%2F     X  ")));
        assert_eq!(ShortName::fitting("%B1 long.x"), None);
    }

    #[test]
    fn no_name_from_the_msx_is_a_path() {
        let names = [b"../../X    ", b"           ", b"A\\B     :  ", b"COM1    TXT"]
            .map(|name| ShortName(*name).host_name());
        assert_eq!(names, ["%2E%2E%2F%2E%2E%2FX", "_", "A%5CB.%3A", "_COM1.TXT"]);
    }
}
