//! A second database in which to try out a text without cancelling anything or showing it to anyone.

use std::path::PathBuf;

use faultnet_analysis::Texts;
use faultnet_model::{Database, File, ProjectFolders};
use rustc_hash::FxHashMap;

/// It is kept between uses, so it too computes only what has changed.
#[derive(Default)]
pub struct Scratch {
    pub(crate) database: Database,
    files: FxHashMap<PathBuf, File>,
    folders: Vec<ProjectFolders>,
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
