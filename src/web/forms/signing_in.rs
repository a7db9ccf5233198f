//! Signing in by a form: the sign-in page's, or any other whose sender turns out to be signed out.

use super::{Field, Form, Submission, form_fields};
use crate::{
    actions::{
        ActionError, ActionResult,
        sign_in::{self, Admitted, Attempt, Step, second_factor},
    },
    rules::access::Actor,
    values::Secret,
    web::{
        Site,
        cookies::{self, CookieName},
        paths,
    },
};

form_fields! {
    /// Added to a form that was sent by somebody who had been signed out.
    struct InlineSignIn { username = "_username", password = "_password" }
    pub struct CodeForm { code = "_code", trust, next }
}

/// What the sender of a form must still give.
#[derive(Clone, Copy)]
pub(super) enum Owed {
    Password,
    Code,
    /// That is too much for a corner of another form.
    Authenticator,
}

pub fn username_field(name: &str) -> Field {
    Field::input("text", "username", name, "Username or email")
}

pub fn code_field() -> Field {
    Field::input("text", "one-time-code", CodeForm::code, "Code")
        .hint("From your authenticator app. A recovery code works too.")
}

impl Submission {
    pub async fn sign_in(&mut self, username: String, password: Secret) -> ActionResult<Step> {
        let (site, request) = (self.visit.site.clone(), &self.visit.request);
        let attempt = Attempt {
            username,
            password,
            client: self.visit.client(),
            browser_marks: CookieName::Marks.read_list(request),
            trust: cookies::trust(request),
        };
        let secret = &self.visit.snapshot.region.secret;
        let is_known = (attempt.browser_marks.iter())
            .any(|mark| sign_in::is_mark_for(secret, &attempt.username, mark));
        let step =
            site.block_hashing(is_known, move |site| sign_in::sign_in(&site.app, &attempt)).await?;
        self.take(&step);
        Ok(step)
    }

    /// A shared computer is never trusted: the next person at it would need only the password.
    pub async fn give_code(&mut self) -> ActionResult<()> {
        let (visit, sent) = (&self.visit, CodeForm::of(&self.typed));
        let challenge: Secret =
            CookieName::Challenge.read(&visit.request).unwrap_or_default().into();
        let (asked, now) = (challenge.clone(), visit.now);
        // Looked for first, so that a flood of made-up challenges takes no lock.
        visit.site.read(move |db| second_factor::require_challenged(db, &asked, now)).await?;
        let (client, code) = (visit.client(), sent.code.text().to_owned());
        let trust = sent.trust.is_checked() && visit.computer.is_none();
        let give = move |site: &Site| {
            second_factor::give_code(&site.app, client, &challenge, &code, trust)
        };
        let admitted = visit.site.block(give).await?;
        self.admit(&admitted);
        Ok(())
    }

    /// From here on, this browser is signed in, or is waiting to give its code.
    pub fn take(&mut self, step: &Step) {
        self.cookies = cookies::for_step(&self.visit.request, step);
        if let Step::In(admitted) = step {
            self.visit.admit(admitted);
        }
    }

    pub fn admit(&mut self, admitted: &Admitted) {
        self.cookies = cookies::for_admitted(&self.visit.request, admitted);
        self.visit.admit(admitted);
    }

    pub(super) async fn sign_in_to_send(&mut self) -> ActionResult<Actor> {
        let not_yet = |what: &str| {
            ActionError::Forbidden(format!("You are signed out, so nothing was saved yet. {what}"))
        };
        if CodeForm::of(&self.typed).code.all().next().is_some() {
            let given = self.give_code().await;
            if !matches!(given, Err(ActionError::Forbidden(_))) {
                self.still_owes = Owed::Code;
            }
            given?;
        } else {
            let sent = InlineSignIn::of(&self.typed);
            let username =
                sent.username.given().ok_or_else(|| not_yet("Sign in here to send it."))?;
            if let Step::NeedsCode { must_set_up, .. } =
                self.sign_in(username, sent.password.secret()).await?
            {
                self.still_owes = if must_set_up { Owed::Authenticator } else { Owed::Code };
                return Err(not_yet(match must_set_up {
                    true => {
                        "Your role needs an authenticator app. Set it up, and then send this again."
                    }
                    false => "Your password is right. Add your code to send it.",
                }));
            }
        }
        self.visit.actor.clone().ok_or_else(|| not_yet("Sign in here to send it."))
    }

    pub(super) fn with_sign_in(&self, form: Form) -> Form {
        let in_another_tab =
            |form: Form, words, path| form.opening_beside(words, self.visit.url(path));
        match self.still_owes {
            Owed::Code => form.field(code_field()),
            Owed::Authenticator => {
                in_another_tab(form, "Set it up in a new tab", paths::SIGN_IN_CODE)
            }
            Owed::Password => {
                let password = Field::input(
                    "password",
                    "current-password",
                    InlineSignIn::password,
                    "Password",
                );
                let form = form.fields([username_field(InlineSignIn::username), password]);
                match self.visit.snapshot.region.providers.is_empty() {
                    true => form,
                    false => in_another_tab(
                        form,
                        "Or use single sign-on in a new tab, and then send this again",
                        paths::SIGN_IN,
                    ),
                }
            }
        }
    }
}
