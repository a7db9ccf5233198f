//! The policies in `policies/presets/`, embedded in the binary. A preset's name is its file's.

use serde::Deserialize;

#[derive(rust_embed::Embed)]
#[folder = "policies/presets/"]
struct Presets;

/// The presets as earlier releases had them, which running regions still use.
#[derive(rust_embed::Embed)]
#[folder = "policies/superseded/"]
struct Superseded;

/// A preset as one release had it: the `preset` line of a policy.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Revision {
    pub name: String,
    pub revision: u32,
}

impl Revision {
    /// Its text, if a later revision has replaced it.
    pub fn superseded_source(&self) -> Option<String> {
        let file = Superseded::get(&format!("{}.{}.toml", self.name, self.revision));
        file.map(|file| super::decode(&file.data))
    }
}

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
