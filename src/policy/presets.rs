//! The policies in `policies/presets/`, embedded in the binary. A preset's name is its file's.

#[derive(rust_embed::Embed)]
#[folder = "policies/presets/"]
struct Presets;

/// The starting point for a region with no written procedure, and the demo's policy.
pub const STANDARD: &str = "standard";

pub fn names() -> Vec<String> {
    let mut names: Vec<_> =
        Presets::iter().filter_map(|file| Some(file.strip_suffix(".toml")?.to_owned())).collect();
    names.sort_by_key(|name| (name != STANDARD, name.clone()));
    names
}

pub fn source(name: &str) -> Option<String> {
    Presets::get(&format!("{name}.toml")).map(|file| super::decode(&file.data))
}
