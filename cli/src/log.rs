//! The log, on standard error.

use std::fmt;
use std::io::IsTerminal;

use fardrive_text::printable;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::field::MakeExt;
use tracing_subscriber::fmt::format::{Writer, debug_fn};
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields, FormattedFields};
use tracing_subscriber::registry::LookupSpan;

use crate::printer::Stderr;

/// The local time and the message. A warning also says which link it is about.
struct ForPeople;

impl<S, N> FormatEvent<S, N> for ForPeople
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<S, N>,
        mut out: Writer,
        event: &Event,
    ) -> fmt::Result {
        write!(out, "{}  ", jiff::Zoned::now().strftime("%F %T"))?;
        let is_warning = *event.metadata().level() <= Level::WARN;
        out.write_str(if is_warning { "WARNING: " } else { "" })?;
        context.format_fields(out.by_ref(), event)?;
        for span in context.event_scope().into_iter().flatten().filter(|_| is_warning) {
            if let Some(fields) = span.extensions().get::<FormattedFields<N>>() {
                write!(out, " ({})", fields.replacen('=', " ", 1))?;
            }
        }
        writeln!(out)
    }
}

/// `level` holds unless FARDRIVE_LOG gives one, which also brings the form for developers.
pub fn start(level: &str) {
    let fields = debug_fn(|out, field, value| match field.name() {
        "message" => out.write_str(&printable(&format!("{value:?}"))),
        name => out.write_str(&printable(&format!("{name}={value:?}"))),
    });
    let log = tracing_subscriber::fmt().fmt_fields(fields.delimited(" ")).with_writer(|| Stderr);
    match EnvFilter::try_from_env("FARDRIVE_LOG") {
        Ok(filter) => {
            log.with_env_filter(filter)
                .with_ansi(std::io::stderr().is_terminal())
                .with_target(false)
                .init();
        }
        Err(_) => log.with_env_filter(level).event_format(ForPeople).init(),
    }
}
