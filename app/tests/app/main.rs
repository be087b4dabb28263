//! Tests that run the `zlab` binary as a user does.

mod assets;
mod bad_input;
mod commands;
mod drivers;
mod faults;
mod labs;
mod outside;
mod release;
mod run;
mod scripts;
#[cfg(target_os = "linux")]
mod window;
