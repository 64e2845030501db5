//! The code lenses that open the preview. Asking for those of a document has its systems solved.

use faultnet_model::{File, Root};
use rustc_hash::FxHashMap;
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{CodeLens, Command, Url};

use super::capabilities::PREVIEW;
use super::convert::{View, path_of};
use super::explored::Subject;
use super::state::Server;
use super::summaries::wait_briefly;
use super::systems::Target;

impl View {
    /// The roots that a file declares, and that have no errors.
    fn subjects(&self, file: File) -> Vec<Subject> {
        let db = self.db();
        let subject = |root: Root| {
            let name = Some(root.name(db)).filter(|it| it.span.file() == file)?;
            Some(Subject { file, root: name.to_string(), evaluation: self.sound_evaluation(root)? })
        };
        Root::candidates(db).into_iter().filter_map(subject).collect()
    }
}

impl Server {
    pub(super) async fn lenses(&self, uri: Url) -> Result<Option<Vec<CodeLens>>> {
        {
            let (mut state, path) = (self.state(), path_of(&uri));
            if state.open.contains_key(&path) {
                state.with_lenses.insert(path);
            }
        }
        let placed = self.query_file(uri, move |view, file| {
            let place = |lens: faultnet_ide::Lens| {
                let markers: Vec<_> =
                    lens.markers.iter().map(|&(range, number)| (view.range(file, range), number)).collect();
                Some((view.uri(lens.file)?, lens.range.map(|it| view.range(file, it)), markers, lens))
            };
            let placed =
                faultnet_ide::lenses(&view.snapshot, file).into_iter().map(place).collect::<Option<Vec<_>>>()?;
            Some((placed, view.subjects(file), view.top_lenses(file), view.revision))
        });
        let Some((placed, subjects, (of_tops, is_unfinished), revision)) = placed.await? else { return Ok(None) };
        if is_unfinished {
            _ = self.assessor.send(());
        }
        let summaries = self.summaries(subjects, revision).ok_or_else(Error::content_modified)?;
        wait_briefly(&summaries).await;
        if summaries.iter().any(|it| it.is_abandoned()) && self.state().revision != revision {
            return Err(Error::content_modified());
        }
        let mut lines: FxHashMap<String, String> = (summaries.iter())
            .filter_map(|it| Some((it.subject.root.clone(), it.outcome.borrow().as_ref()?.line.clone()?)))
            .collect();
        self.on_worker(move || {
            let mut lenses = Vec::new();
            for (uri, range, markers, lens) in placed {
                let mut add = |range, title: String, iteration, view: &str| {
                    let arguments =
                        vec![json!(Target { uri: uri.clone(), root: Some(lens.root.clone()), iteration }), json!(view)];
                    lenses.push(CodeLens {
                        range,
                        command: Some(Command::new(title, PREVIEW.into(), Some(arguments))),
                        data: None,
                    });
                };
                if let Some(range) = range {
                    add(range, "Preview GSPN".into(), None, "");
                    add(range, lines.remove(&lens.root).unwrap_or_else(|| "Measures".into()), None, "measures");
                }
                let additions = lens.additions();
                for (range, number) in markers {
                    additions.iter().filter(|it| it.0 == number).for_each(|(_, text)| {
                        add(range, format!("Iteration {number} {text}"), Some(number), "architecture")
                    });
                }
            }
            lenses.extend(of_tops);
            Ok(Some(lenses))
        })
        .await
    }
}
