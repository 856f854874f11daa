//! What the state folder keeps follows the job.

use crate::guest::patch;
use crate::share::Share;

fn views(share: &Share) -> usize {
    share.state("views").read_dir().unwrap().count()
}

#[test]
fn quick_versions_are_thinned_out_and_the_one_before_them_stays() {
    let old = "o".repeat(20 << 20);
    let share = Share::timed(&[("db", &old), ("deleted", "precious")]);
    let mut guest = share.boot();
    guest.act(|root| root.remove("DELETED").unwrap());
    for number in 0..8 {
        guest.act(|root| patch(root, "DB", 0, &number.to_string()));
        guest.rest();
    }
    let trash = share.trash();
    let starts: Vec<_> = trash.iter().map(|text| &text[..2]).collect();
    assert_eq!(starts, ["4o", "5o", "6o", "oo", "pr"]);
}

#[test]
fn a_pause_of_ten_minutes_or_an_hour_of_saves_ends_a_run() {
    // The first of each run stays for good. Of the others, the last hundred do.
    for (pause, saves, kept) in [(1.0, 150, 101), (601.0, 150, 150), (30.0, 150, 131)] {
        let share = Share::timed(&[("db", "old")]);
        let mut guest = share.boot();
        for number in 0..saves {
            guest.save("DB", &number.to_string());
            guest.wait(pause);
        }
        assert_eq!(share.trash().len(), kept, "every {pause} s");
        assert!(share.trash().contains(&"old".into()));
    }
}

#[cfg(unix)]
#[test]
fn a_delete_that_fails_again_and_again_makes_one_copy() {
    let share = Share::timed(&[("x", "precious")]);
    let mut guest = share.boot();
    // The file is moved there on its way out.
    let view = share.state("views").read_dir().unwrap().next().unwrap().unwrap().path();
    std::fs::create_dir_all(view.join("removed-1/in the way")).unwrap();
    guest.act(|root| root.remove("X").unwrap());
    (0..20).for_each(|_| guest.wait(1.0));
    assert!(share.path("x").exists() && share.trash().len() <= 1);
    std::fs::remove_dir_all(view.join("removed-1")).unwrap();
    guest.wait(1.0);
    assert_eq!((share.files().len(), share.trash()), (0, vec!["precious".into()]));
}

#[test]
fn boots_leave_few_views() {
    let share = Share::timed(&[("x", "1")]);
    (0..60).for_each(|number| share.boot_as(&format!("off {number}")).power_off().unwrap());
    assert_eq!(views(&share), 16);
    let medium = share.medium();
    for number in 0..60 {
        medium.attach(&format!("gone {number}")).unwrap().interrupt().unwrap();
    }
    assert!(views(&share) <= 16 + 32, "{}", views(&share));
}

#[test]
fn a_view_is_kept_for_a_week_after_its_machine_went_without_a_word() {
    let share = Share::timed(&[]);
    share.boot_as("gone").device.interrupt().unwrap();
    for (days, count) in [(6, 2), (2, 1)] {
        share.let_time_pass(days * 24 * 3600);
        share.boot();
        assert_eq!(views(&share), count);
    }
}
