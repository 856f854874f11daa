//! Text from users' disks, made safe to show.

/// `text` for a terminal. Control characters other than tabs and line feeds are spelled out, and
/// so are direction overrides and other invisible format controls.
pub fn printable(text: &str) -> String {
    // Windows begins a canonical path so, and nobody types it. The first two are as `{:?}` has them.
    let marks = [(r"\\\\?\\UNC\\", r"\\\\"), (r"\\\\?\\", ""), (r"\\?\UNC\", r"\\"), (r"\\?\", "")];
    let marks = marks.iter().filter(|_| cfg!(windows));
    let text = marks.fold(text.to_owned(), |text, (mark, plain)| text.replace(mark, plain));
    spell_out(&text, |character| character.escape_default().to_string())
}

/// As [`printable`], with tabs and line feeds spelled out too.
pub fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n").replace('\t', "\\t")
}

/// The same JSON value, written without the characters that [`printable`] spells out.
pub fn printable_json(json: &str) -> String {
    spell_out(json, |character| {
        character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect()
    })
}

fn spell_out(text: &str, spelling: impl Fn(char) -> String) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && !matches!(character, '\t' | '\n') || is_format(character) {
            shown += &spelling(character);
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Unicode's categories Cf, Zl and Zp.
fn is_format(character: char) -> bool {
    matches!(
        u32::from(character),
        0xAD | 0x600..=0x605
            | 0x61C
            | 0x6DD
            | 0x70F
            | 0x890..=0x891
            | 0x8E2
            | 0x180E
            | 0x200B..=0x200F
            | 0x2028..=0x202E
            | 0x2060..=0x206F
            | 0xFEFF
            | 0xFFF9..=0xFFFB
            | 0x110BD
            | 0x110CD
            | 0x13430..=0x1343F
            | 0x1BCA0..=0x1BCA3
            | 0x1D173..=0x1D17A
            | 0xE0001
            | 0xE0020..=0xE007F
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_invisible_is_spelled_out_and_letters_stay() {
        let hidden = "\x1b\u{9b}\u{61c}\u{200b}\u{200e}\u{200f}\u{2028}\u{202a}\u{202b}\u{202c}\
                      \u{202d}\u{202e}\u{2066}\u{2067}\u{2068}\u{2069}\u{feff}\u{e0041}";
        assert_eq!(printable(hidden), hidden.escape_default().to_string());
        let letters = "cafe\u{301} ゲーム שלום سلام ❤\u{fe0f}\ta\\b\n";
        assert_eq!(printable(letters), letters);
        assert_eq!(one_line("a\tb\n\u{202e}"), r"a\tb\n\u{202e}");
        assert_eq!(printable_json("\"é\u{202e}\u{e0041}\""), r#""é\u202e\udb40\udc41""#);
    }
}
