use fardrive_text::Charset::{Ascii, International, Japanese};
use fardrive_text::{romanise, search_key};

#[test]
fn other_scripts_become_latin_letters() {
    for (text, plain) in [
        ("Ærø café", "Aero cafe"),
        ("Тетрис", "Tetris"),
        ("ゲーム", "gemu"),
        ("ｹﾞｰﾑ", "gemu"),
        ("ロケット", "roketto"),
        ("キャッチ ショップ", "kyacchi shoppu"),
        ("ファイナル", "fainaru"),
        ("a\x1b[2J🙂", "a?[2J?"),
    ] {
        assert_eq!(romanise(text), plain);
    }
    assert_eq!(search_key("CAFE\u{301} げーむ"), search_key("Café ゲーム"));
}

#[test]
fn each_machine_gets_its_own_characters() {
    assert_eq!(International.encode("an\u{303}o Ő ゲ"), b"a\xA4o O ge");
    assert_eq!(Japanese.encode("año ゲームあん"), b"ano \xB9\xDE\xB0\xD1\x91\xFD");
    assert_eq!(Ascii.encode("año"), b"ano");
    assert_eq!(Japanese.decode(b"\xCA\xDF\x07\xDD\xE0"), "パンた");
}

#[test]
fn no_text_gives_a_control_code() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let top = random.choice(['\u{FF}', '\u{3100}', char::MAX]).unwrap();
        let text = String::from_iter((0..8).map(|_| random.char(..=top)));
        for charset in [Ascii, International, Japanese] {
            assert!(
                charset.encode(&text).iter().all(|&code| code >= 0x20 && code != 0x7F),
                "{text:?}"
            );
        }
    }
}
