use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

/// An empty folder to run in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Without a display. `line` is split at spaces.
    pub fn zlab(&self, line: &str) -> Command {
        let mut command = Command::new(release_binary().unwrap_or(env!("CARGO_BIN_EXE_zlab").into()));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env("XDG_RUNTIME_DIR", self.0.path());
        command
    }

    /// Runs a rendering command under validation, and returns what it prints.
    #[track_caller]
    pub fn render(&self, line: &str) -> Value {
        json(self.zlab(line).args(rendering_flags()).output().unwrap(), 0)
    }
}

/// The binary of an earlier release, if the tests are to run it in place of the one that Cargo built.
pub fn release_binary() -> Option<PathBuf> {
    std::env::var_os("ZLAB_RELEASE_BINARY").map(PathBuf::from)
}

pub fn rendering_flags() -> [String; 3] {
    let device = std::env::var("ZLAB_TEST_DEVICE").unwrap_or("llvmpipe".into());
    [format!("--device={device}"), "--validate".into(), "--json".into()]
}

#[track_caller]
pub fn json(output: Output, status: i32) -> Value {
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert_eq!(output.status.code(), Some(status), "{stdout}{stderr}");
    serde_json::from_str(&stdout).unwrap()
}

/// It exits with `status`, and says `cause` on standard error and nothing on standard output.
#[track_caller]
pub fn assert_refused(command: &mut Command, status: i32, cause: &str) {
    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(status) && stderr.contains(cause),
        "{command:?}: {}: {stderr}",
        output.status
    );
    assert!(output.stdout.is_empty() && !stderr.contains("panicked"), "{command:?}: {stderr}");
}

/// The limit only turns a hang into a failure.
#[track_caller]
pub fn wait_for<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    while began.elapsed() < Duration::from_secs(60) {
        if let Some(found) = poll() {
            return found;
        }
        std::thread::sleep(Duration::from_millis(30));
    }
    panic!("gave up waiting for {what}");
}
