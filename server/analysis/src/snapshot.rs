//! The workspace at one moment, with the projects that its files belong to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use faultnet_model::{Database, Db, File, ProjectFolders, files};

use crate::settings::{Project, Settings};

/// The workspace at one moment. The next change to the database cancels the work on it, and waits until it is dropped.
#[derive(Clone)]
pub struct Snapshot {
    pub database: Database,
    pub projects: Arc<Vec<Project>>,
}

/// The texts of a workspace, which need no snapshot.
#[derive(Clone)]
#[non_exhaustive]
pub struct Texts {
    pub files: Vec<(PathBuf, Arc<str>)>,
    pub folders: Vec<ProjectFolders>,
}

impl Snapshot {
    pub fn db(&self) -> &Db {
        &self.database
    }

    /// The innermost project that holds a path, else one that uses it as a library.
    pub fn project(&self, path: &Path) -> Option<&Project> {
        let holding = self.projects.iter().filter(|project| path.starts_with(&project.folder));
        let using =
            || self.projects.iter().find(|project| project.settings.libraries.iter().any(|it| path.starts_with(it)));
        holding.max_by_key(|project| project.folder.as_os_str().len()).or_else(using)
    }

    pub fn settings(&self, file: File) -> Arc<Settings> {
        self.project(file.path(self.db())).map(|project| project.settings.clone()).unwrap_or_default()
    }

    /// Runs `work`; nothing if a change to the database cancelled it.
    pub fn unless_cancelled<T>(&self, work: impl FnOnce(&Snapshot) -> T) -> Option<T> {
        salsa::Cancelled::catch(std::panic::AssertUnwindSafe(|| work(self))).ok()
    }

    pub fn texts(&self) -> Texts {
        let db = self.db();
        let own = files(db).iter().filter(|file| !file.is_builtin(db));
        let folders = self.projects.iter().map(Project::folders).collect();
        Texts { files: own.map(|file| (file.path(db).clone(), file.text(db).clone())).collect(), folders }
    }
}
