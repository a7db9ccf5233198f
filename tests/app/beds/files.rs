use bayboard::{actions::hospitals, values::Role};
use serde_json::json;

use super::{feed, on_the_board, send, supervisor};
use crate::{
    settings::upload,
    support::{Backend, Region, assert_has},
};

const PATH: &str = "/polls/havbed/reports";

crate::on_both_databases![each_row_is_a_partial_report_and_a_bad_one_stops_no_other];

fn each_row_is_a_partial_report_and_a_bad_one_stops_no_other(backend: Backend) {
    let region = Region::start(backend, "standard");
    send(&feed(&region, "cedar"), "cedar", json!({"ventilators": 6}));
    let file = "\u{feff}Hospital;Adult ICU;ventilators\r\nCEDAR;0;\r\nnowhere;1;1\r\ndunes;-1;2\r\nbayview;n/a; 3.0 \r\n";
    let taken = region.api(Role::Coordinator, None).post(PATH, file);
    assert_eq!((taken.status, &taken.json["accepted"]), (200, &json!(2)));
    let rejected = &taken.json["rejected"];
    assert_eq!((&rejected[0]["row"], &rejected[1]["row"]), (&json!(3), &json!(4)));
    assert_has(rejected[0]["detail"].as_str().unwrap(), "`nowhere`");
    assert_has(rejected[1]["detail"].as_str().unwrap(), "Adult ICU must be");
    let values = &on_the_board(&region, "cedar")["values"];
    assert_eq!((&values["adult-icu"], &values["ventilators"]), (&json!(0), &json!(6)));
    assert_eq!(on_the_board(&region, "dunes"), json!(null));
    assert_eq!(on_the_board(&region, "bayview")["values"]["ventilators"], 3);
}

#[test]
fn a_file_changes_only_its_senders_hospitals_and_a_wrong_heading_refuses_it() {
    let region = Region::start(Backend::Sqlite, "standard");
    let feed = feed(&region, "cedar");
    let taken = feed.post(PATH, "id,name,decon\ncedar,Cedar Hill,1\ndunes,Dunes,1\n").json;
    assert_eq!(
        taken,
        json!({"accepted": 1, "rejected": [{"row": 3, "detail": "You cannot report for `dunes`."}]})
    );
    for (file, cause) in [
        ("hospital,decon,adult-icuu\ncedar,2,1\n", "adult-icuu"),
        ("hospital,Adult ICU,adult-icu\ncedar,2,1\n", "heading of an earlier one"),
        ("hospital\ncedar\n", "No column is a field"),
        ("decon,ventilators\n2,1\n", "No column is headed Hospital"),
        (&format!("hospital,decon\n{}", "cedar,2\n".repeat(1001)), "more than 1000 rows"),
        ("", "empty"),
    ] {
        assert_has(feed.post(PATH, file).problem(422), cause);
    }
    assert_eq!(on_the_board(&region, "cedar")["values"]["decon"], 1);
    assert_eq!(feed.post("/polls/flu/reports", "hospital,decon\ncedar,2\n").status, 404);
}

#[test]
fn an_upload_is_previewed_and_a_changed_column_is_previewed_again() {
    let region = Region::start(Backend::Sqlite, "standard");
    let her = supervisor(&region);
    let preview = upload(
        &her,
        "/reports/beds/upload",
        &[],
        "Facility,ICU free,Decon\ncedar,3,1\ndunes,1,1\n",
    );
    for words in ["Cedar Hill", "Decon 1", "“ICU free” is not used", "Row 3: You cannot report"]
    {
        assert_has(preview.text("main"), words);
    }
    let again = preview.form("confirm").set("column.icu-free", "adult-icu").submit();
    assert_has(again.text("main"), "Adult ICU 3, Decon 1");
    assert_eq!(on_the_board(&region, "cedar"), json!(null));
    assert_eq!(again.form("confirm").submit().flash(), "1 row saved, and 1 skipped.");
    assert_eq!(on_the_board(&region, "cedar")["values"]["adult-icu"], 3);

    // Nothing will send an uploaded number again, so she can confirm it as her own.
    region.wait("20h");
    assert_has(her.get("/my-hospital").form(super::FORM).submit().flash(), "Adult ICU 3, Decon 1");
    assert_eq!(on_the_board(&region, "cedar")["reported_at"], "2026-01-16T18:00:00Z");
}

#[test]
fn a_coordinators_choice_of_columns_is_remembered() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    let preview =
        |beds| upload(&lead, "/reports/beds/upload", &[], format!("Site,ICU free\ncedar,{beds}\n"));
    preview(3)
        .form("confirm")
        .set("column.icu-free", "adult-icu")
        .submit()
        .form("confirm")
        .submit();
    assert_has(preview(5).text("main"), "Adult ICU 5");
}

#[test]
fn a_shared_computer_uploads_under_a_name_and_no_code_is_taken_for_a_total() {
    let region = Region::start(Backend::Sqlite, "standard");
    region.act(|tx| {
        hospitals::edit(tx, &"cedar".parse().unwrap(), |cedar| {
            cedar.codes = ["SUM".parse().unwrap()].into();
            Ok(())
        })
    });
    let (computer, path) = (region.shared_computer("cedar"), "/reports/beds/upload");
    assert!(computer.get(path).has("#bed-file [name=_as]"));
    let preview = upload(&computer, path, &[("_as", "Kim")], "Code,Decon\nSUM,2\nSum,2\n");
    assert_has(preview.form("confirm").set("_as", "Kim").submit().flash(), "1 row saved, and 0");
    assert_eq!(on_the_board(&region, "cedar")["values"]["decon"], 2);
}
