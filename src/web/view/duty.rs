use askama::Template;

use crate::{
    rules::{
        facts::{Call, Duty},
        wording,
    },
    web::{
        forms::{Form, Look},
        visit::Visit,
    },
};

/// A duty, with its wording ready to read and one button.
#[derive(Template)]
#[template(path = "parts/duty.html")]
pub struct DutyCard<'a> {
    v: &'a Visit,
    /// With its wording as it is now.
    duty: Duty,
    place: String,
    calls: Vec<(&'a Call, Option<Form>)>,
    done: Option<Form>,
}

impl askama::filters::HtmlSafe for DutyCard<'_> {}

impl<'a> DutyCard<'a> {
    /// The open duties that pass the test, oldest first.
    pub fn all(visit: &'a Visit, wanted: impl Fn(&Duty) -> bool) -> Vec<Self> {
        visit
            .facts()
            .duties
            .iter()
            .filter(|duty| wanted(duty))
            .map(|duty| Self::of(visit, duty))
            .collect()
    }

    fn of(v: &'a Visit, duty: &'a Duty) -> Self {
        let may_do = v.is_one_who(|actor| actor.may_do_duty(duty.owner, duty.hospital.as_ref()));
        let calls = v.facts().calls.iter().filter(|call| call.duty == duty.id).map(|call| {
            let open = may_do && call.ticked_at.is_none();
            (
                call,
                open.then(|| {
                    v.button(format!("/calls/{}/made", call.id), "Reached").about(&call.name)
                }),
            )
        });
        let say = wording::of_duty(v.facts(), duty, v.now);
        let done = may_do.then(|| {
            v.button(format!("/duties/{}/done", duty.id), "Done")
                .about(&duty.label)
                .look(Look::Prompt)
                .showing(&say)
        });
        let (place, calls) = (v.facts().place_name(&duty.place()), calls.collect());
        Self { v, duty: Duty { say, ..duty.clone() }, place, calls, done }
    }
}
