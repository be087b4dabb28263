//! Lets a test that times a planted cost have the cores to itself. Beside another test, its baseline can take
//! several times as long.

use std::cell::Cell;
use std::sync::{PoisonError, RwLock};

static CORES: RwLock<()> = RwLock::new(());

thread_local! {
    /// Taking the lock twice on one thread would deadlock.
    static HAS_TURN: Cell<bool> = const { Cell::new(false) };
}

/// Runs `test` while no other test has a device open.
pub fn alone(test: impl FnOnce()) {
    let _cores = CORES.write().unwrap_or_else(PoisonError::into_inner);
    in_turn(test);
}

/// Runs `test` beside any others, but those that run alone.
pub fn shared(test: impl FnOnce()) {
    if HAS_TURN.get() {
        return test();
    }
    let _cores = CORES.read().unwrap_or_else(PoisonError::into_inner);
    in_turn(test);
}

fn in_turn(test: impl FnOnce()) {
    HAS_TURN.set(true);
    test();
    HAS_TURN.set(false);
}
