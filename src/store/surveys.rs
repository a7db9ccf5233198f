use std::collections::BTreeMap;

use diesel::prelude::*;

use super::{
    Db, Stored,
    column::raws,
    schema::{schedules, survey_answers, surveys},
};
use crate::{
    rules::facts::{Audience, Schedule, Survey, SurveyAnswer, SurveyResults},
    values::{HospitalId, SurveyId},
};

impl Db {
    /// The first that is due comes first.
    pub fn open_surveys(&mut self) -> Stored<Vec<Survey>> {
        let mut open: Vec<Survey> =
            self.rows(surveys::table.filter(surveys::chase_at.is_not_null()))?;
        open.sort_by_key(|survey| (survey.due_at, survey.id));
        Ok(open)
    }

    /// Newest first.
    pub fn surveys_before(&mut self, before: Option<SurveyId>, limit: i64) -> Stored<Vec<Survey>> {
        let page = surveys::table.filter(surveys::id.lt(before.map_or(i64::MAX, |id| id.0)));
        self.rows(page.order(surveys::id.desc()).limit(limit))
    }

    /// Each survey as this audience may see it: a hospital learns nothing of any other, nor of a survey
    /// that did not ask it.
    pub fn survey_results(
        &mut self,
        mut surveys: Vec<Survey>,
        audience: &Audience,
    ) -> Stored<Vec<SurveyResults>> {
        surveys.iter_mut().for_each(|each| each.hospitals.retain(|id| audience.sees_inside(id)));
        surveys.retain(|survey| !survey.hospitals.is_empty());
        if surveys.is_empty() {
            return Ok(Vec::new());
        }
        let ids = raws(surveys.iter().map(|survey| &survey.id));
        let mut found =
            survey_answers::table.filter(survey_answers::survey.eq_any(ids)).into_boxed();
        if let Audience::Staff(own) = audience {
            found = found.filter(survey_answers::hospital.eq_any(raws(own)));
        }
        let mut by_survey: BTreeMap<SurveyId, BTreeMap<HospitalId, Vec<_>>> = BTreeMap::new();
        for answer in self.rows::<SurveyAnswer>(found.order(survey_answers::id))? {
            let of_survey = by_survey.entry(answer.survey).or_default();
            of_survey.entry(answer.hospital.clone()).or_default().push(answer);
        }
        let joined = |survey: Survey| SurveyResults {
            answers: by_survey.remove(&survey.id).unwrap_or_default(),
            survey,
        };
        Ok(surveys.into_iter().map(joined).collect())
    }

    pub fn results_of(
        &mut self,
        id: SurveyId,
        audience: &Audience,
    ) -> Stored<Option<SurveyResults>> {
        let survey = self.find::<Survey>(&id)?;
        Ok(self.survey_results(Vec::from_iter(survey), audience)?.pop())
    }

    /// The next to run comes first.
    pub fn running_schedules(&mut self) -> Stored<Vec<Schedule>> {
        let running = schedules::table.filter(schedules::next_at.is_not_null());
        self.rows(running.order((schedules::next_at, schedules::id)))
    }
}
