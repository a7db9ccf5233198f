use std::fs;

use bayboard::{
    rules::facts::{Message, Topic},
    store::Location,
    upkeep::Backups,
    values::Role,
};

use crate::{
    settings::administered,
    support::{Backend, Command, Region, Served, assert_has, assert_lacks, eventually},
};

crate::on_both_databases![one_is_made_at_start_and_then_each_night_by_one_instance];

fn backups_of(region: &Region, kept: usize) -> Backups {
    let folder = region.database.folder.path().join("elsewhere");
    Backups::of(&region.database.location(), Some(folder), kept).unwrap().leaving_free(0)
}

/// The end of each one's name.
fn after_a_step(region: &Region, backups: &Backups) -> Vec<String> {
    backups.step(&region.site.app).unwrap();
    backups
        .files()
        .iter()
        .map(|(_, path)| path.to_str().unwrap().rsplit("2026-").next().unwrap().to_owned())
        .collect()
}

fn one_is_made_at_start_and_then_each_night_by_one_instance(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (ours, theirs) = (backups_of(&region, 2), backups_of(&region, 2));
    assert_eq!(after_a_step(&region, &ours), ["01-15T2200Z.db"]);
    fs::write(ours.folder.join("before-the-upgrade.db"), "somebody's own").unwrap();
    region.wait("12h29m");
    assert_eq!(after_a_step(&region, &theirs), ["01-15T2200Z.db"], "the newest is not a day old");
    region.wait("1m");
    assert_eq!(after_a_step(&region, &theirs), ["01-15T2200Z.db", "01-16T1030Z.db"], "02:30 there");
    region.wait("1m");
    assert_eq!(after_a_step(&region, &ours).len(), 2);

    region.wait("24h");
    std::thread::scope(|scope| {
        drop([&ours, &theirs].map(|each| scope.spawn(|| each.step(&region.site.app).unwrap())))
    });
    assert_eq!(after_a_step(&region, &ours), ["01-16T1030Z.db", "01-17T1031Z.db"]);
    assert_eq!(
        fs::read_dir(&ours.folder).unwrap().count(),
        3,
        "nothing else is deleted, or left behind"
    );
    let target = Command::on(Backend::Sqlite);
    target.ok(&format!("restore {}", ours.files()[1].1.display()));
    assert_has(target.ok("hospitals list"), "Cedar Hill");
}

#[test]
fn a_failure_is_shown_sent_once_a_day_and_tried_again_and_costs_no_earlier_backup() {
    let (founded, admin) = administered(Backend::Sqlite);
    admin.get("/account").form("details").set("email", "it@example.org").submit();
    let good = backups_of(&founded, 14);
    for _ in 0..3 {
        after_a_step(&founded, &good);
        founded.wait("24h");
    }
    let short_of_room = backups_of(&founded, 14).leaving_free(1 << 60);
    let region =
        Region::serve(founded.database.clone(), founded.site.app.clock.clone(), |options| {
            options.upkeep.backups = Some(short_of_room)
        });
    let (admin, full) =
        (region.person(Role::Admin, None), region.site.upkeep.backups.as_ref().unwrap());
    for _ in 0..3 {
        assert_eq!(after_a_step(&region, full).len(), 3);
        region.wait("1h");
    }
    assert_has(admin.get("/settings").text("#rows-still-missing"), "is free. A backup needs");
    let sent = region.site.app.store.read(|db| db.all::<Message>()).unwrap();
    assert_eq!(
        sent.iter().map(|message| message.address.as_str()).collect::<Vec<_>>(),
        ["it@example.org"]
    );
    assert_has(region.entries(Topic::Settings).last().unwrap(), "The board's backup failed");

    assert_eq!(after_a_step(&region, &good).len(), 4);
    let readiness = admin.get("/settings");
    assert_has(readiness.text("#rows-the-server"), "The last was made on Jan 18, 2026 at 17:00");
    assert_lacks(readiness.text("main"), "failed");
}

#[test]
fn an_empty_database_is_not_backed_up_and_postgres_only_when_asked() {
    let region = Region::empty(Backend::Sqlite, |_| {});
    assert!(after_a_step(&region, &backups_of(&region, 1)).is_empty());
    assert!(Backups::of(&Location::Postgres("postgres://".into()), None, 1).is_none());
}

#[test]
fn the_server_keeps_them_beside_its_database_unless_told_otherwise() {
    let command = Command::on(Backend::Sqlite);
    command.ok("init --policy standard");
    let has_one = |name: &str| {
        let files = fs::read_dir(command.database.folder.path().join(name)).into_iter().flatten();
        files.flatten().any(|file| file.path().extension().is_some_and(|ending| ending == "db"))
    };
    for (options, folder) in
        [(&[][..], "region-backups"), (&["--backup-dir", "other/disk"], "other/disk")]
    {
        let _served =
            Served::start(command.process(&["serve", "--listen", "127.0.0.1:0"]).args(options));
        eventually("there is a backup", || {
            has_one(folder) && command.ok("doctor").contains(folder)
        });
    }
    assert_has(command.ok("doctor --no-backups"), "off     Backups");
}

#[test]
fn the_copy_made_before_an_upgrade_goes_with_the_backups_of_its_age() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (backups, folder) = (backups_of(&region, 2), region.database.folder.path());
    let files =
        ["region.db.format-0003.bak", "other.db.format-0003.bak"].map(|name| folder.join(name));
    for path in &files {
        fs::File::create(path)
            .unwrap()
            .set_modified(region.site.app.clock.now().utc().into())
            .unwrap();
    }
    let kept_after = |time| {
        region.wait(time);
        after_a_step(&region, &backups);
        files.each_ref().map(|path| path.exists())
    };
    assert_eq!(["47h", "24h"].map(kept_after), [[true, true], [false, true]]);
}

#[test]
fn no_empty_database_takes_the_place_of_a_lost_one() {
    let command = Command::on(Backend::Sqlite);
    let folder = command.database.folder.path();
    fs::create_dir(folder.join("region-backups")).unwrap();
    command.file("region-backups/region-2026-01-16T1030Z.db", "");
    let refused = command.run(&["serve", "--listen", "127.0.0.1:0"]);
    assert_has(refused.err, "region-2026-01-16T1030Z.db`, or move the backups away");
    assert!(refused.code != 0 && !folder.join("region.db").exists());
}

#[test]
#[ignore = "needs PostgreSQL; set BAYBOARD_TEST_POSTGRES"]
fn postgres_with_no_backups_is_warned_of_until_somebody_says_so() {
    let command = Command::on(Backend::Postgres);
    command.ok("init --policy standard");
    assert_has(command.ok("doctor"), "or with --no-backups if something else does");
    assert_has(command.ok("doctor --no-backups"), "off     Backups");
}
