//! Debian's `libshaderc_combined.a` is not combined: glslang and SPIRV-Tools must be linked beside it.
//! Other distributions and the Vulkan SDK ship other sets or need none, so only what exists is added.

use std::env;
use std::path::PathBuf;

/// In link order.
const ARCHIVES: [&str; 8] = [
    "glslang",
    "MachineIndependent",
    "OSDependent",
    "OGLCompiler",
    "GenericCodeGen",
    "SPIRV",
    "SPIRV-Tools-opt",
    "SPIRV-Tools",
];

fn main() {
    println!("cargo:rerun-if-changed=glsl");
    println!("cargo:rerun-if-env-changed=SHADERC_LIB_DIR");
    println!("cargo:rerun-if-env-changed=VULKAN_SDK");
    if env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux") {
        return;
    }
    let Some(folder) = shaderc_folder().filter(|folder| folder.join("libshaderc_combined.a").exists()) else {
        return;
    };
    println!("cargo:rustc-link-search=native={}", folder.display());
    // The linker meets this crate before shaderc-sys, so shaderc is named again ahead of what it needs.
    for archive in ["shaderc_combined"].into_iter().chain(ARCHIVES) {
        if folder.join(format!("lib{archive}.a")).exists() {
            println!("cargo:rustc-link-lib=static:-bundle={archive}");
        }
    }
    println!("cargo:rustc-link-lib=stdc++");
}

/// Searches in the order that shaderc-sys does.
fn shaderc_folder() -> Option<PathBuf> {
    env::var_os("SHADERC_LIB_DIR")
        .map(PathBuf::from)
        .or_else(|| env::var_os("VULKAN_SDK").map(|sdk| PathBuf::from(sdk).join("lib")))
        .or_else(|| pkg_config::get_variable("shaderc", "libdir").ok().map(PathBuf::from))
}
