//! Telling the administrator that the region's preset has been corrected, and reviewing that.

use super::{PolicyForm, apply_form, editor, preview, rows};
use crate::{
    actions::region,
    policy::{Correction, presets},
    values::{PolicyId, text},
    web::{
        pages::settings::{
            admin::Admin,
            section::{Row, Section},
        },
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

pub const HEADING: &str = "Needs your review";

async fn pending(visit: &Visit) -> Result<Option<(PolicyId, Correction)>, PageError> {
    visit.read(|db| Ok(region::correction(db)?)).await
}

pub async fn notice(visit: &Visit) -> Result<Option<Row>, PageError> {
    Ok(pending(visit).await?.map(|_| {
        Row::new("The preset that your policy came from has been corrected")
            .detail(["Until you apply the correction, crews get the old verdicts."])
            .link("Review the correction", paths::POLICY_CORRECTION)
    }))
}

pub async fn show(Admin(visit): Admin) -> Page {
    let page = Section::new(&visit, "Review the correction");
    let Some((compared, correction)) = pending(&visit).await? else {
        return page
            .intro("There is no correction for your policy.")
            .link("Back to Policy", paths::POLICY)
            .show();
    };
    let (corrected, declined) = correction
        .apply()
        .zip(correction.decline())
        .ok_or_else(|| visit.not_found("correction"))?;
    let preview = preview(&visit, visit.signed_in()?.clone(), corrected.source.clone()).await;
    let preview = preview.map_err(|error| visit.failure(&error))?;

    let mut page = page
        .intro(text::with_quotation_marks(&format!(
            "Your policy came from the preset `{}`. Applying the correction keeps your region's name, time zone and edits. Have your medical director review it first.",
            correction.preset
        )))
        .rows("What was corrected", rows(&correction.fixes));
    if !corrected.left_out.is_empty() {
        let preset = presets::source(&correction.preset).unwrap_or_default();
        page = page
            .rows("Left out because of your edits: make these by hand", rows(&corrected.left_out))
            .folded(
                "The corrected preset, to copy from",
                preset.lines().filter(|line| !line.is_empty()).map(str::to_owned).collect(),
            );
    }
    let decline = visit
        .form("decline", paths::APPLY_POLICY, "Keep our rules")
        .titled("Or keep your rules as they are")
        .intro(["No rule changes, and this correction is not offered again."])
        .hide(PolicyForm::source, declined)
        .hide(PolicyForm::compared, compared);
    preview
        .add_to(page)
        .form(apply_form(&visit, &corrected.source, Some(compared)))
        .form(editor(&visit, &corrected.source).titled("Or edit it further"))
        .form(decline)
        .show()
}
