//! Offering a preset's corrections to a region whose policy began as that preset.

mod merge;
mod origin;
mod tables;

use std::sync::LazyLock;

use serde::Deserialize;

use super::{Policy, parse_toml, presets, renamed};

/// What has been corrected in a preset since a policy was made from it.
#[derive(Debug, Clone)]
pub struct Correction {
    pub preset: String,
    /// Each thing that was corrected, in words.
    pub fixes: Vec<&'static str>,
    /// The preset then, the preset now, and the region's policy.
    old: String,
    new: String,
    own: String,
}

/// The region's policy with a correction in it.
pub struct Corrected {
    pub source: String,
    /// The parts of the correction that are not in it, each with the reason.
    pub left_out: Vec<String>,
}

#[derive(Deserialize)]
struct NotesFile {
    correction: Vec<Note>,
}

#[derive(Deserialize)]
struct Note {
    preset: String,
    revision: u32,
    fixes: Vec<String>,
}

static NOTES: LazyLock<NotesFile> = LazyLock::new(|| {
    parse_toml("corrections.toml", include_str!("../../../policies/corrections.toml"))
        .expect("the embedded list of corrections is valid")
});

impl Correction {
    /// `None` if the policy is up to date, or was not made from a preset.
    pub fn for_policy(source: &str) -> Option<Self> {
        let stated = Policy::parse("policy", source).ok()?.preset;
        let origin = stated.or_else(|| origin::recognize(source))?;
        let since = |note: &&Note| note.preset == origin.name && note.revision > origin.revision;
        let fixes = NOTES.correction.iter().filter(since).flat_map(|note| &note.fixes);
        Some(Self {
            fixes: fixes.map(String::as_str).collect(),
            old: origin.superseded_source()?,
            new: presets::source(&origin.name)?,
            own: source.to_owned(),
            preset: origin.name,
        })
    }

    /// Keeps the region's name, time zone, comments and edits. Where both changed one thing, the region's stays.
    pub fn apply(&self) -> Option<Corrected> {
        let own = Policy::parse("policy", &self.own).ok()?;
        let under_own_name = |preset: &str| renamed(preset, &own.name, own.time_zone);
        if under_own_name(&self.old) == under_own_name(&self.own) {
            return Some(Corrected { source: under_own_name(&self.new)?, left_out: Vec::new() });
        }
        merge::merge(&self.old, &self.new, &self.decline()?)
    }

    /// The region's policy with no rule changed, marked so that this correction is not offered again.
    pub fn decline(&self) -> Option<String> {
        let [mut own, new] =
            [self.own.parse::<toml_edit::DocumentMut>().ok()?, self.new.parse().ok()?];
        own.insert("preset", new.get("preset")?.clone());
        Some(own.to_string())
    }
}
