//! The invented region.

use bayboard::demo;

use crate::support::{Backend, Command, Person, Region, Served, assert_has, assert_lacks};

#[test]
fn there_is_something_waiting_for_each_role() {
    let command = Command::on(Backend::Sqlite);
    let demo = Served::start(&mut command.process(&["demo", "--listen", "127.0.0.1:0"]));
    let visitor = Person::at(&demo.url);
    let board = visitor.get("/");
    assert_has(board.text("header"), "DEMO");
    assert_has(board.text("#banners"), "Ferry terminal collision");
    assert_lacks(&board.body, "Burst water main");
    assert!(board.press("Charge nurse").has("[data-alarm]"));
    assert!(board.press("Shared computer").has("[data-alarm] [name=_as]"));
    assert!(board.press("House supervisor").has("#poll-havbed .countdown"));
    assert_has(board.press("Dispatcher").text("#duties"), "Warn Medic 3");
    assert_has(board.press("Coordinator").text(".placed"), "of 24 placed");
    assert_has(board.press("Viewer").text("main"), "Internal Disaster");
    assert_has(board.press("Administrator").text("main"), "Readiness");
    assert_eq!(
        std::fs::read_dir(command.database.folder.path()).unwrap().count(),
        0,
        "the real database is not touched"
    );
}

#[test]
fn the_public_board_changes_at_every_turn_of_the_first_minute() {
    let region = Region::empty(Backend::Sqlite, |_| {});
    demo::populate(&region.site.app).unwrap();
    let shown = || {
        region.site.live.step();
        region.stranger().get("/").text("#rows")
    };
    for turn in 0..60 / demo::TURN.as_secs() as usize {
        let before = shown();
        demo::take_turn(&region.site.app, turn);
        assert_ne!(shown(), before, "turn {turn}");
    }
}

#[test]
#[ignore = "slow"]
fn the_large_demo_is_a_real_size() {
    let command = Command::on(Backend::Sqlite);
    let demo = Served::start(&mut command.process(&["demo", "--large", "--listen", "127.0.0.1:0"]));
    let visitor = Person::at(&demo.url);
    let overview = visitor.get("/").press("Coordinator");
    assert_eq!(overview.texts(".beds tbody tr").len(), 60);
    assert_eq!(overview.texts(".load").len(), 40);
    assert!(overview.has(".banner.drill") && overview.has("#needs-you .countdown"));
    assert_has(visitor.get("/reports/packet/reach.csv").body, "All hospitals,9");
    let admin = visitor.get("/").press("Administrator");
    assert_has(admin.follow("People").text("main"), "408 accounts");
}
