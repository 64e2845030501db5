//! The code lenses that open the preview.

use serde_json::json;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{CodeLens, Command, Url};

use super::capabilities::PREVIEW;
use super::state::Server;
use super::systems::Target;

impl Server {
    pub(super) async fn lenses(&self, uri: Url) -> Result<Option<Vec<CodeLens>>> {
        let placed = self.query_file(uri, |view, file| {
            let place = |lens: faultnet_ide::Lens| {
                let markers: Vec<_> =
                    lens.markers.iter().map(|&(range, number)| (view.range(file, range), number)).collect();
                Some((
                    view.uri(lens.file)?,
                    lens.range.map(|it| view.range(file, it)),
                    markers,
                    view.summary(lens.file, &lens.root),
                    lens,
                ))
            };
            faultnet_ide::lenses(&view.snapshot, file).into_iter().map(place).collect::<Option<Vec<_>>>()
        });
        let Some(placed) = placed.await? else { return Ok(None) };
        self.on_worker(move || {
            let mut lenses = Vec::new();
            for (uri, range, markers, summary, lens) in placed {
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
                    add(range, summary.unwrap_or_else(|| "Measures".into()), None, "measures");
                }
                let additions = lens.additions();
                for (range, number) in markers {
                    additions
                        .iter()
                        .filter(|it| it.0 == number)
                        .for_each(|(_, text)| add(range, format!("Iteration {number} {text}"), Some(number), "net"));
                }
            }
            Ok(Some(lenses))
        })
        .await
    }
}
