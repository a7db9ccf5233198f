//! What the region demands of each role: a second factor, and how long a sign-in lasts.

use crate::{
    actions::{ActionResult, AtField, Tx},
    rules::{
        facts::{SignIn, SignInRules, Topic, User},
        sign_in::GRACE,
    },
    values::{Role, Span, Word, text},
};

const SHORTEST: Span = Span::hours(1);

pub fn set(tx: &mut Tx, mut rules: SignInRules) -> ActionResult<()> {
    let before = tx.settings()?.sign_in_rules.clone();
    for (role, length) in &rules.lengths {
        if !(SHORTEST..=SignInRules::LONGEST).contains(length) {
            return Err("must be from an hour to 30 days").at(&format!("lengths.{role}"));
        }
    }
    rules.lengths.retain(|_, length| *length != SignInRules::LONGEST);
    let name = |role: &Role| role.label().to_lowercase();
    let mut changes = Vec::new();
    if rules.second_factor != before.second_factor {
        changes.push(match text::list(rules.second_factor.iter().map(name), "and") {
            nobody if nobody.is_empty() => "No role needs a second factor".to_owned(),
            roles => format!("A second factor is needed for the roles {roles}"),
        });
    }
    for role in Role::ALL.iter().filter(|&&role| rules.length_for(role) != before.length_for(role))
    {
        changes.push(format!(
            "A sign-in as {} lasts {}",
            name(role),
            in_words(rules.length_for(*role))
        ));
    }
    if changes.is_empty() {
        return Ok(());
    }
    tx.region.sign_in_rules = rules;
    for user in tx.db.all::<User>()? {
        shorten_sign_ins(tx, &user)?;
    }
    tx.record(tx.entry(Topic::Settings, changes.join(". ")))
}

/// "12 hours", "7 days".
pub fn in_words(length: Span) -> String {
    match length.whole_seconds() / 3600 {
        hours if hours > 24 && hours % 24 == 0 => text::plural(hours / 24, "day"),
        hours => text::plural(hours, "hour"),
    }
}

/// Brings running sign-ins under the rules, when those or the person's roles change. Nobody is cut off at once.
pub(in crate::actions) fn shorten_sign_ins(tx: &mut Tx, user: &User) -> ActionResult<()> {
    let rules = &tx.region.sign_in_rules;
    let length = rules.length(user);
    let to_set_up = rules.owes_a_second_factor(user).then(|| tx.now + SignInRules::TIME_TO_SET_UP);
    for sign_in in tx.db.sign_ins_of(user.id)? {
        let by_length = (sign_in.started_at + length).max(tx.now + GRACE);
        let expires_at =
            [sign_in.expires_at, Some(by_length), to_set_up].into_iter().flatten().min();
        tx.db.update(&SignIn { expires_at, ..sign_in })?;
    }
    Ok(())
}
