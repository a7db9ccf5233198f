use super::Checker;
use crate::{
    policy::{Policy, Scope, Status},
    values::Role,
};

impl Checker<'_> {
    pub(super) fn statuses(&mut self, policy: &Policy) {
        self.unique("status", policy.statuses.iter().map(|status| &status.id));
        for (index, status) in policy.statuses.iter().enumerate() {
            let table = format!("status.{index}");
            self.label(format!("{table}.label"), &status.label);
            self.ruled_out(&table, status);
            self.timers(&table, status);
            self.references(&table, status);
            if status.scope == Scope::Hospital && status.severity.is_none() {
                self.report(&table, "A hospital status needs `severity`: \"advisory\", \"partial\", \"divert\" or \"closed\".");
            }
            if status.set_by().contains(&Role::Viewer) {
                self.report(
                    format!("{table}.set_by"),
                    "A viewer changes nothing. Remove \"viewer\" from `set_by`.",
                );
            }
            if status.set_by().contains(&Role::HospitalAdmin) {
                self.report(
                    format!("{table}.set_by"),
                    "A hospital's administrator keeps only its accounts. Remove \"hospital-admin\" from `set_by`.",
                );
            }
            for (position, reason) in status.reasons.iter().enumerate() {
                self.label(format!("{table}.reasons.{position}"), reason);
            }
        }
    }

    fn ruled_out(&mut self, table: &str, status: &Status) {
        let mut forbid = |keys: &[(&str, bool)], why: &str| {
            for (key, _) in keys.iter().filter(|(_, given)| *given) {
                self.report(
                    format!("{table}.{key}"),
                    format!("`{key}` cannot be used on {why}. Remove it."),
                );
            }
        };
        let rules = ("rules", !status.rules.is_empty());
        let only_during = ("only_during", status.only_during.is_some());
        let limits = [
            ("cool_down", status.cool_down.is_some()),
            ("daily_limit", status.daily_limit.is_some()),
        ];
        let numbers = [
            ("posts_when", status.posts_when.is_some()),
            ("allowed_when", status.allowed_when.is_some()),
        ];
        if status.scope != Scope::Hospital {
            let own = [
                ("severity", status.severity.is_some()),
                ("tag", status.tag.is_some()),
                rules,
                only_during,
            ];
            forbid(
                &[&own[..], &limits, &numbers].concat(),
                "a region or zone status, which is only a banner",
            );
            return;
        }
        let wider = [
            ("starts_when", status.starts_when.is_some()),
            ("cancels", !status.cancels.is_empty()),
        ];
        forbid(&wider, "a hospital status: it needs `scope = \"zone\"` or `scope = \"region\"`");
        if status.is_closure() {
            let own = [rules, only_during, ("expires_after", status.expires_after.is_some())];
            forbid(
                &[&own[..], &limits, &numbers].concat(),
                "a closed status, which takes nobody until a person ends it",
            );
            return;
        }
        if status.expires_after.is_none() {
            forbid(&limits, "a status without `expires_after`");
        }
        if status.posts_when.is_some() {
            let asked_of_a_person = [
                ("reasons", !status.reasons.is_empty()),
                ("authorized_by", status.authorized_by.is_some()),
                ("needs_expected_end", status.needs_expected_end),
            ];
            forbid(&asked_of_a_person, "a status with `posts_when`, which sets itself");
        }
    }

    fn timers(&mut self, table: &str, status: &Status) {
        self.longer_than_zero(table, "review_every", status.review_every);
        self.longer_than_zero(table, "expires_after", status.expires_after);
        self.longer_than_zero(table, "daily_limit", status.daily_limit);
    }

    fn references(&mut self, table: &str, status: &Status) {
        for (index, rule) in status.rules.iter().enumerate() {
            self.condition(&format!("{table}.rules.{index}"), rule.condition());
        }
        self.threshold_named(format!("{table}.posts_when"), status.posts_when.as_ref());
        self.threshold_named(format!("{table}.allowed_when"), status.allowed_when.as_ref());
        self.during(table, "only_during", status.only_during.as_deref());
        self.hospital_statuses(&format!("{table}.cancels"), &status.cancels, true);
        if let Some(trigger) = &status.starts_when {
            self.not_empty(&format!("{table}.starts_when"), "statuses", Some(&trigger.statuses));
            self.hospital_statuses(
                &format!("{table}.starts_when.statuses"),
                &trigger.statuses,
                false,
            );
        }
    }
}
