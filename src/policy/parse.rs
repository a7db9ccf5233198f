//! From the text of a policy file to a checked [`Policy`].

use super::{
    Policy, Problems, check,
    file::{DEFAULTS, PolicyFile},
    findings::Findings,
    parse_toml,
};

pub const MAX_POLICY_BYTES: usize = 1 << 20;

impl Policy {
    /// `file` is the name that errors give.
    pub fn parse(file: &str, source: &str) -> Result<Self, Problems> {
        if source.len() > MAX_POLICY_BYTES {
            return Err(Problems::one(
                file,
                1,
                "A policy can be at most 1 MB. Check that this is the right file.",
            ));
        }
        let written: PolicyFile = parse_toml(file, source)?;
        let mut findings = Findings::default();
        let policy = written.clone().with_defaults(&mut findings);
        check::all(&written, &policy, &mut findings);
        findings.into_result(file, source).map(|()| policy)
    }

    /// What holds before a region has been set up.
    pub fn defaults() -> Self {
        DEFAULTS.clone().with_defaults(&mut Findings::default())
    }
}
