//! The character sets of MSX computers, from code 80h on. Below it they are ASCII.

/// A space stands where a code has no character.
const INTERNATIONAL: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»ÃãĨĩÕõŨũĲĳ¾∽◊‰¶§\
                             ▂▚▆🮂▬🮅▎▞▊🮇🮊🮙🮘🭭🭯🭬🭮🮚🮛▘▗▝▖🮖Δ‡ω█▄▌▐▀αßΓπΣσµτΦΘΩδ∞⌀∈∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ";
const JAPANESE: &str = "♠♥♣♦○●をぁぃぅぇぉゃゅょっ あいうえおかきくけこさしすせそ \
                        。「」、・ヲァィゥェォャュョッーアイウエオカキクケコサシスセソ\
                        タチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワン\u{3099}\u{309A}\
                        たちつてとなにぬねのはひふへほまみむめもやゆよらりるれろわん  ";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Charset {
    International,
    /// Kana with a voicing mark take two codes.
    Japanese,
    /// For any other machine.
    Ascii,
}

impl Charset {
    /// From the byte at 002Bh of the BIOS.
    pub fn of_bios(id: u8) -> Self {
        match id & 15 {
            0 => Self::Japanese,
            1 => Self::International,
            _ => Self::Ascii,
        }
    }

    fn table(self) -> impl Iterator<Item = (u8, char)> {
        let high = match self {
            Self::International => INTERNATIONAL,
            Self::Japanese => JAPANESE,
            Self::Ascii => "",
        };
        (b' '..=b'~').map(|code| (code, code.into())).chain((0x80..=0xFF).zip(high.chars()))
    }

    /// `None` for a control code.
    pub fn character(self, code: u8) -> Option<char> {
        self.table().find(|it| it.0 == code).map(|it| it.1)
    }

    pub fn code(self, character: char) -> Option<u8> {
        self.table().find(|it| it.1 == character).map(|it| it.0)
    }
}
