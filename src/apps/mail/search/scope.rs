//! Makes a search cover the right folders. The default is a setting of the user's, which shows in the request, and
//! which the search box's folder picker can override.

use crate::{
    apps::{
        Job,
        decide::{Fill, Regions},
        mail::{Mail, folders::Target},
    },
    error::Result,
    page::{
        mail::{search, search_box},
        responses::Scope,
    },
};

/// Where one pass of a search looks.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    /// It starts from the Inbox.
    Everywhere(&'a Target),
    Folder(&'a Target),
}

impl<'a> Place<'a> {
    /// The folder that is open as the search begins.
    pub fn start(self) -> &'a Target {
        let (Self::Everywhere(start) | Self::Folder(start)) = self;
        start
    }

    fn name(self) -> Option<&'a str> {
        self.start().folder.as_ref().map(|folder| folder.name.as_str())
    }
}

impl Mail {
    /// The folders that the search that is showing is held to. `None` where its request names none.
    pub(super) fn shown_scope(&self) -> Result<Option<Scope>> {
        let parameters = self.list.showing()?.1.listed.parameters;
        Ok(parameters.and_then(|asked| asked.scope.or_else(|| asked.folder.as_deref().map(Scope::of_folder))))
    }

    /// Whether the search that is showing takes in the place, and whether it is held to it.
    fn fit_of_scope(&self, place: Place<'_>) -> Result<(bool, bool)> {
        let account = &self.listener.replies().records.account;
        Ok(match (self.shown_scope()?, place) {
            (None, _) => (true, false),
            (Some(scope), Place::Everywhere(_)) => (scope.has_all_folders, scope.has_all_folders),
            (Some(scope), Place::Folder(target)) => {
                let folder = target.path().and_then(|path| account.folder_at(path));
                // Without its id, a search from a folder that is not of all folders is of that one.
                let is_named = folder.map_or(!scope.has_all_folders, |folder| scope.names(folder));
                let is_deleted_items =
                    folder.is_some_and(|folder| folder.well_known.as_deref() == Some("deleteditems"));
                (is_named || (scope.has_all_folders && !is_deleted_items), is_named && !scope.has_all_folders)
            }
        })
    }

    pub(super) async fn set_scope(&mut self, job: &Job, place: Place<'_>, typed: &str) -> Result<()> {
        let choice = if matches!(place, Place::Everywhere(_)) { Some(None) } else { place.name().map(Some) };
        let (is_covered, is_held) = self.fit_of_scope(place)?;
        // Results from other folders would use up the cap. The picker tells folders only by their names.
        let is_too_wide = !is_held && !place.start().has_namesake && self.shown_scope()?.is_some();
        match choice.filter(|_| !is_covered || is_too_wide) {
            Some(folder) => self.pick_scope(job, typed, folder, !is_covered).await,
            None => Ok(()),
        }
    }

    /// The picker changes this search, and no setting. `folder` is `None` for all folders.
    async fn pick_scope(&mut self, job: &Job, typed: &str, folder: Option<&str>, is_needed: bool) -> Result<()> {
        let (driver, mark) = (self.list.driver()?, self.listener.mark());
        // It may show only while the box is in use.
        match search::scope_picker(&*driver.page(Regions::default()).await?) {
            None if is_needed => driver.run(job, Fill::new(search_box, typed)).await?,
            None => return Ok(()),
            Some(_) => {}
        }
        let is_open = self.click_if_offered(job, search::scope_picker).await?.is_some();
        if is_open && self.click_if_offered(job, |page| search::scope_choice(page, folder)).await?.is_none() {
            driver.escape().await?;
        }
        self.list.show_other_results(job, mark, false).await
    }

    /// Notes a search that does not take in the place. Gives whether it is held to it.
    pub(super) fn check_scope(&self, job: &Job, place: Place<'_>) -> Result<bool> {
        let (is_covered, is_held) = self.fit_of_scope(place)?;
        match place {
            _ if is_covered => {}
            Place::Everywhere(_) if self.list.mailbox.is_some() => {
                job.report.lacks("Outlook searches only one folder of this mailbox at a time. Search the others with --folder");
            }
            Place::Everywhere(_) => job.report.lacks(
                "Outlook searched only one folder, and offers no choice of all. Set Settings > General > Search > Search scope to \"All folders\", or search each with --folder",
            ),
            Place::Folder(_) => job.report.lacks(format!(
                "Outlook did not search \"{}\". In Settings > General > Search, turn on \"Include deleted items\" or set the scope to \"Current folder\"",
                place.name().unwrap_or("Deleted Items")
            )),
        }
        Ok(is_held)
    }
}
