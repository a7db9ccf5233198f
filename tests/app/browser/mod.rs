//! Bayboard in real Chromium.

mod accessibility;
mod acknowledging;
pub mod chromium;
mod dispatch;
mod double_taps;
mod first_run;
mod hurried;
mod incident;
mod keyboard;
mod liveness;
mod long_lists;
mod no_signal;
mod slow_link;
mod sound;
mod typing;

use chromium::Chromium;

impl Chromium {
    /// Types Immediate, Delayed and Minor into a form.
    fn triage(&self, form: &str, counts: [&str; 3]) -> &Self {
        let fields =
            ["immediate", "delayed", "minor"].map(|category| format!("#{form}-counts-{category}"));
        fields.iter().zip(counts).fold(self, |browser, (field, count)| browser.fill(field, count))
    }

    fn is_live(&self) -> &Self {
        self.sees("#pulse", "Live ·").sees_no("#not-live")
    }
}
