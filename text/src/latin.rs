//! Names from any script, for a machine that has few characters.

use unicode_normalization::UnicodeNormalization;

use crate::Charset;

/// Printable ASCII that reads like `text`. Kanji get their Chinese reading, as no dictionary is at hand.
pub fn romanise(text: &str) -> String {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return text.into();
    }
    let (mut plain, mut doubles) = (String::new(), false);
    for character in text.nfkc() {
        let letters = any_ascii::any_ascii_char(character);
        match character {
            'っ' | 'ッ' => {
                doubles = true;
                continue;
            }
            'ー' => {}
            // They take the place of the last kana's vowel.
            'ゃ' | 'ゅ' | 'ょ' | 'ャ' | 'ュ' | 'ョ' | 'ァ' | 'ィ' | 'ゥ' | 'ェ' | 'ォ' =>
            {
                if plain.ends_with(['i', 'u', 'e']) {
                    plain.pop();
                }
                let is_soft = plain.ends_with(['h', 'j']) && !plain.ends_with(" h");
                plain += if is_soft { letters.trim_start_matches('y') } else { letters };
            }
            // Such as ":smile:" for an emoji.
            _ if letters.len() > 2 && letters.starts_with(':') => plain.push('?'),
            _ => plain.extend(letters.chars().take(doubles.into()).chain(letters.chars())),
        }
        doubles = false;
    }
    plain.replace(|it: char| it.is_ascii_control(), "?")
}

/// The same for two texts that differ only in case, accents or script.
pub fn search_key(text: &str) -> String {
    romanise(text).to_ascii_lowercase()
}

impl Charset {
    /// Its own codes where it has them, and Latin letters for the rest. None is a control code.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let (mut codes, mut lacking) = (Vec::new(), String::new());
        for character in text.nfc() {
            let parts = || character.to_string().nfkd().map(|it| self.code(it)).collect();
            match self.code(character).map(|code| vec![code]).or_else(parts) {
                Some(own) => {
                    codes.extend(romanise(&std::mem::take(&mut lacking)).bytes());
                    codes.extend(own);
                }
                None => lacking.push(character),
            }
        }
        codes.extend(romanise(&lacking).bytes());
        codes
    }

    /// Control codes are dropped.
    pub fn decode(self, codes: &[u8]) -> String {
        codes.iter().filter_map(|&code| self.character(code)).nfc().collect()
    }
}
