fn main() {
    // The labs are embedded by a macro, which cannot tell Cargo so.
    println!("cargo:rerun-if-changed=labs");
}
