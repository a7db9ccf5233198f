//! Embedding macros do not notice a new file in a folder, so Cargo is told to watch them.

fn main() {
    for folder in ["migrations", "policies/presets", "policies/superseded", "static"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
