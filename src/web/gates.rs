//! Who may open a page, and where the others are sent.

use actix_web::http::StatusCode;

use super::{
    respond::{NO_DATABASE, PageError},
    visit::Visit,
};
use crate::{
    actions::ActionError,
    rules::{access::Actor, facts::Audience},
    web::paths,
};

impl Visit {
    pub fn board_reader(&self) -> Result<(), PageError> {
        if self.may_read_board() { Ok(()) } else { self.signed_in().map(drop) }
    }

    pub fn signed_in(&self) -> Result<&Actor, PageError> {
        match &self.actor {
            Some(actor) => Ok(actor),
            None if self.unchecked => {
                let message =
                    format!("{NO_DATABASE} Use the phone or radio, and try again in a moment.");
                Err(self.error_page(
                    StatusCode::SERVICE_UNAVAILABLE,
                    "Your sign-in cannot be checked",
                    &message,
                ))
            }
            None => Err(PageError::To(self.url(paths::sign_in_then(&self.path_and_query())))),
        }
    }

    pub fn region_reader(&self) -> Result<(), PageError> {
        let who = "coordinators, dispatchers, administrators and viewers";
        self.only(Actor::sees_the_region, who).map(drop)
    }

    /// For pages that show a hospital's staff their own part, and the region's staff all of it.
    pub fn staff_reader(&self) -> Result<Audience, PageError> {
        let is_staff = |actor: &Actor| actor.sees_the_region() || actor.is_hospital_staff();
        self.only(is_staff, "hospital staff and the region's staff").map(Actor::audience)
    }

    /// `who` finishes the sentence "This page is for".
    pub fn only(
        &self,
        allowed: impl FnOnce(&Actor) -> bool,
        who: &str,
    ) -> Result<&Actor, PageError> {
        let refusal = || self.failure(&ActionError::Forbidden(format!("This page is for {who}.")));
        Some(self.signed_in()?).filter(|actor| allowed(actor)).ok_or_else(refusal)
    }
}
