//! The disks of one game, where each is a file of its own.

use super::holdings::Holdings;

/// As many as there are digits to choose them with.
const MOST_DISKS: usize = 9;

#[derive(Debug, PartialEq)]
struct SetPlace<'a> {
    title: &'a str,
    number: u32,
    /// What follows the number, which tells one edition from another.
    rest: &'a str,
}

/// Reads "aleste 2 (disk 1 of 3).dsk", "xak_side-b.dsk" and "ys.di2".
fn place(key: &str) -> Option<SetPlace<'_>> {
    let after_word = |(at, word): (usize, &str)| {
        let (title, rest) = key.split_at(at + word.len());
        let mut rest =
            rest.trim_start_matches([' ', '_', '-', '#']).trim_start_matches('0').chars();
        let number = match rest.next()? {
            digit @ '1'..='9' => digit as u32 - '0' as u32,
            letter @ 'a'..='i' => letter as u32 - 'a' as u32 + 1,
            _ => return None,
        };
        let rest = rest.as_str();
        (!rest.starts_with(char::is_alphanumeric)).then_some(SetPlace { title, number, rest })
    };
    let words = ["disk", "disc", "side", ".di"].into_iter().flat_map(|it| key.match_indices(it));
    words.filter_map(after_word).min_by_key(|place| place.title.len())
}

/// In the order of their numbers. A file that belongs to no set is one by itself.
pub fn set_of(holdings: &Holdings, item: usize) -> Vec<usize> {
    let Some(own) = place(&holdings.items[item].key) else { return vec![item] };
    let member = |at: usize| {
        let other = place(&holdings.items[at].key).filter(|_| !holdings.items[at].is_directory)?;
        let is_alike = other.title == own.title
            && other.rest.rsplit('.').next() == own.rest.rsplit('.').next();
        is_alike.then_some((other.number, at != item, other.rest != own.rest, at))
    };
    let mut members: Vec<_> =
        holdings.children(holdings.items[item].parent).into_iter().filter_map(member).collect();
    members.sort_unstable();
    members.dedup_by_key(|member| member.0);
    members.iter().take(MOST_DISKS).map(|member| member.3).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_number_is_found_in_the_usual_names() {
        let number = |key| place(key).map(|it| it.number);
        assert_eq!(number("aleste 2 (1989)(compile)(disk 3 of 3)(game disk b).dsk"), Some(3));
        assert_eq!(number("xak_side-b.dsk"), Some(2));
        assert_eq!(number("snatcher disk02.xsa"), Some(2));
        assert_eq!(number("ys.di2"), Some(2));
        assert_eq!(number("disk station 7 (disk 1).dsk"), Some(1));
        for alone in ["disc station 12.dsk", "disk 12.dsk", "disk basic.dsk", "outside.dsk", "disk"]
        {
            assert_eq!(number(alone), None, "{alone}");
        }
    }
}
