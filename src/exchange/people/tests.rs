use super::{row::hospitals, *};

fn understood(file: &[u8]) -> Result<(List, Warnings), RosterError> {
    understand(file, &Defaults::default(), &Choices::default()).outcome
}

fn read(file: &[u8]) -> Result<Vec<Person>, RosterError> {
    understood(file).map(|(list, _)| list.active)
}

#[test]
fn a_row_gives_a_person() {
    let file = "Name;Role;Hospital;E-mail;Cell\n\
                    Ana Rivera;CHARGE NURSE, house-supervisor;alder, birch;Ana <ARivera@example.org>;4155550100";
    let expected = Person {
        row: 2,
        username: "arivera".into(),
        username_is_made_up: true,
        other_usernames: vec!["ana.rivera".into(), "arivera@example.org".into()],
        name: Some("Ana Rivera".into()),
        roles: [Role::ChargeNurse, Role::HouseSupervisor].into(),
        hospitals: vec!["alder".into(), "birch".into()],
        email: Some("ARivera@example.org".parse().unwrap()),
        phone: "(415) 555-0100".parse().ok(),
    };
    assert_eq!(read(file.as_bytes()), Ok(vec![expected]));
}

#[test]
fn a_username_is_given_or_comes_from_the_name() {
    let file = "Username,Name,Role\nJo7,Jo Day,viewer\n,José O'Neil,admin\n,\"Lee, Sam\",viewer\n,\"Al Roy, RN\",viewer";
    let usernames: Vec<_> =
        read(file.as_bytes()).unwrap().into_iter().map(|person| person.username).collect();
    assert_eq!(usernames, ["jo7", "jose.oneil", "sam.lee", "al.roy"]);
}

#[test]
fn a_hospital_name_keeps_its_comma() {
    assert_eq!(hospitals("Alder Hospital, Elm City; birch"), ["Alder Hospital, Elm City", "birch"]);
}

#[test]
fn a_doubtful_row_is_refused_by_number() {
    for (rows, message) in [
        ("a@example.org,chief", "Row 2: Role `chief` must be one or more of Charge nurse,"),
        ("a@example.org,", "Row 2 has no role."),
    ] {
        let error = read(format!("Email,Role\n{rows}").as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_column_is_known_by_its_values_whatever_its_heading() {
    let [ana] = read(b"Staff member,Reach at,After hours,Manager email,Access\nAna Rivera,ana@example.org,415-555-0111,bo@example.org,viewer").unwrap().try_into().unwrap();
    assert_eq!(
        (ana.email, ana.phone),
        ("ana@example.org".parse().ok(), "415-555-0111".parse().ok())
    );
    assert_eq!((ana.name.as_deref(), ana.roles), (Some("Ana Rivera"), [Role::Viewer].into()));
}

#[test]
fn an_unused_phone_email_or_flag_is_pointed_out() {
    let file = b"Name,Mobile,Desk,Manager email,OnPayroll,Badge\nAna,415-555-0111,415-555-0100,bo@example.org,No,17";
    let layout = understand(file, &Defaults::default(), &Choices::default()).layout;
    let doubted = layout
        .columns
        .iter()
        .filter(|column| column.doubt.is_some())
        .map(|column| column.heading.as_str());
    assert_eq!(doubted.collect::<Vec<_>>(), ["Desk", "Manager email", "OnPayroll"]);
}

#[test]
fn nurses_who_share_a_phone_are_two_people_but_one_who_repeats_is_one() {
    let rows =
        "Ana Rivera,415-555-0111,alder\nBo Lee,415-555-0111,alder\nANA RIVERA,(415) 555-0111,birch";
    let defaults = Defaults { roles: [Role::ChargeNurse].into(), hospitals: Vec::new() };
    let (list, _) =
        understand(format!("Name,Cell,Site\n{rows}").as_bytes(), &defaults, &Choices::default())
            .outcome
            .unwrap();
    let each = list
        .active
        .iter()
        .map(|person| format!("{} {}", person.username, person.hospitals.join("+")));
    assert_eq!(each.collect::<Vec<_>>(), ["ana.rivera alder+birch", "bo.lee alder"]);
}

#[test]
fn a_bad_email_costs_only_itself_and_a_shared_one_is_refused() {
    let (list, warnings) = understood(b"Name,Email,Role\nAna,a at example.org,viewer").unwrap();
    assert_eq!((list.active[0].username.as_str(), warnings.0.len()), ("ana", 2));
    assert!(warnings.0[0].starts_with("Row 2: Email `a at example.org` must be one email address"));
    let shared =
        understood(b"Name,Email,Role\nAna,ed@example.org,viewer\nBo,ed@example.org,viewer");
    assert!(shared.unwrap_err().to_string().starts_with("Rows 2 and 3 are both `ed@example.org`"));
}

#[test]
fn each_way_of_marking_somebody_gone_skips_them() {
    for (heading, here, gone) in [
        ("Status", "Active", "Terminated"),
        ("Is Active", "1", "0"),
        ("Disabled", "", "X"),
        ("Block sign in", "No", "Yes"),
    ] {
        let (list, _) =
            understood(format!("Name,Role,{heading}\nAna,viewer,{here}\nBo,,{gone}").as_bytes())
                .unwrap();
        assert_eq!((list.active.len(), list.inactive[0].label()), (1, "Bo"), "{heading}");
    }
}

#[test]
fn a_directorys_passwords_are_not_shown_and_its_paths_are_no_roles() {
    let file =
        b"user.firstName,user.lastName,Password [Required],Org Unit Path\nAna,Rivera,lantern,/";
    let layout = understand(file, &Defaults::default(), &Choices::default()).layout;
    let each =
        layout.columns.iter().map(|column| (column.field.as_deref(), column.samples.concat()));
    let expected =
        [(Some("first-name"), "Ana"), (Some("last-name"), "Rivera"), (None, ""), (None, "/")];
    assert_eq!(
        each.collect::<Vec<_>>(),
        expected.map(|(field, sample)| (field, sample.to_owned()))
    );
}
