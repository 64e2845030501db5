//! A second database in which to try out a text without cancelling anything or showing it to anyone.

use std::path::PathBuf;
use std::sync::Arc;

use faultnet_model::{Database, File, ProjectFolders, files};
use rustc_hash::FxHashMap;

use crate::Snapshot;

/// It is kept between uses, so it too computes only what has changed.
#[derive(Default)]
pub struct Scratch {
    pub(crate) database: Database,
    files: FxHashMap<PathBuf, File>,
    folders: Vec<ProjectFolders>,
}

/// The texts of a workspace, which need no snapshot.
#[derive(Clone)]
pub struct Texts {
    pub(crate) files: Vec<(PathBuf, Arc<str>)>,
    folders: Vec<ProjectFolders>,
}

impl Snapshot {
    pub fn texts(&self) -> Texts {
        let db = self.db();
        let own = files(db).iter().filter(|file| !file.is_builtin(db));
        let folders = self.projects.iter().map(crate::Project::folders).collect();
        Texts { files: own.map(|file| (file.path(db).clone(), file.text(db).clone())).collect(), folders }
    }
}

impl Scratch {
    pub(crate) fn mirror(&mut self, texts: &Texts) {
        let mut gone = self.files.clone();
        let mut new = Vec::new();
        for (path, text) in &texts.files {
            match gone.remove(path) {
                Some(file) if file.text(&self.database) != text => self.database.set_text(file, text.clone()),
                Some(_) => {}
                None => new.push((path.clone(), text.clone())),
            }
        }
        for (path, file) in gone {
            self.files.remove(&path);
            self.database.remove_file(file);
        }
        if !new.is_empty() {
            let added = self.database.add_files(new.clone());
            self.files.extend(new.into_iter().map(|(path, _)| path).zip(added));
        }
        if self.folders != texts.folders {
            self.folders.clone_from(&texts.folders);
            self.database.set_projects(texts.folders.clone());
        }
    }

    pub(crate) fn file(&self, path: &std::path::Path) -> Option<File> {
        self.files.get(path).copied()
    }
}
