//! Finds folders in the tree, and unfolds it as far as that takes.

use std::{collections::HashSet, rc::Rc};

use super::Mail;
use crate::{
    apps::{Job, driver::Driver, wait::Steady},
    browser::Topic,
    error::{Caveat, Code, Error, Result, nearest},
    model::{Folder, Listing, WellKnown, fold},
    page::mail::FolderTree,
};

/// A folder that was asked for.
pub struct Target {
    /// `None` when it was opened by its address and the tree does not show it. It is then the one that is showing.
    pub folder: Option<Folder>,
    pub is_inbox: bool,
    /// Whether another folder has the same name.
    pub has_namesake: bool,
}

fn no_tree() -> Error {
    Error::ui_changed("the page has no folder tree that we can read")
}

impl Mail {
    /// Unfolds parents until `is_enough`, or until there are none.
    async fn unfold(
        &mut self,
        job: &Job,
        driver: &Driver,
        is_enough: impl Fn(&Self, &FolderTree) -> bool,
    ) -> Result<FolderTree> {
        let mut tried = HashSet::new();
        loop {
            let tree = self.tree(&*driver.snapshot(job).await?).ok_or_else(no_tree)?;
            let Some((path, _)) =
                tree.folded.iter().find(|(path, _)| !tried.contains(path)).filter(|_| !is_enough(self, &tree))
            else {
                return Ok(tree);
            };
            tried.insert(path.clone());
            let mailbox = self.mailbox.as_deref();
            let chevron =
                |tree: &FolderTree| tree.folded.iter().find(|(folded, _)| folded == path).map(|(_, chevron)| *chevron);
            let mark = self.ears.mark();
            driver.click_found(job, |page| chevron(&FolderTree::read(page, mailbox)?)).await?;
            let mut wait = driver.wait(job, "the folder tree").watching(mark, &[Topic::Folders]);
            let mut steady = Steady::new();
            loop {
                let now = FolderTree::read(&*wait.next().await?, mailbox).ok_or_else(no_tree)?;
                let is_waiting = self.ears.is_waiting(mark, &[Topic::Folders]);
                let still_ms = steady.millis((now.folders.len(), is_waiting));
                if now.folders.len() > tree.folders.len() || (!is_waiting && still_ms > 800) {
                    break;
                }
            }
        }
    }

    fn well_known<'a>(&self, tree: &'a FolderTree, wanted: WellKnown) -> Option<&'a Folder> {
        let found = tree.well_known(wanted, &self.ears.witness()).or_else(|| tree.at(self.aliases.get(&wanted)?));
        found.map(|found| &found.folder)
    }

    /// Finds an alias, a name or a path. No name means the inbox.
    pub(super) async fn find_folder(&mut self, job: &Job, name: Option<&str>) -> Result<(Rc<Driver>, Target)> {
        let driver = self.list_driver(job).await?;
        let name = name.unwrap_or("inbox");
        let alias = WellKnown::from_alias(name.trim());
        let target = |tree: &FolderTree, folder: &Folder, this: &Self| Target {
            folder: Some(folder.clone()),
            is_inbox: this.well_known(tree, WellKnown::Inbox).is_some_and(|inbox| inbox.path == folder.path),
            has_namesake: tree
                .folders
                .iter()
                .any(|other| other.folder.name == folder.name && other.folder.path != folder.path),
        };
        if let Some(alias) = alias {
            // Built-in folders are at the top level, so only the root may need unfolding.
            let tree = self.unfold(job, &driver, |_, tree| tree.folders.iter().any(|folder| folder.is_own)).await;
            let tree = tree
                .or_else(|error| if error.code == Code::UiChanged { Ok(FolderTree::default()) } else { Err(error) })?;
            if let Some(folder) = self.well_known(&tree, alias) {
                return Ok((driver, target(&tree, folder, self)));
            }
            return self.open_by_address(job, alias).await;
        }
        let is_path = |folder: &&Folder| fold(&folder.path) == fold(name.trim());
        let tree =
            self.unfold(job, &driver, |_, tree| tree.folders.iter().any(|found| is_path(&&found.folder))).await?;
        let paths = |folders: &[&crate::page::mail::TreeFolder]| {
            nearest(name, folders.iter().map(|found| found.folder.path.as_str()))
        };
        let message = match &tree.matching(name)[..] {
            [only] => return Ok((driver, target(&tree, &only.folder, self))),
            [] => format!(
                "there is no folder \"{name}\". The nearest are {}. `outlook folders` lists them all",
                paths(&tree.folders.iter().collect::<Vec<_>>())
            ),
            several => format!("several folders are named \"{name}\". Give one of the paths {}", paths(several)),
        };
        Err(Error::new(Code::FolderNotFound, message))
    }

    /// In a language that we do not know, with no response to say which folder is which.
    async fn open_by_address(&mut self, job: &Job, alias: WellKnown) -> Result<(Rc<Driver>, Target)> {
        let is_inbox = alias == WellKnown::Inbox;
        let driver = match self.loaded_list().filter(|_| is_inbox && self.is_fresh && !self.is_searching) {
            Some(driver) => driver,
            None => self.load(job, Some(alias).filter(|_| !is_inbox)).await?,
        };
        let page = driver.snapshot(job).await?;
        let folder = self.tree(&page).and_then(|tree| Some(tree.selected()?.folder.clone()));
        // Outlook shows the inbox for an address that it does not know.
        let is_home = match &folder {
            Some(folder) => self.aliases.get(&WellKnown::Inbox) == Some(&folder.path),
            None => !page.url.contains(alias.exchange_id()),
        };
        if is_home && !is_inbox {
            self.aliases.remove(&alias);
            return Err(Error::new(
                Code::FolderNotFound,
                format!(
                    "this mailbox shows no {} folder. `outlook folders` lists the names to use",
                    alias.exchange_id()
                ),
            ));
        }
        Ok((driver, Target { folder, is_inbox, has_namesake: false }))
    }

    pub async fn folders(&mut self, job: &Job) -> Result<Listing<Folder>> {
        self.begin(job);
        // Only a load brings new counts.
        let driver = self.load(job, None).await?;
        let tree = self.unfold(job, &driver, |_, _| false).await?;
        if tree.folders.is_empty() {
            return Err(no_tree());
        }
        for (path, _) in &tree.folded {
            job.warn(
                Caveat::Incomplete,
                format!("\"{path}\" could not be unfolded, so the folders inside it are missing"),
            );
        }
        let witness = self.ears.witness();
        let complete = |mut folder: Folder| {
            if let Some(fact) =
                witness.folders.iter().find(|fact| fact.name == folder.name && witness.folder_path(fact) == folder.path)
            {
                (folder.total, folder.unread) = (folder.total.or(fact.total), folder.unread.or(fact.unread));
            }
            folder
        };
        Ok(Listing {
            items: tree.folders.into_iter().map(|found| complete(found.folder)).collect(),
            complete: tree.folded.is_empty(),
        })
    }
}
