//! Links and secrets that are shown once, in the answer to the form that made them.

use std::sync::mpsc;

use super::section::{Row, Section};
use crate::{
    actions::{ActionResult, Tx},
    values::Role,
    web::{
        Site,
        forms::{Done, Form, FormData, Submission},
        paths,
        respond::Page,
        visit::Visit,
    },
};

pub struct Handover {
    /// What was done, with no full stop.
    pub title: String,
    pub advice: &'static str,
    /// With none, the form ends as any other does.
    pub secrets: Vec<Row>,
}

/// A write that has been committed, and the secrets that it made.
pub struct Committed {
    done: Done,
    /// `None` if it made no secrets, or if the form was a repeat and so did not run again.
    handover: Option<Handover>,
    back: &'static str,
}

/// As [`Submission::act`], for an action that makes secrets.
pub async fn hand_over(
    mut submission: Submission,
    back: &'static str,
    form: impl FnOnce(&Visit, &FormData) -> Form,
    action: impl Fn(&mut Tx, &FormData, &Site) -> ActionResult<Handover> + Send + 'static,
) -> Page {
    match commit(&mut submission, back, action).await {
        Ok(committed) => committed.show(submission),
        Err(error) => submission.redraw_signing_in(form, &error),
    }
}

/// The secrets come back through a channel, because `Done` is stored and put in a cookie.
pub async fn commit(
    submission: &mut Submission,
    back: &'static str,
    action: impl Fn(&mut Tx, &FormData, &Site) -> ActionResult<Handover> + Send + 'static,
) -> ActionResult<Committed> {
    let (site, (keep, kept)) = (submission.visit.site.clone(), mpsc::channel());
    let write = move |tx: &mut Tx, typed: &FormData| {
        let handover = action(tx, typed, &site)?;
        let title = handover.title.clone();
        let message = if handover.secrets.is_empty() {
            format!("{title}.")
        } else {
            // Sending fails only if the browser has gone.
            let _ = keep.send(handover);
            format!(
                "{title} already. A link or secret is shown only once: if you missed it, make a new one."
            )
        };
        Ok(Done::saying(message).then(back))
    };
    let actor = submission.actor().await?;
    let done = submission.write_once(actor, write).await?;
    Ok(Committed { done, handover: kept.try_iter().last(), back })
}

impl Committed {
    pub fn show(self, submission: Submission) -> Page {
        let Some(Handover { title, advice, secrets }) = self.handover else {
            return Ok(submission.finish(self.done));
        };
        submission.show(|visit| {
            let readiness =
                visit.is(Role::Admin).then_some(("See what is still missing", paths::SETTINGS));
            Section::new(visit, title)
                .intro(advice)
                .rows("Copy now: this is shown only once", secrets)
                .exits([("Done", self.back)].into_iter().chain(readiness).collect())
                .show()
        })
    }
}
