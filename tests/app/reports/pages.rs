use bayboard::values::Role;

use super::Desk;
use crate::support::{Backend, assert_has};

crate::on_both_databases!(
    reports_are_for_those_who_see_the_region,
    any_dates_work_and_wrong_ones_are_explained,
    a_name_is_neither_markup_nor_a_formula,
);

fn reports_are_for_those_who_see_the_region(backend: Backend) {
    let desk = Desk::open(backend);
    desk.declare("Ferry", "small", false);
    let (crew, nurse) = (desk.region.stranger(), desk.region.nurse("cedar"));
    let readers = [Role::Viewer, Role::Dispatcher, Role::Coordinator]
        .map(|role| desk.region.person(role, None));
    for path in [
        "/reports",
        "/reports/polls.csv",
        "/reports/incidents/1",
        "/reports/incidents/1/report.csv",
    ] {
        assert!(crew.get(path).path.starts_with("/sign-in"), "{path}");
        assert_eq!(nurse.get(path).status, 403, "{path}");
        assert!(readers.iter().all(|reader| reader.get(path).status == 200), "{path}");
    }
    for path in [
        "/reports/x.csv",
        "/reports/incidents/2",
        "/reports/incidents/x",
        "/reports/incidents/1/x.csv",
    ] {
        assert_eq!(readers[0].get(path).status, 404, "{path}");
    }
}

fn any_dates_work_and_wrong_ones_are_explained(backend: Backend) {
    let desk = Desk::open(backend);
    desk.post("cedar", "full");
    // Already the 16th in UTC.
    desk.wait("4h");
    let reader = desk.reader();
    let page = reader.get("/reports");
    assert_eq!([page.value_of("from"), page.value_of("to")], ["2026-01-09", "2026-01-15"]);
    assert_has(page.text("#covers"), "162.00 hours so far");
    assert_has(page.follow("Last month").text("#covers"), "Dec 1, 2025 to Dec 31, 2025");

    for dates in ["from=1970-01-01&to=8999-12-31", "to=1970-01-01", "to=8999-12-31", "from=&to="] {
        assert_eq!(reader.get(&format!("/reports?{dates}")).status, 200, "{dates}");
    }
    for (dates, field, error) in [
        ("from=2026-02-30", "from", "First day must be a date"),
        ("to=%2B262142-12-31", "to", "Last day must be a date"),
        ("from=2026-01-10&to=2026-01-09", "to", "must not be before"),
    ] {
        let page = reader.get(&format!("/reports?{dates}"));
        assert_eq!(page.status, 422, "{dates}");
        assert_has(page.text(&format!("#{field}-error")), error);
        assert_eq!(reader.get(&format!("/reports/statuses.csv?{dates}")).status, 422, "{dates}");
    }
    assert_eq!(reader.get("/reports?from=soon").value_of("from"), "soon");
}

fn a_name_is_neither_markup_nor_a_formula(backend: Backend) {
    let desk = Desk::open(backend);
    desk.declare("=1+1 <i>Peña</i>", "small", false);
    let reader = desk.reader();
    assert_eq!(reader.get("/reports").text("#incidents tbody th"), "=1+1 <i>Peña</i>");
    assert_eq!(reader.get("/reports/incidents/1").text("h1"), "=1+1 <i>Peña</i>");
    for path in ["/reports/incidents.csv", "/reports/incidents/1/alarms.csv"] {
        assert!(desk.rows(path)[0].starts_with("'=1+1 <i>Peña</i>,"), "{path}");
    }
}
