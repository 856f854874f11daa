//! The international MSX character set.

use fardrive_text::Charset::International;

/// Codes 00h to 1Fh, which are printed as 01h and the code plus 40h.
const LOW: &str = " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼┿┴┬┤├┼│─┌┐└┘╳╱╲+";

pub(crate) fn to_char(code: u8) -> char {
    let found = match code {
        0x00..0x20 => LOW.chars().nth(code.into()),
        0x20..0x7F => Some(code.into()),
        0x7F => Some('⌂'),
        0x80.. => International.character(code),
    };
    found.unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// What the keyboard would put in the key buffer. ASCII control codes stand for themselves.
pub(crate) fn to_key(character: char) -> Option<u8> {
    if character.is_ascii() { Some(character as u8) } else { International.code(character) }
}

/// A character below 20h is typed as two codes.
pub(crate) fn to_graphic_key(character: char) -> Option<[u8; 2]> {
    (0x40..).zip(LOW.chars()).find(|&(_, known)| known == character).map(|(code, _)| [1, code])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_has_a_printable_character() {
        assert_eq!((LOW.chars().count(), to_char(0xFE), to_char(0xFF)), (32, '■', ' '));
        assert!((0..=255).all(|code| !to_char(code).is_control()));
        assert_eq!(
            [to_char(0x82), to_char(0xDB), to_char(0xE1), to_char(0xF8)],
            ['é', '█', 'ß', '°']
        );
        assert_eq!([to_key('é'), to_key('日')], [Some(0x82), None]);
        assert_eq!(to_graphic_key('♥'), Some([1, 0x43]));
    }
}
