use super::*;

/// Imports a file, and returns the ids added and what changed.
fn import(board: &mut Vec<Hospital>, file: &str) -> Vec<String> {
    let merge = merge(board, roster(file).entries);
    let mut news: Vec<_> =
        merge.added.iter().map(|hospital| format!("new {}", hospital.id)).collect();
    for Changed { hospital, what } in merge.changed {
        news.push(format!("{}: {what}", hospital.id));
        let index = board.iter().position(|old| old.id == hospital.id).unwrap();
        board[index] = hospital;
    }
    board.extend(merge.added);
    news
}

fn board(file: &str) -> Vec<Hospital> {
    merge(&[], roster(file).entries).added
}

#[test]
fn importing_again_keeps_local_edits() {
    let mut board = board(HIFLD);
    board[0].name = "The Hill".into();
    board[0].tags.clear();
    (board[0].address, board[0].latitude, board[0].longitude) = (None, None, None);
    board[1].phone = None;
    board[2].phone = "802-555-0111".parse().ok();
    board[2].retired_at = "2026-01-01T00:00:00Z".parse().ok();
    assert_eq!(
        merge(&board, roster(HIFLD).entries),
        Merge { unchanged: board.clone(), ..Merge::default() }
    );
}

#[test]
fn another_list_fills_blanks_and_adds_no_duplicate() {
    let mut board = board(HIFLD);
    assert_eq!(
        import(&mut board, CMS),
        ["alder-cedar-hill: added phone", "memorial-fir-lake: linked to this list"]
    );
    assert_eq!(board[0].phone, "(413) 555-0101".parse().ok());
    assert_eq!(board[2].phone, "(802) 555-0103".parse().ok());
    for again in [HIFLD, CMS, &CMS.replace("\n0", "\n").replace(",0", ",")] {
        assert_eq!(import(&mut board, again), [""; 0]);
    }
}

#[test]
fn a_later_edition_knows_a_renamed_hospital() {
    let mut board = board(CMS);
    assert_eq!(
        import(&mut board, &CMS.replace("CEDAR HILL", "SUMMIT")),
        ["cedar-hill: linked to this list"]
    );
}

#[test]
fn an_own_sheet_corrects_a_list_but_not_a_local_edit() {
    let mut board = board(HIFLD);
    board[2].phone = "802-555-0111".parse().ok();
    let sheet = "Name,Phone,Tags\nMemorial Hospital (Elm City),413-555-0122,stroke\nMemorial Hospital (Fir Lake),802-555-0133,";
    let news = [
        "memorial-elm-city: added tag stroke; changed phone",
        "memorial-fir-lake: linked to this list",
    ];
    assert_eq!(import(&mut board, sheet), news);
    assert_eq!(import(&mut board, HIFLD), [""; 0]);
    assert_eq!(
        [&board[1].phone, &board[2].phone],
        [&"413-555-0122".parse().ok(), &"802-555-0111".parse().ok()]
    );
}

#[test]
fn a_hospital_added_by_hand_is_known_by_id_name_or_address() {
    let by_hand = Hospital {
        address: Some("3 North Elm Avenue, Ash, MA 01364".into()),
        ..Hospital::new("smh".parse().unwrap(), "St. Mary's Medical Center")
    };
    for file in [
        "Id,Name\nsmh,Marys",
        "Name\nSAINT MARYS MED CTR",
        "Name,Address,Zip\nAsh General,3 N ELM AVE,1364",
    ] {
        assert_eq!(
            import(&mut vec![by_hand.clone()], file),
            ["smh: linked to this list"],
            "{file}"
        );
    }
}

#[test]
fn different_hospitals_are_never_merged() {
    let headings = "CCN,Name,Address,City,State,Zip";
    for (row, id) in [
        (",Alder Hospital,1 Oak Rd,Fir Lake,MA,01200", "alder-fir-lake"),
        (",Alder Hospital,1 Oak Rd,Elm City,VT,05001", "alder-elm-city"),
        ("22002,Alder Hospital,9 Bay St,Elm City,MA,01101", "alder-elm-city"),
        ("22002,Birch Hospital,1 Oak Rd,Elm City,MA,01101", "birch"),
        ("22001,Birch Hospital,9 Bay St,Elm City,MA,01101", "birch"),
        ("22001,Alder Hospital East,9 Bay St,Elm City,MA,01101", "alder-east"),
        (",Alder Children's Hospital,1 Oak Rd,Elm City,MA,01101", "alder-childrens"),
    ] {
        let mut board =
            board(&format!("{headings}\n22001,Alder Hospital,1 Oak Rd,Elm City,MA,01101"));
        let file = format!("{headings}\n{row}");
        assert_eq!(import(&mut board, &file), [format!("new {id}")], "{row}");
        assert_ne!(board[0].name, board[1].name);
        assert_eq!(import(&mut board, &file), [""; 0], "{row}");
    }
}

#[test]
fn a_name_that_two_hospitals_share_matches_neither() {
    assert_eq!(
        import(&mut board(HIFLD), "Name,Phone\nMemorial Hospital,413-555-0122"),
        ["new memorial"]
    );
}

#[test]
fn a_new_id_never_takes_an_old_one() {
    let mut board = vec![
        Hospital::new("alder".parse().unwrap(), "Fir"),
        Hospital::new("alder-2".parse().unwrap(), "Ash"),
    ];
    assert_eq!(import(&mut board, "Name\nAlder"), ["new alder-3"]);
}

#[test]
fn the_same_name_in_another_county_is_another_hospital() {
    let mut board = board("Name,County\nMemorial Hospital,Elm");
    assert_eq!(import(&mut board, "Name,County\nMemorial Hospital,Oak"), ["new memorial-oak"]);
    assert_eq!(
        import(&mut board, "Name,County\nMemorial Hospital,Oak County\nMemorial Hospital,Elm"),
        [""; 0]
    );
}
