//! Has Outlook search for the words as they were typed, where its service has corrected them.

use super::Searching;
use crate::{
    apps::mail::{Mail, view::LIST},
    error::{Result, WarningCode},
    page::{
        Snapshot,
        mail::search,
        responses::{Correction, CorrectionKind},
    },
};

impl Mail {
    fn shown_correction(&self) -> Result<Option<Correction>> {
        Ok(self.list.showing()?.1.first_page.and_then(|page| page.correction.clone()))
    }

    /// False when Outlook shows the results of another search than ours.
    pub(super) async fn undo_correction(&mut self, searching: &mut Searching<'_>, typed: &str) -> Result<bool> {
        let job = searching.job;
        if self.list.showing()?.1.first_page.is_none()
            && let Some(line) = search::correction_line(&*self.list.driver()?.page(LIST).await?)
        {
            job.report.warn(
                WarningCode::OtherSpelling,
                format!("Outlook says \"{line}\", so the results may be for other words"),
            );
        }
        let Some(Correction { kind, words }) = self.shown_correction()? else { return Ok(true) };
        let link = |page: &Snapshot| search::verbatim_link(page, typed, words.as_deref());
        if kind == CorrectionKind::Replaced
            && let Some(mark) = self.click_if_offered(job, link).await?
        {
            self.list.show_other_results(job, mark, true).await?;
        }
        if kind != CorrectionKind::NothingInFolder {
            searching.suggestion.get_or_insert(words.map_or("other words".into(), |words| format!("\"{words}\"")));
        }
        let kind = self.shown_correction()?.map(|correction| correction.kind);
        if kind == Some(CorrectionKind::Replaced) {
            job.report
                .lacks("Outlook would only search for other words, whose results are left out. Put yours in quotes");
        }
        Ok(matches!(kind, None | Some(CorrectionKind::Offered)))
    }
}
