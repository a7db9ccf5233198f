//! Taking turns at a chore, and saying how it went.

use super::{ActionResult, App, notify};
use crate::{
    rules::{
        access::Actor,
        facts::{Chore, ChoreKind, Subject, Topic},
        message_wording,
    },
    store::{Db, Stored},
    values::Span,
};

const TELL_EVERY: Span = Span::days(1);

pub fn state(db: &mut Db, kind: ChoreKind) -> Stored<Chore> {
    Ok(db.find(&kind)?.unwrap_or(Chore::never_done(kind)))
}

/// Whether this instance is to do it. `is_due` is asked again under the lock, since another may just have finished.
pub fn take(
    app: &App,
    kind: ChoreKind,
    lasts: Span,
    is_due: impl Fn(&Chore) -> bool,
) -> Stored<bool> {
    let now = app.clock.now();
    let if_free = |db: &mut Db| {
        Ok(Some(state(db, kind)?).filter(|chore| !chore.is_taken(now) && is_due(chore)))
    };
    let found: Stored<_> = app.store.read(if_free);
    if found?.is_none() {
        return Ok(false);
    }
    app.store.write(|db| match if_free(db)? {
        Some(chore) => db.save(&Chore { taken_until: Some(now + lasts), ..chore }).map(|()| true),
        None => Ok(false),
    })
}

/// Takes what was done, or why it was not. Administrators hear of a failure, at most once a day.
pub fn finish(app: &App, kind: ChoreKind, outcome: Result<String, String>) -> ActionResult<()> {
    match &outcome {
        Ok(done) => tracing::info!(chore = %kind, "{done}"),
        Err(why) => tracing::warn!(chore = %kind, "{why}"),
    }
    app.write(&Actor::system(), |tx| {
        let before = state(tx.db, kind)?;
        let why = match outcome {
            Ok(done) => {
                let (done_at, outcome) = (Some(tx.now), Some(done));
                return Ok(tx.db.save(&Chore { done_at, outcome, ..Chore::never_done(kind) })?);
            }
            Err(why) => why,
        };
        let mut chore = Chore {
            taken_until: None,
            failures: before.failures + 1,
            failed_at: Some(tx.now),
            failure: Some(why),
            ..before
        };
        if chore.told_at.is_none_or(|at| tx.now - at >= TELL_EVERY) {
            let wording = message_wording::chore_failed(&chore);
            tx.audit_only(tx.entry(Topic::Settings, &wording))?;
            notify::to_admins(tx, &notify::draft(tx, Subject::ChoreFailed(kind), wording))?;
            chore.told_at = Some(tx.now);
        }
        Ok(tx.db.save(&chore)?)
    })
}
