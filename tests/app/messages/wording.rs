//! A message says what is true when it is sent, whatever the clocks did.

use bayboard::{
    actions::{accounts, invitations, messages::outdated, password::Hashed},
    rules::facts::News,
    values::Role,
};

use super::wired::{CORA, Wired, following};
use crate::{
    on_both_databases,
    support::{Backend, PASSWORD, assert_has},
};

on_both_databases!(
    the_list_of_the_missing_is_made_when_it_is_sent,
    open_to_all_traffic_never_follows_a_closure,
    a_delayed_invitation_is_dropped_once_a_password_is_chosen,
);

fn open_to_all_traffic_never_follows_a_closure(backend: Backend) {
    for slip in ["0s", "10m"] {
        let region = Wired::start(backend);
        let cora = region.cora();
        region.act(|tx| accounts::set_subscription(tx, cora, following(&[News::Statuses])));
        let diversion = region.post("cedar", "ed-diversion");
        region.send_one();
        region.wait("20m");
        region.clear(diversion);
        region.step_back(slip);
        region.post("cedar", "internal-disaster");
        region.wait(slip);
        let told = region.told();
        let ended = "Cedar Hill: ED Diversion has ended. Still on Internal Disaster: CLOSED. Stop";
        assert_eq!((told.len(), &told[0]), (2, &format!("{CORA} {ended}")), "{slip}");
    }
}

fn a_delayed_invitation_is_dropped_once_a_password_is_chosen(backend: Backend) {
    let region = Wired::start(backend);
    let id = region.staff(Role::Viewer, None, "Partner", "partner@example.org");
    let (_, link) = region.act(|tx| invitations::reset(tx, id, true));
    let why_not = || {
        let (app, message) = (&region.site.app, &region.log()[0]);
        let (_, facts) = app.facts().unwrap();
        app.store.read(|db| outdated::review(db, &facts, message, app.clock.now())).unwrap().err()
    };
    assert_eq!(why_not(), None);
    let password = Hashed::new(&PASSWORD.into(), &[]).unwrap();
    region.act(|tx| invitations::accept(tx, &link, password, "")?);
    assert_eq!(why_not(), Some("They have accepted an invitation already"));
}

fn the_list_of_the_missing_is_made_when_it_is_sent(backend: Backend) {
    let region = Wired::start(backend);
    region.cora();
    region.declare();
    region.send();
    region.wait("16m");
    assert_has(&region.log().last().unwrap().wording, "Bayview General, Cedar Hill and Dunes");
    region.answer("cedar");
    let missing = "ED bed poll: no answer by the deadline from Bayview General and Dunes Community";
    assert_eq!(region.told(), [format!("{CORA} {missing}. Open")]);
}
