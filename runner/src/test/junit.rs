//! Outcomes as JUnit XML, which CI services show.

use super::{Outcome, Verdict};

pub fn junit(outcomes: &[Outcome]) -> String {
    let count = |verdict| outcomes.iter().filter(|outcome| outcome.verdict == verdict).count();
    let totals = format!(
        r#"name="fardrive" tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        outcomes.len(),
        count(Verdict::Failed),
        count(Verdict::Broken),
        outcomes.iter().map(|outcome| outcome.took.as_secs_f64()).sum::<f64>(),
    );
    let cases: String = outcomes.iter().map(case).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

fn case(outcome: &Outcome) -> String {
    let (name, file) = (escaped(&outcome.name), escaped(&outcome.path.to_string_lossy()));
    let time = outcome.took.as_secs_f64();
    let xml =
        format!(r#"    <testcase name="{name}" classname="{file}" file="{file}" time="{time:.3}""#);
    let mut inside = String::new();
    if outcome.verdict != Verdict::Passed {
        let element = if outcome.verdict == Verdict::Failed { "failure" } else { "error" };
        let message = escaped(outcome.message.lines().next().unwrap_or_default());
        let report = escaped(&outcome.report());
        inside += &format!("      <{element} message=\"{message}\">{report}</{element}>\n");
    }
    // Jenkins and GitLab show a file that is named so.
    let attachments = outcome.pictures.iter().map(|it| format!("[[ATTACHMENT|{}]]", it.display()));
    for text in attachments.chain(Some(outcome.log.clone()).filter(|log| !log.is_empty())) {
        inside += &format!("      <system-out>{}</system-out>\n", escaped(&text));
    }
    if inside.is_empty() { xml + "/>\n" } else { format!("{xml}>\n{inside}    </testcase>\n") }
}

/// XML has no way at all to write most control characters, or the last two of the first plane.
fn escaped(text: &str) -> String {
    let text = fardrive_text::printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
