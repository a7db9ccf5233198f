//! Which preset a policy began as, when it has no `preset` line to say so.

use super::tables::{self, PolicyTable};
use crate::policy::presets::{self, Revision};

/// The first revisions had no `preset` line, so a policy without one is compared with those.
pub fn recognize(source: &str) -> Option<Revision> {
    let own = tables::read(source)?;
    let scored = presets::names().into_iter().filter_map(|name| {
        let first = Revision { name, revision: 1 };
        let text = first.superseded_source().or_else(|| presets::source(&first.name))?;
        let preset = tables::read(&text)?;
        let has_heading = text.lines().next().is_some_and(|heading| source.contains(heading));
        let cites_it = cited(&preset).is_some() && cited(&preset) == cited(&own);
        Some((if has_heading || cites_it { 1.0 } else { share_kept(&preset, &own) }, first))
    });
    let (share, likeliest) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (share > 0.5).then_some(likeliest)
}

fn cited(policy: &[PolicyTable]) -> Option<&str> {
    policy.first()?.keys.get("source")?.as_str()
}

/// How many of the preset's keys have the same value in the policy, from 0 to 1.
fn share_kept(preset: &[PolicyTable], own: &[PolicyTable]) -> f64 {
    let kept: Vec<bool> = preset
        .iter()
        .flat_map(|table| {
            let own = table.counterpart(own);
            let keys = table.keys.iter();
            keys.map(move |(key, value)| own.is_some_and(|own| own.keys.get(key) == Some(value)))
        })
        .collect();
    kept.iter().filter(|&&same| same).count() as f64 / kept.len() as f64
}
