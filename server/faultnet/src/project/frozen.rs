//! A workspace as data, which gives the same workspace again without the disk.

use std::path::PathBuf;

use faultnet_model::File;
use serde::{Deserialize, Serialize};

use super::{Config, Workspace};

#[derive(Serialize, Deserialize)]
pub(crate) struct Frozen {
    /// In the order in which they were read.
    sources: Vec<(PathBuf, String)>,
    configs: Vec<(PathBuf, String)>,
    /// The sources that the user named.
    named: Vec<PathBuf>,
}

impl Frozen {
    pub(crate) fn new(workspace: &Workspace, named: &[File]) -> Frozen {
        let (db, mut files) = (&workspace.database, Vec::from_iter(workspace.files.values()));
        files.sort_by_key(|File(number)| *number);
        let configs =
            workspace.configs.iter().filter_map(|(path, it)| Some((path.clone(), it.text.as_ref()?.to_string())));
        Frozen {
            sources: files.into_iter().map(|it| (it.path(db).clone(), it.text(db).to_string())).collect(),
            configs: configs.collect(),
            named: named.iter().map(|it| it.path(db).clone()).collect(),
        }
    }

    /// The workspace, and the files that the user named.
    pub(crate) fn thaw(self) -> (Workspace, Vec<File>) {
        let mut workspace = Workspace::default();
        let added =
            workspace.database.add_files(self.sources.iter().map(|(path, text)| (path.clone(), text.as_str().into())));
        workspace.files.extend(self.sources.into_iter().map(|(path, _)| path).zip(added));
        workspace.configs.extend(
            self.configs.into_iter().map(|(path, text)| (path.clone(), Config::read(&path, text.into(), true))),
        );
        workspace.update_projects();
        let named = self.named.iter().filter_map(|path| workspace.files.get(path).copied()).collect();
        (workspace, named)
    }
}
