//! Reuses a frame's short-lived objects, so that steady frames allocate nothing.

use std::rc::Rc;

use crate::error::Result;

/// An unused entry is kept for this many frames, which outlasts the explorer's cycle of timed stages.
const MAX_IDLE_FRAMES: u32 = 8;

struct Entry<Key, T> {
    key: Key,
    item: Rc<T>,
    idle_frames: u32,
}

pub(super) struct Pool<Key, T>(Vec<Entry<Key, T>>);

impl<Key, T> Default for Pool<Key, T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<Key: PartialEq, T> Pool<Key, T> {
    /// An item that nothing else holds. By retention, no pending command uses it either.
    pub fn take(&mut self, key: Key, create: impl FnOnce() -> Result<Rc<T>>) -> Result<Rc<T>> {
        self.take_despite(key, |_| false, create)
    }

    /// An item that nothing else holds, but for one holder where `is_retained` says so.
    pub fn take_despite(
        &mut self,
        key: Key,
        is_retained: impl Fn(&Rc<T>) -> bool,
        create: impl FnOnce() -> Result<Rc<T>>,
    ) -> Result<Rc<T>> {
        let is_free = |entry: &&mut Entry<Key, T>| {
            entry.key == key && Rc::strong_count(&entry.item) == 1 + usize::from(is_retained(&entry.item))
        };
        if let Some(entry) = self.0.iter_mut().find(is_free) {
            entry.idle_frames = 0;
            return Ok(entry.item.clone());
        }
        let item = create()?;
        self.0.push(Entry { key, item: item.clone(), idle_frames: 0 });
        Ok(item)
    }

    pub fn next_frame(&mut self) {
        self.0.retain_mut(|entry| {
            entry.idle_frames += 1;
            entry.idle_frames <= MAX_IDLE_FRAMES
        });
    }
}
