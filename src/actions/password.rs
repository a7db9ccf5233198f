//! Argon2id. It takes tens of milliseconds, so it is never run under the region's lock.

use std::{collections::BTreeSet, sync::LazyLock};

use argon2::{
    Argon2, Block, Params,
    password_hash::{PasswordHasher, phc::PasswordHash},
};
use subtle::ConstantTimeEq;

use super::{Acted, AtField};
use crate::values::Secret;

/// NIST's minimum for a password that is the only factor.
pub const MIN_LENGTH: usize = 15;
const MAX_LENGTH: usize = 200;
/// glibc keeps freed allocations of up to 32 MB, so a run of checks would leave hundreds of megabytes
/// behind. It returns a larger one at once, and the part that is never touched costs nothing.
const BLOCKS_RESERVED: usize = (33 << 20) / Block::SIZE;
/// What people string together to reach a minimum length.
const FILLER: [&str; 9] = [
    "password",
    "qwertyuiop",
    "qwerty",
    "asdfghjkl",
    "zxcvbnm",
    "bayboard",
    "hospital",
    "letmein",
    "welcome",
];

/// A new password that has been checked and hashed.
#[derive(Clone)]
pub struct Hashed(pub(super) Secret);

impl Hashed {
    pub fn new(password: &Secret) -> Acted<Self> {
        let typed = password.expose();
        let problem = match typed.chars().count() {
            ..MIN_LENGTH => {
                format!("must be at least {MIN_LENGTH} characters. A few unrelated words work well")
            }
            length if length > MAX_LENGTH => format!("must be {MAX_LENGTH} characters or fewer"),
            _ if is_guessable(typed) => {
                "is too easy to guess. A few unrelated words work well".to_owned()
            }
            _ => return hash(typed).map(Self).at("password"),
        };
        Err(problem).at("password")
    }
}

fn is_guessable(password: &str) -> bool {
    let rest = FILLER.iter().fold(password.to_lowercase(), |rest, word| rest.replace(word, ""));
    let codes: Vec<u32> = rest.chars().map(u32::from).collect();
    let not_in_a_run =
        codes.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) > 1).map(|pair| pair[1]);
    not_in_a_run.collect::<BTreeSet<_>>().len() < 4
}

fn hash(password: &str) -> Result<Secret, argon2::password_hash::Error> {
    Ok(Argon2::default().hash_password(password.as_bytes())?.to_string().into())
}

/// Takes as long when there is no account or no password, so that timing gives neither away.
pub(super) fn matches(password: &Secret, stored: Option<&Secret>) -> bool {
    static NOBODYS: LazyLock<Option<Secret>> =
        LazyLock::new(|| hash(Secret::random().expose()).ok());
    let parsed = stored
        .or_else(|| NOBODYS.as_ref())
        .and_then(|stored| PasswordHash::new(stored.expose()).ok());
    parsed.is_some_and(|parsed| verify(password.expose(), &parsed) == Some(true))
}

/// As the library's own check, but in memory that goes back to the system afterwards.
fn verify(password: &str, stored: &PasswordHash) -> Option<bool> {
    let (params, salt) = (Params::try_from(stored).ok()?, stored.salt.as_ref()?);
    let expected = stored.hash.as_ref()?.as_bytes();
    let mut memory = Vec::with_capacity(BLOCKS_RESERVED);
    memory.resize(params.block_count(), Block::new());
    let mut found = vec![0; expected.len()];
    Argon2::from(params)
        .hash_password_into_with_memory(password.as_bytes(), salt, &mut found, memory)
        .ok()?;
    Some(found.as_slice().ct_eq(expected).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_stored_as_argon2id_and_matches_only_itself() {
        let Hashed(stored) = Hashed::new(&"lantern gravel orchid".into()).unwrap();
        assert!(stored.expose().starts_with("$argon2id$v=19$m=19456,t=2,p=1$"));
        assert!(matches(&"lantern gravel orchid".into(), Some(&stored)));
        assert!(!matches(&"lantern gravel orchids".into(), Some(&stored)));
        assert!(!matches(&"lantern gravel orchid".into(), None));
    }

    #[test]
    fn short_and_obvious_passwords_are_refused() {
        for weak in [
            "lantern gravel",
            "passwordpassword",
            "123456789012345",
            "aaaaaaaaaaaaaaaa",
            "Password12345678!",
        ] {
            assert!(Hashed::new(&weak.into()).is_err(), "{weak}");
        }
    }
}
