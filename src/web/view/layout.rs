//! What is around every page.

use crate::{
    rules::access::Actor,
    values::{Role, Word},
    web::{assets, forms::Form, visit::Visit},
};

pub struct Link {
    pub label: &'static str,
    pub url: String,
    pub is_here: bool,
}

impl Visit {
    pub fn asset(&self, name: &str) -> String {
        self.url(assets::path(name))
    }

    pub fn is_demo(&self) -> bool {
        self.site.demo
    }

    /// The demo has one account for each role, named after it.
    pub fn demo_roles(&self) -> &'static [Role] {
        Role::ALL
    }

    pub fn navigation(&self) -> Vec<Link> {
        let sees_the_region = self.is_one_who(Actor::sees_the_region);
        let links = [
            ("My hospital", "/my-hospital", self.works_at_a_hospital()),
            ("Board", "/", self.may_read_board()),
            ("Where can this patient go?", "/destinations", self.may_read_board()),
            ("Overview", "/overview", sees_the_region),
            ("Dispatch desk", "/dispatch", sees_the_region),
            ("Reports", "/reports", sees_the_region),
            ("Messages", "/messages", self.is_one_who(Actor::keeps_the_message_log)),
            ("Settings", "/settings", self.is(Role::Admin)),
            ("Account", "/account", self.actor.is_some() && !self.is_station()),
            ("Sign in", "/sign-in", self.actor.is_none()),
        ];
        let is_here = |path: &str| {
            self.path()
                .strip_prefix(path)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let shown = links.into_iter().filter(|(_, _, shown)| *shown);
        shown
            .map(|(label, path, _)| Link { label, url: self.url(path), is_here: is_here(path) })
            .collect()
    }

    /// A station stays signed in until an administrator revokes it.
    pub fn sign_out_button(&self) -> Option<Form> {
        (self.actor.is_some() && !self.is_station()).then(|| self.button("/sign-out", "Sign out"))
    }
}
