//! Ctrl-C, and the other signals that would end the program with half a file on the disk.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use signal_hook::consts::SIGINT;

/// Whether the next Ctrl-C only stops a search.
static STOPS_SEARCH: AtomicBool = AtomicBool::new(false);

/// From now on one Ctrl-C sets `interrupted`, and the program goes on.
pub fn stop_search_once(interrupted: &Arc<AtomicBool>) {
    STOPS_SEARCH.store(signal_hook::flag::register(SIGINT, interrupted.clone()).is_ok(), SeqCst);
}

/// From now on Ctrl-C ends the program.
pub fn end_search() {
    STOPS_SEARCH.store(false, SeqCst);
}

/// Starts the thread that ends the program in good order. If it cannot, signals do what they always do.
#[cfg(unix)]
pub fn watch() {
    use std::io::Write;
    use std::sync::mpsc;

    use signal_hook::consts::{SIGTERM, SIGXFSZ};

    let (send, receive) = mpsc::channel::<signal_hook::iterator::Signals>();
    let listen = move || {
        let Ok(mut signals) = receive.recv() else { return };
        // Past the limit on the size of a file, the write fails as on a full disk.
        let is_fatal = |&signal: &i32| signal == SIGTERM || signal == SIGINT && !STOPS_SEARCH.swap(false, SeqCst);
        let Some(signal) = signals.forever().find(is_fatal) else { return };
        marquetry_base::output::abandon();
        let cause = if signal == SIGINT { "Ctrl-C" } else { "SIGTERM" };
        let _ = writeln!(std::io::stderr(), "error: stopped by {cause}; no file is left half written");
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    };
    if std::thread::Builder::new().spawn(listen).is_ok() {
        let _ = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]).map(|signals| send.send(signals));
    }
}

#[cfg(not(unix))]
pub fn watch() {}
