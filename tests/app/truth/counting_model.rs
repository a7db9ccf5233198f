//! Hurried people at the pages' forms, against a plain model of the counting rule. Seeded, so that a failure repeats.

use proptest::{
    collection::vec,
    option,
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::{COUNTS, counts_form};
use crate::support::{Backend, Filled, Page, Person, Region};

const HOSPITALS: [&str; 2] = ["bayview", "cedar"];
const FIELDS: [&str; 3] = ["counts.immediate", "counts.delayed", "counts.minor"];

#[derive(Debug, Clone)]
enum Step {
    /// A nurse opens the form, and is called away.
    Open {
        nurse: usize,
    },
    /// She types some numbers, perhaps checks every arrival, and sends it.
    Count {
        nurse: usize,
        typed: [Option<u8>; 3],
        checks: bool,
    },
    WalkIn {
        hospital: usize,
        patients: [u8; 3],
    },
    Send {
        hospital: usize,
        patients: [u8; 3],
    },
    /// Presses one of the buttons on a row of patients, or follows its Redirect.
    Row {
        row: usize,
        button: usize,
    },
    CloseAndDeclare,
    ClockForward,
    ClockBack,
}

fn step() -> impl Strategy<Value = Step> {
    let patients = || [0..3u8, 0..3u8, 1..3u8];
    let number = || option::weighted(0.4, 0..12u8);
    prop_oneof![
        3 => (0..4usize).prop_map(|nurse| Step::Open { nurse }),
        6 => (0..4usize, [number(), number(), number()], any::<bool>())
            .prop_map(|(nurse, typed, checks)| Step::Count { nurse, typed, checks }),
        2 => (0..2usize, patients()).prop_map(|(hospital, patients)| Step::WalkIn { hospital, patients }),
        4 => (0..2usize, patients()).prop_map(|(hospital, patients)| Step::Send { hospital, patients }),
        6 => (0..50usize, 0..6usize).prop_map(|(row, button)| Step::Row { row, button }),
        1 => Just(Step::CloseAndDeclare),
        1 => Just(Step::ClockForward),
        1 => Just(Step::ClockBack),
    ]
}

#[derive(Clone, Copy, PartialEq)]
enum Whereabouts {
    EnRoute,
    CameSinceTheCount,
    InTheCount,
}

struct Group {
    hospital: usize,
    patients: [u8; 3],
    whereabouts: Whereabouts,
    walked_in: bool,
    undone: bool,
    /// Its incident has closed with nothing left to do about it.
    gone: bool,
}

#[derive(Default)]
struct Model {
    counts: [[u8; 3]; 2],
    groups: Vec<Group>,
}

impl Model {
    /// The last count, less the patients who pass the test.
    fn less(&self, hospital: usize, test: impl Fn(Whereabouts) -> bool) -> [u8; 3] {
        let counted = |group: &&Group| {
            group.hospital == hospital && !group.undone && !group.gone && test(group.whereabouts)
        };
        [0, 1, 2].map(|category| {
            let taken = self.groups.iter().filter(counted).map(|group| group.patients[category]);
            taken.fold(self.counts[hospital][category], u8::saturating_sub)
        })
    }

    fn remaining(&self, hospital: usize) -> String {
        let beds = self.less(hospital, |at| at != Whereabouts::InTheCount);
        beds.map(|count| count.to_string()).join("/")
    }

    fn count(&mut self, hospital: usize, typed: [Option<u8>; 3], arrived: &[usize]) {
        for &index in arrived {
            let group = &mut self.groups[index];
            if (group.hospital, group.whereabouts, group.undone)
                == (hospital, Whereabouts::EnRoute, false)
            {
                group.whereabouts = Whereabouts::CameSinceTheCount;
            }
        }
        let free = self.less(hospital, |at| at == Whereabouts::CameSinceTheCount);
        self.counts[hospital] = [0, 1, 2].map(|category| typed[category].unwrap_or(free[category]));
        let here = |group: &&mut Group| {
            group.hospital == hospital && group.whereabouts != Whereabouts::EnRoute
        };
        self.groups
            .iter_mut()
            .filter(here)
            .for_each(|group| group.whereabouts = Whereabouts::InTheCount);
    }

    fn add(&mut self, hospital: usize, patients: [u8; 3], walked_in: bool) {
        let whereabouts =
            if walked_in { Whereabouts::CameSinceTheCount } else { Whereabouts::EnRoute };
        self.groups.push(Group {
            hospital,
            patients,
            whereabouts,
            walked_in,
            undone: false,
            gone: false,
        });
    }
}

/// Sends a form with a double tap, and again for each thing that it asks the person to look at.
fn send(mut form: Filled<'_>) -> Page<'_> {
    for _ in 0..3 {
        form.submit();
        let page = form.submit();
        if page.status != 409 {
            page.flash();
            return page;
        }
        form = page.form(form.value("_form"));
    }
    panic!("{} is never taken", form.action);
}

fn with_numbers(form: Filled<'_>, numbers: [u8; 3]) -> Filled<'_> {
    FIELDS
        .iter()
        .zip(numbers)
        .fold(form, |form, (name, number)| form.set(name, &number.to_string()))
}

/// A nurse's form, with the rows that it offers to check.
fn open(nurse: &Person) -> (Filled<'_>, Vec<usize>) {
    let page = nurse.get("/my-hospital");
    let offered =
        (0..100).filter(|index| page.has(&format!("[name=arrived][value='{}']", index + 1)));
    (page.form_with(COUNTS), offered.collect())
}

fn press_on_row(lead: &Person, model: &mut Model, row: usize, button: usize) {
    let (group, id, page) = (&mut model.groups[row], row + 1, lead.get("/overview"));
    let verb = match (group.whereabouts, button % 3) {
        _ if group.gone => return,
        _ if group.undone => "restore",
        (_, 0) => "withdraw",
        (Whereabouts::EnRoute, 1) => "arrive",
        (Whereabouts::EnRoute, _) => "redirect",
        _ if group.walked_in => return,
        _ => "not-arrived",
    };
    match verb {
        "arrive" => group.whereabouts = Whereabouts::CameSinceTheCount,
        "not-arrived" => group.whereabouts = Whereabouts::EnRoute,
        "redirect" => group.hospital = 1 - group.hospital,
        _ => group.undone = !group.undone,
    }
    send(match verb {
        "redirect" => {
            let form = lead.get(&format!("/patients/{id}/redirect")).form("redirect");
            form.set("hospital", HOSPITALS[group.hospital])
        }
        _ => page.form(&format!("patients-{id}-{verb}")),
    });
}

fn play(steps: &[Step]) {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    let nurses = [
        region.nurse("bayview"),
        region.nurse("cedar"),
        region.colleague("bayview"),
        region.colleague("cedar"),
    ];
    let (mut model, mut incident) = (Model::default(), 0);
    let mut left_open = [None, None, None, None];
    for step in [Step::CloseAndDeclare].iter().chain(steps) {
        match *step {
            Step::Open { nurse } => left_open[nurse] = Some(open(&nurses[nurse])),
            Step::Count { nurse, mut typed, checks } => {
                let (mut form, mut offered) =
                    left_open[nurse].take().unwrap_or_else(|| open(&nurses[nurse]));
                for (name, number) in FIELDS.iter().zip(&mut typed) {
                    // With no script, a number typed over itself cannot be told from one left alone.
                    number.take_if(|number| number.to_string() == form.value(name));
                    form =
                        number.map_or(form.clone(), |number| form.set(name, &number.to_string()));
                }
                offered.retain(|_| checks);
                send(
                    offered
                        .iter()
                        .fold(form, |form, row| form.check("arrived", &(row + 1).to_string())),
                );
                model.count(nurse % 2, typed, &offered);
            }
            Step::WalkIn { hospital, patients } => {
                let form =
                    nurses[hospital].get("/my-hospital").form(&format!("walk-in-{incident}"));
                send(with_numbers(form, patients));
                model.add(hospital, patients, true);
            }
            Step::Send { hospital, patients } => {
                let mut form =
                    with_numbers(lead.get("/overview").form(&format!("send-{incident}")), patients);
                form.fields.push(("hospital".to_owned(), HOSPITALS[hospital].to_owned()));
                send(form);
                model.add(hospital, patients, false);
            }
            Step::Row { row, button } if !model.groups.is_empty() => {
                let row = row % model.groups.len();
                press_on_row(&lead, &mut model, row, button);
            }
            Step::Row { .. } => {}
            Step::CloseAndDeclare => {
                if incident > 0 {
                    send(lead.get("/overview").form_with("Close incident"));
                }
                for group in &mut model.groups {
                    group.gone |= group.undone || group.whereabouts != Whereabouts::EnRoute;
                }
                lead.declare("level-1");
                (incident, left_open) = (incident + 1, [None, None, None, None]);
                for hospital in [0, 1] {
                    send(with_numbers(counts_form(&nurses[hospital]), [6, 8, 10]));
                    model.count(hospital, [6, 8, 10].map(Some), &[]);
                }
            }
            Step::ClockForward => region.wait("3m"),
            Step::ClockBack => region.step_back("2m"),
        }
        assert_eq!(
            HOSPITALS.map(|id| region.remaining(id)),
            [0, 1].map(|each| model.remaining(each)),
            "after {step:?}"
        );
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 8,
        max_shrink_iters: 60,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_crews_board_always_shows_what_the_counting_rule_gives(steps in vec(step(), 25..45)) {
        play(&steps);
    }
}
