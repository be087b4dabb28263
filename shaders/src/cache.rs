//! Keeps what is slow to make in the user's cache folder, from one run to the next.
//!
//! The cache only ever saves time, so nothing here fails: an entry that cannot be read is made again, and one that
//! cannot be written is not kept. Each entry is renamed into place whole and carries a checksum, so processes can share
//! the folder, and a driver is never handed damaged bytes.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

/// The folder holds about this much. A run of every setting on the city leaves a tenth of it.
const MAX_BYTES: u64 = 256 << 20;

/// No other file is ever removed from the folder, which the user may have chosen.
const EXTENSION: &str = "zlab-cache";

const CHECKSUM_BYTES: usize = 16;

/// A hash of all that an entry was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(u128);

impl Key {
    pub fn of<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut hasher = Xxh3::new();
        for part in parts {
            hasher.update(&(part.len() as u64).to_le_bytes());
            hasher.update(part);
        }
        Self(hasher.digest128())
    }
}

pub struct Cache {
    folder: PathBuf,
    max_bytes: u64,
    /// The bytes that may still be written before the folder is measured again.
    allowance: AtomicU64,
}

impl Cache {
    /// The folder that `ZLAB_CACHE_DIR` names, or else the system's usual one. An empty name turns the cache off.
    pub fn of_user() -> Option<&'static Self> {
        static CACHE: LazyLock<Option<Cache>> = LazyLock::new(|| {
            let folder = match std::env::var_os("ZLAB_CACHE_DIR") {
                Some(folder) if folder.is_empty() => return None,
                Some(folder) => folder.into(),
                None => dirs::cache_dir()?.join("zlab"),
            };
            Some(Cache::new(folder, MAX_BYTES))
        });
        CACHE.as_ref()
    }

    fn new(folder: PathBuf, max_bytes: u64) -> Self {
        Self { folder, max_bytes, allowance: AtomicU64::new(0) }
    }

    fn path(&self, Key(key): Key) -> PathBuf {
        self.folder.join(format!("{key:032x}.{EXTENSION}"))
    }

    pub fn get(&self, key: Key) -> Option<Vec<u8>> {
        let path = self.path(key);
        let mut bytes = fs::read(&path).ok()?;
        let checksum = bytes.split_off(bytes.len().checked_sub(CHECKSUM_BYTES)?);
        // The time of the last use decides what is removed first.
        _ = fs::File::options().write(true).open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        (checksum == checksum_of(key, &bytes)).then_some(bytes)
    }

    pub fn put(&self, key: Key, bytes: &[u8]) {
        if bytes.len() as u64 <= self.max_bytes / 4 {
            _ = self.write(key, bytes);
        }
    }

    fn write(&self, key: Key, bytes: &[u8]) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let take = |left: u64| left.checked_sub(bytes.len() as u64);
        if self.allowance.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_err() {
            self.trim_to(self.max_bytes / 2)?;
            self.allowance.store(self.max_bytes / 4, Ordering::Relaxed);
        }
        // A process that is killed here leaves a file that is trimmed like any other.
        let mut file = tempfile::Builder::new().suffix(&format!(".{EXTENSION}")).tempfile_in(&self.folder)?;
        file.write_all(bytes)?;
        file.write_all(&checksum_of(key, bytes))?;
        file.persist(self.path(key))?;
        Ok(())
    }

    /// Removes the entries that have been unused the longest.
    fn trim_to(&self, max_bytes: u64) -> io::Result<()> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(&self.folder)?.flatten() {
            let is_ours = entry.path().extension().is_some_and(|it| it == EXTENSION);
            entries
                .extend(entry.metadata().ok().filter(|_| is_ours).map(|metadata| (entry.path(), metadata)));
        }
        entries.sort_by_key(|(_, metadata)| std::cmp::Reverse(metadata.modified().ok()));
        let mut kept = 0;
        for (path, metadata) in entries {
            kept += metadata.len();
            if kept > max_bytes {
                // Another process may have removed it already.
                _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

fn checksum_of(Key(key): Key, bytes: &[u8]) -> [u8; CHECKSUM_BYTES] {
    (xxh3_128(bytes) ^ key).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(number: u8) -> Key {
        Key::of([&[number][..]])
    }

    #[test]
    fn an_entry_that_is_damaged_cut_short_or_another_keys_is_not_used() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(folder.path().join("new"), 1000);
        cache.put(key(1), b"spirv");
        assert_eq!(cache.get(key(1)).unwrap(), b"spirv");
        let sound = fs::read(cache.path(key(1))).unwrap();
        fs::write(cache.path(key(2)), &sound).unwrap();
        assert_eq!(cache.get(key(2)), None);
        for damaged in [&[b"S", &sound[1..]].concat()[..], &sound[..18], &[]] {
            fs::write(cache.path(key(1)), damaged).unwrap();
            assert_eq!(cache.get(key(1)), None);
        }
    }

    #[test]
    fn the_folder_stays_within_its_size_and_keeps_what_is_not_ours() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("notes.txt"), [0; 5000]).unwrap();
        let cache = Cache::new(folder.path().into(), 4000);
        for number in 0..100 {
            cache.put(key(number), &[number; 200]);
            let sizes = fs::read_dir(folder.path()).unwrap().map(|it| it.unwrap().metadata().unwrap().len());
            assert!((5200..=9000).contains(&sizes.sum::<u64>()));
        }
        assert!(cache.get(key(99)).is_some() && cache.get(key(0)).is_none());
    }

    #[test]
    fn a_reader_beside_writers_sees_whole_entries() {
        let folder = tempfile::tempdir().unwrap();
        let open = || Cache::new(folder.path().into(), MAX_BYTES);
        open().put(key(0), &[0; 50_000]);
        std::thread::scope(|scope| {
            for value in [1, 2] {
                scope.spawn(move || (0..100).for_each(|_| open().put(key(0), &[value; 50_000])));
            }
            assert!((0..200).all(|_| open().get(key(0)).is_some()));
        });
    }
}
