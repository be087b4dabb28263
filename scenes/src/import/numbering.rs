//! Dense indices for the part of a file that is used.

use std::collections::HashMap;
use std::hash::Hash;

/// Numbers distinct keys from zero, in order of first use.
pub struct Numbering<K> {
    numbers: HashMap<K, usize>,
    keys: Vec<K>,
}

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Self { numbers: HashMap::new(), keys: Vec::new() }
    }
}

impl<K: Copy + Eq + Hash> Numbering<K> {
    pub fn number(&mut self, key: K) -> usize {
        *self.numbers.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() - 1
        })
    }

    /// Returns the keys, each at the index of its number.
    pub fn keys(&self) -> &[K] {
        &self.keys
    }
}
