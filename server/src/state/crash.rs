//! The moments at which tests kill the server.

/// In a debug build with FARDRIVE_HALT_AT=N:TEXT, the Nth call whose `name` holds TEXT says so
/// and never returns.
pub fn point(name: &str) {
    use std::sync::LazyLock;
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    static PASSED: AtomicU64 = AtomicU64::new(0);
    static HALT_AT: LazyLock<Option<(u64, String)>> = LazyLock::new(|| {
        let setting = std::env::var("FARDRIVE_HALT_AT").ok()?;
        let (count, text) = setting.split_once(':')?;
        Some((count.parse().ok()?, text.into()))
    });
    if cfg!(debug_assertions)
        && let Some((count, text)) = &*HALT_AT
        && name.contains(text)
        && PASSED.fetch_add(1, Relaxed) + 1 == *count
    {
        eprintln!("halted at {name}");
        loop {
            std::thread::park();
        }
    }
}
