//! What is around every page.

use crate::{
    rules::access::Actor,
    values::{Role, Word},
    web::{assets, forms::Form, paths, visit::Visit},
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

    /// A person's own work comes first, because a phone shows only the first few.
    pub fn navigation(&self) -> Vec<Link> {
        let sees_the_region = self.is_one_who(Actor::sees_the_region);
        let starts_at_the_desk = self.is(Role::Dispatcher) && !self.is(Role::Coordinator);
        let links = [
            ("My hospital", paths::MY_HOSPITAL, self.works_at_a_hospital()),
            ("Dispatch", paths::DISPATCH, starts_at_the_desk),
            ("Overview", paths::OVERVIEW, sees_the_region),
            ("Board", paths::BOARD, self.may_read_board()),
            ("Dispatch", paths::DISPATCH, sees_the_region && !starts_at_the_desk),
            ("Destination", paths::DESTINATIONS, self.may_read_board()),
            ("Messages", paths::NOTICES, sees_the_region || self.works_at_a_hospital()),
            ("Reports", paths::REPORTS, sees_the_region),
            ("Settings", paths::SETTINGS, self.is(Role::Admin)),
            ("People", paths::PEOPLE, self.is(Role::HospitalAdmin) && !self.is(Role::Admin)),
            ("Sign in", paths::SIGN_IN, self.actor.is_none()),
        ];
        let mut links = self.links(links);
        if self.message_tabs().iter().any(|tab| tab.is_here) {
            links.iter_mut().for_each(|link| link.is_here = link.url == self.url(paths::NOTICES));
        }
        links
    }

    /// The pages under Messages.
    pub fn message_tabs(&self) -> Vec<Link> {
        let sees_the_region = self.is_one_who(Actor::sees_the_region);
        self.links([
            ("Messages", paths::NOTICES, true),
            ("Surveys", paths::SURVEYS, true),
            ("Who would hear", paths::REACH, sees_the_region),
            ("Duty log", paths::DUTY_LOG, sees_the_region),
            ("Delivery log", paths::MESSAGES, self.is_one_who(Actor::keeps_the_message_log)),
        ])
    }

    /// From each one's label, its path, and whether it is shown.
    fn links(
        &self,
        all: impl IntoIterator<Item = (&'static str, &'static str, bool)>,
    ) -> Vec<Link> {
        let is_here = |path: &str| {
            self.path()
                .strip_prefix(path)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let shown = all.into_iter().filter(|(_, _, shown)| *shown);
        shown
            .map(|(label, path, _)| Link { label, url: self.url(path), is_here: is_here(path) })
            .collect()
    }

    pub fn sign_out_button(&self) -> Form {
        self.button(paths::SIGN_OUT, "Sign out").navigating()
    }
}
