//! Keeps what starting up took from staying with the server for good.

use std::{thread, time::Duration};

use mimalloc::sys::mi_option_purge_delay as DELAY;

const START_UP: Duration = Duration::from_secs(2);

/// The allocator normally waits before it gives freed memory back. At start-up, things that last
/// settle in that memory meanwhile, and pin it. Later the wait is wanted, because pages are drawn
/// much more slowly without it.
pub fn give_back_at_once_while_starting() {
    let usual = mimalloc::option_get(DELAY);
    mimalloc::option_set(DELAY, 0);
    thread::spawn(move || {
        thread::sleep(START_UP);
        mimalloc::option_set(DELAY, usual);
    });
}
