//! Bayboard in real browsers.

mod accessibility;
mod acknowledging;
mod dispatch;
mod double_taps;
pub mod driver;
mod firefox;
mod first_run;
mod hurried;
mod incident;
mod keyboard;
mod liveness;
mod long_lists;
mod no_signal;
mod one_screen;
mod patches;
mod scene;
mod slow_link;
mod small_forms;
mod sound;
mod typing;
mod wall_and_paper;

use bayboard::values::Role;
use driver::Browser;
use serde_json::json;

use crate::support::PASSWORD;

impl Browser {
    pub fn sign_in(&self, username: &str) -> &Self {
        self.go("/sign-in")
            .fill("#sign-in-username", username)
            .fill("#sign-in-password", PASSWORD)
            .click("#sign-in button");
        self.until("return document.body.dataset.signedIn === 'true' && document.readyState === 'complete'")
    }

    /// Types Immediate, Delayed and Minor into a form.
    fn triage(&self, form: &str, counts: [&str; 3]) -> &Self {
        let fields =
            ["immediate", "delayed", "minor"].map(|category| format!("#{form}-counts-{category}"));
        fields.iter().zip(counts).fold(self, |browser, (field, count)| browser.fill(field, count))
    }

    /// Opens the Overview's form, and types the incident's name.
    pub fn start_declaring(&self, name: &str) -> &Self {
        self.click("#new-incident > summary").fill("#declare-name", name)
    }

    /// Through the demo's strip.
    fn become_the(&self, role: Role) -> &Self {
        self.go("/sign-in").click(&format!(".demo [value={role}]"));
        self.until("return location.pathname !== '/sign-in' && document.readyState === 'complete'")
    }

    /// The top and the bottom of the first match, from the top of the screen.
    fn edges_of(&self, selector: &str) -> [f64; 2] {
        let script = format!(
            "const box = document.querySelector({}).getBoundingClientRect(); return [box.top, box.bottom]",
            json!(selector)
        );
        serde_json::from_value(self.run(&script)).unwrap()
    }

    /// Waits until the first match is wholly on the screen, with nothing over its top or its bottom.
    #[track_caller]
    fn has_in_view(&self, selector: &str) -> &Self {
        self.until(&format!(
            "const e = document.querySelector({}), box = e.getBoundingClientRect();
            return box.height > 0 && [box.top + 3, box.bottom - 3].every((y) => e.contains(document.elementFromPoint(box.x + box.width / 2, y)))",
            json!(selector)
        ))
    }

    fn is_live(&self) -> &Self {
        self.sees("#pulse.live", "Live").sees_no("#not-live")
    }
}
