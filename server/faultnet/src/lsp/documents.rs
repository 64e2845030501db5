//! Keeps the workspace in step with the editor and the disk.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};

use super::convert::{builtin_folder, path_of};
use super::state::{OpenDocument, State};
use crate::project::{self, CONFIG_FILE, Config, LARGEST_FILE};

impl State {
    fn set_text(&mut self, path: &Path, text: Arc<str>) {
        if path.ends_with(CONFIG_FILE) {
            self.workspace.set_config(path.to_owned(), Some(Config::parse(path, text)));
        } else if text.len() as u64 > LARGEST_FILE {
            self.workspace.remove(path);
            self.workspace.unreadable.insert(path.to_owned(), project::too_large(path));
        } else if !path.starts_with(builtin_folder()) {
            self.workspace.set_text(path, text);
        }
    }

    pub(super) fn add_folder(&mut self, folder: PathBuf) {
        self.workspace.load(project::discover(&folder, None));
        self.folders.push(folder);
    }

    pub(super) fn remove_folder(&mut self, folder: &Path) {
        self.folders.retain(|it| it != folder);
        let is_kept = |path: &Path| self.open.contains_key(path) || self.folders.iter().any(|it| path.starts_with(it));
        let gone: Vec<PathBuf> = self.known().filter(|path| path.starts_with(folder) && !is_kept(path)).collect();
        gone.iter().for_each(|path| self.forget(path));
        let libraries = self
            .workspace
            .configs
            .values()
            .flat_map(|it| &it.settings.libraries)
            .flat_map(|it| project::discover(it, None))
            .collect();
        self.workspace.load(libraries);
    }

    fn known(&self) -> impl Iterator<Item = PathBuf> {
        self.workspace
            .files
            .keys()
            .chain(self.workspace.configs.keys())
            .chain(self.workspace.unreadable.keys())
            .cloned()
    }

    fn forget(&mut self, path: &Path) {
        if path.ends_with(CONFIG_FILE) {
            self.workspace.set_config(path.to_owned(), None)
        } else {
            self.workspace.remove(path)
        }
    }

    /// A file outside every folder brings its project with it, or else the files beside it.
    pub(super) fn open(&mut self, document: TextDocumentItem) {
        let (path, text) = (path_of(&document.uri), Arc::<str>::from(document.text));
        let is_outside = document.uri.scheme() == "file"
            && !path.starts_with(builtin_folder())
            && !self.folders.iter().any(|it| path.starts_with(it));
        if let Some(folder) = path.parent().filter(|_| is_outside) {
            let project = folder.ancestors().find(|it| it.join(CONFIG_FILE).is_file());
            self.workspace
                .load(project.map_or_else(|| project::discover(folder, Some(1)), |it| project::discover(it, None)));
        }
        Arc::make_mut(&mut self.addresses).spellings.insert(path.clone(), document.uri);
        self.set_text(&path, text.clone());
        self.open.insert(path, OpenDocument { version: document.version, text });
    }

    pub(super) fn edit(&mut self, path: &Path, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some(document) = self.open.get_mut(path) else { return };
        let mut text = document.text.to_string();
        for change in changes {
            let range = change.range.map_or(0..text.len(), |range| {
                let lines = faultnet_model::index_lines(&text);
                let [start, end] =
                    [range.start, range.end].map(|it| usize::from(self.addresses.offset(&text, &lines, it)));
                start.min(end)..end.max(start)
            });
            text.replace_range(range, &change.text);
        }
        *document = OpenDocument { version, text: text.into() };
        let text = document.text.clone();
        self.set_text(path, text);
    }

    pub(super) fn close(&mut self, uri: &Url) {
        let path = path_of(uri);
        self.with_lenses.remove(&path);
        if self.open.remove(&path).is_some() && !path.starts_with(builtin_folder()) {
            self.reread(&path);
        }
    }

    fn reread(&mut self, path: &Path) {
        match project::read_text(path) {
            Ok(text) => self.set_text(path, text),
            Err(problem) => {
                self.forget(path);
                self.workspace.unreadable.extend(path.exists().then(|| (path.to_owned(), problem)));
            }
        }
    }

    /// Whether a change on disk can concern the workspace.
    pub(super) fn is_concerned(&self, path: &Path) -> bool {
        let is_hidden = |folder: &PathBuf| {
            path.strip_prefix(folder)
                .is_ok_and(|it| it.iter().any(|it| it == "node_modules" || it.to_string_lossy().starts_with('.')))
        };
        let is_new = project::is_source(path)
            || path.ends_with(CONFIG_FILE)
            || path.is_dir() && !project::discover(path, None).is_empty();
        self.known().any(|it| it.starts_with(path)) || is_new && !self.folders.iter().any(is_hidden)
    }

    /// A file or a whole folder was created, changed or deleted.
    pub(super) fn changed_on_disk(&mut self, path: &Path) {
        let known: Vec<PathBuf> =
            self.known().filter(|it| it.starts_with(path) && !self.open.contains_key(it)).collect();
        known.iter().for_each(|it| self.reread(it));
        self.workspace.load(project::discover(path, None));
    }
}
