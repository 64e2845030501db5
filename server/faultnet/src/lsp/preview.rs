//! The requests behind the drawn net, and the command that writes nets.
//! docs/protocol.md describes their JSON.

use std::path::PathBuf;

use faultnet_analysis::NetView;
use faultnet_gspn::export;
use faultnet_markov::Control;
use faultnet_model::Iteration;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::MessageType;
use tower_lsp::lsp_types::notification::Notification;

use super::convert::View;
use super::state::{Server, refusal};
use super::systems::{Prepared, Target, iterations_json};
use crate::project::output;

enum ShowPreview {}

impl Notification for ShowPreview {
    type Params = Value;
    const METHOD: &'static str = "faultnet/showPreview";
}

impl Server {
    pub(super) async fn net(&self, target: Target) -> Result<Value> {
        let compute = |it: &Prepared, _: Control| {
            Ok((NetView::new(it.iterations.clone(), &it.list, it.number)?, it.list.clone()))
        };
        let present = |view: &View, (net, list): (NetView, Vec<Iteration>)| {
            let mut json = net.to_json(&|span| view.source(span));
            json["iterations"] = iterations_json(&list);
            Ok(json)
        };
        self.evaluate(target, "Building the net", compute, present).await
    }

    pub(super) async fn traces(&self, target: Target) -> Result<Value> {
        let compute = |it: &Prepared, control: Control| Ok(it.chosen()?.inspect(&it.chosen()?.net()?, control).traces);
        self.evaluate(target, "Looking for races and loops", compute, |_, traces| Ok(json!({"traces": traces}))).await
    }

    pub(super) fn show_preview(&self, target: Target, view: &str, top: Value, otherwise: String) {
        let (client, has_preview) = (self.client.clone(), self.state().abilities.has_preview());
        let mut parameters =
            json!({"uri": target.uri, "root": target.root, "iteration": target.iteration, "view": view});
        if top.is_object() {
            parameters["top"] = top;
        }
        self.runtime.spawn(async move {
            if has_preview {
                client.send_notification::<ShowPreview>(parameters).await
            } else {
                client.show_message(MessageType::INFO, otherwise).await
            }
        });
    }

    /// Writes the net of one iteration or of all to the output folder, and opens the preview.
    pub(super) async fn regenerate(&self, target: Target) -> Result<Value> {
        let compute = |it: &Prepared, _: Control| {
            let views = match it.number {
                Some(_) => vec![NetView::new(it.iterations.clone(), &it.list, it.number)?],
                None => NetView::of_each(it.iterations.clone()).collect::<std::result::Result<_, _>>()?,
            };
            let mut files = Vec::new();
            for view in &views {
                let (NetView { plain, evaluation, .. }, drawn) = (view, view.labelled());
                let stem = format!("{}.iteration-{}", output::file_stem(&plain.name), evaluation.iteration.number);
                files.extend([
                    (format!("{stem}.dot"), export::dot(&drawn)),
                    (format!("{stem}.svg"), export::svg(&drawn)),
                ]);
                files.extend(
                    export::pnpro(plain, &evaluation.settings.parameters).map(|text| (format!("{stem}.PNPRO"), text)),
                );
            }
            Ok((it.folder.clone(), it.chosen()?.settings.output.clone(), files))
        };
        let present = |_: &View, (project, folder, files): (PathBuf, PathBuf, Vec<(String, String)>)| {
            let folder = output::folder_inside(&project, &folder).map_err(|problem| refusal(problem.message))?;
            let write = |(name, text): (String, String)| {
                output::write_whole(&folder.join(&name), text.as_bytes()).map(|()| folder.join(name))
            };
            Ok(
                json!({"folder": folder, "files": files.into_iter().map(write).collect::<std::result::Result<Vec<_>, _>>().map_err(|problem| refusal(problem.message))?}),
            )
        };
        let written = self.evaluate(target.clone(), "Regenerating the GSPN", compute, present).await?;
        if let Some(message) = written["errors"][0]["message"].as_str() {
            return Err(refusal(format!("No net was written, because the model has errors: {message}")));
        }
        self.show_preview(
            target,
            "architecture",
            Value::Null,
            format!("faultnet wrote the nets to {}", written["folder"].as_str().unwrap_or_default()),
        );
        Ok(written)
    }
}
