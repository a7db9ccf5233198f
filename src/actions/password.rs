//! Argon2id. It takes tens of milliseconds, so it is never run under the region's lock.

use std::sync::LazyLock;

use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use zxcvbn::{Score, zxcvbn};

use super::{ActionResult, App, AtField};
use crate::values::{Secret, text};

/// NIST's minimum for a password that is the only factor.
pub const MIN_LENGTH: usize = 15;
const MAX_LENGTH: usize = 200;
/// Only the start of a password is rated, because zxcvbn's cost grows faster than the length.
const LENGTH_RATED: usize = 32;
/// Words of this trade that zxcvbn's lists rank too low, or lack.
const OBVIOUS_WORDS: [&str; 5] = ["bayboard", "hospital", "emergency", "ambulance", "dispatch"];

/// A new password that has been checked and hashed.
#[derive(Clone)]
pub struct Hashed(pub(super) Secret);

impl Hashed {
    /// Also refuses a password that is made of the username or the region's name.
    pub fn for_account(app: &App, username: &str, password: &Secret) -> ActionResult<Self> {
        let policy = app.store.read(|db| db.region().and_then(|region| app.policy(db, &region)))?;
        Self::new(password, &[username, &policy.name])
    }

    /// `known_words` are what an attacker would try first, such as the username and the region's name.
    pub fn new(password: &Secret, known_words: &[&str]) -> ActionResult<Self> {
        let typed = password.expose();
        let problem = match typed.chars().count() {
            ..MIN_LENGTH => {
                format!("must be at least {MIN_LENGTH} characters. A few unrelated words work well")
            }
            length if length > MAX_LENGTH => format!("must be {MAX_LENGTH} characters or fewer"),
            _ if is_guessable(typed, known_words) => {
                "is too easy to guess. A few unrelated words work well".to_owned()
            }
            _ => return hash(typed).map(Self).at("password"),
        };
        Err(problem).at("password")
    }
}

fn is_guessable(password: &str, known_words: &[&str]) -> bool {
    let start = |text: &str, length| text.chars().take(length).collect::<String>();
    let names: Vec<_> = known_words.iter().map(|name| start(name, text::MAX_NAME)).collect();
    let run_together: Vec<_> = names.iter().map(|name| name.replace(' ', "")).collect();
    let whole = names.iter().chain(&run_together).map(String::as_str);
    let parts = names.iter().flat_map(|name| name.split(|c: char| !c.is_alphanumeric()));
    let words: Vec<_> = whole.chain(parts).chain(OBVIOUS_WORDS).collect();
    zxcvbn(&start(password, LENGTH_RATED), &words).score() < Score::Four
}

fn hash(password: &str) -> Result<Secret, argon2::password_hash::Error> {
    Ok(with_argon2(|argon2| argon2.hash_password(password.as_bytes()))?.to_string().into())
}

/// Takes as long when there is no account or no password, so that timing gives neither away.
pub(super) fn matches(password: &Secret, stored: Option<&Secret>) -> bool {
    static NOBODYS: LazyLock<Option<Secret>> =
        LazyLock::new(|| hash(Secret::random().expose()).ok());
    let parsed = stored
        .or_else(|| NOBODYS.as_ref())
        .and_then(|stored| PasswordHash::new(stored.expose()).ok());
    let typed = password.expose().as_bytes();
    parsed
        .is_some_and(|parsed| with_argon2(|argon2| argon2.verify_password(typed, &parsed)).is_ok())
}

/// Gives Argon2's 19 MB back to the system afterwards. On a quiet server the allocator would keep it.
fn with_argon2<T>(work: impl FnOnce(Argon2) -> T) -> T {
    let outcome = work(Argon2::default());
    mimalloc::collect(true);
    outcome
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_stored_as_argon2id_and_matches_only_itself() {
        let Hashed(stored) = Hashed::new(&"lantern gravel orchid".into(), &[]).unwrap();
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
            "P@ssw0rdP@ssw0rd",
            "iloveyouiloveyou1",
            "1qaz2wsx3edc4rfv",
            "bayboardhospital",
        ] {
            assert!(Hashed::new(&weak.into(), &[]).is_err(), "{weak}");
        }
    }

    #[test]
    fn a_password_made_of_the_username_or_the_region_is_refused() {
        let known = ["kim.okonkwo", "Tuolumne County EMS"];
        for own in ["kim.okonkwo2026", "TuolumneCountyEMS1", "Tuolumne County EMS!"] {
            assert!(!is_guessable(own, &[]), "{own}");
            assert!(is_guessable(own, &known), "{own}");
        }
        assert!(!is_guessable("lantern gravel orchid", &known));
    }
}
