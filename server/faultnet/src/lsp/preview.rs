//! The requests behind the preview, the code lenses that open it, and the command that writes nets.
//! docs/protocol.md describes their JSON.

use std::path::PathBuf;

use faultnet_gspn::export;
use faultnet_ide::{Evaluation, NetView, Question, findings};
use faultnet_markov::{Control, Limits, Progress, Times};
use faultnet_model::diagnostics::{Diagnostic, Severity};
use faultnet_model::{File, Iteration, Root};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{CodeLens, Command, MessageType, Url};

use super::capabilities::client_has;
use super::convert::View;
use super::progress::Reporter;
use super::state::{Server, refusal};
use crate::project::output;

pub(super) const REGENERATE: &str = "faultnet.regenerate";
pub(super) const PREVIEW: &str = "faultnet.previewRoot";
const CURVE_POINTS: usize = 40;

/// A root by its file and name. With no name, the first root that the file declares or is part of.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Target {
    pub(super) uri: Url,
    pub(super) root: Option<String>,
    /// None for the last iteration, or for all.
    pub(super) iteration: Option<u32>,
}

#[derive(Deserialize)]
pub(super) struct Solving {
    #[serde(flatten)]
    target: Target,
    /// Whether to go past the editor's small budget, up to the project's limits.
    #[serde(default)]
    unlimited: bool,
    #[serde(default)]
    vary: String,
    #[serde(default)]
    values: Vec<f64>,
}

enum ShowPreview {}

impl Notification for ShowPreview {
    type Params = Value;
    const METHOD: &'static str = "faultnet/showPreview";
}

/// A root, ready for work that needs no snapshot.
pub(super) struct Prepared {
    list: Vec<Iteration>,
    iterations: Vec<std::result::Result<Evaluation, Vec<Diagnostic>>>,
    number: Option<u32>,
    /// The project's folder, or else the root's.
    folder: PathBuf,
}

impl Prepared {
    pub(super) fn chosen(&self) -> std::result::Result<&Evaluation, Vec<Diagnostic>> {
        let index =
            self.list.partition_point(|it| self.number.is_none_or(|number| it.number <= number)).saturating_sub(1);
        self.iterations.get(index).ok_or(Vec::new())?.as_ref().map_err(Vec::clone)
    }
}

impl View {
    /// The roots that a file declares, then those that use it.
    fn roots_of(&self, file: File) -> Vec<Root<'_>> {
        let db = self.db();
        let mut roots = Root::candidates(db);
        roots.retain(|root| root.uses_file(db, file));
        let is_configured =
            |root: &Root| self.snapshot.settings(file).root.as_ref().is_some_and(|name| root.is_named(db, name));
        roots.sort_by_key(|root| (root.name(db).span.file() != file, !is_configured(root), !root.is_system(db)));
        roots
    }

    pub(super) fn prepare(&self, target: &Target) -> Result<std::result::Result<Prepared, Vec<Diagnostic>>> {
        let (db, file) =
            (self.db(), self.file(&target.uri).ok_or_else(|| refusal("The file of this system is gone."))?);
        let named = |name: &String| {
            Root::implementations(db).into_iter().find(|it| it.name(db).span.file() == file && it.is_named(db, name))
        };
        let root = target
            .root
            .as_ref()
            .map_or_else(|| self.roots_of(file).first().copied(), named)
            .ok_or_else(|| refusal("There is no such system in this file."))?;
        let file = root.name(db).span.file();
        let project = self.snapshot.project(file.path(db));
        if project.is_some_and(|it| it.is_broken) {
            return Err(refusal("faultnet.toml has errors."));
        }
        let folder = project.map_or_else(|| file.path(db).with_file_name(""), |it| it.folder.clone());
        let iterations = Evaluation::all(&self.snapshot, root, &self.snapshot.settings(file));
        Ok(iterations.map(|iterations| Prepared {
            list: root.iterations(db),
            iterations,
            number: target.iteration,
            folder,
        }))
    }

    pub(super) fn messages(&self, diagnostics: Vec<Diagnostic>, least: Severity) -> Value {
        let found = findings(&self.snapshot, diagnostics).into_iter().filter(|it| it.severity <= least).take(20);
        found.map(|it| json!({"code": it.code, "message": it.message, "source": self.location(it.location)})).collect()
    }
}

fn budget<'a>(evaluation: &Evaluation, unlimited: bool, control: Control<'a>) -> Control<'a> {
    let limits = evaluation.settings.limits;
    Control {
        limits: if unlimited { limits } else { Limits { states: evaluation.settings.check_states, ..limits } },
        ..control
    }
}

fn brief() -> Question {
    Question { is_brief: true, ..Question::default() }
}

impl Server {
    /// Prepares a root, computes without a snapshot, and presents the result with a new one. An edit in between, or
    /// the cancellation of the request, ends it. Errors in the model come back as `{"errors": [...]}`.
    pub(super) async fn evaluate<T>(
        &self,
        target: Target,
        title: &'static str,
        compute: impl FnOnce(&Prepared, Control) -> std::result::Result<T, Vec<Diagnostic>> + Send + 'static,
        present: impl FnOnce(&View, T) -> Result<Value> + Send + 'static,
    ) -> Result<Value> {
        let (job, view) = {
            let mut state = self.state();
            (state.job(), state.view())
        };
        let (server, cancelled, revision) = (self.clone(), job.0.clone(), view.revision);
        let work = move || {
            let prepared = view.query(|view| view.prepare(&target))?;
            let reporter = Reporter::begin(&server, title);
            let progress = |(Progress::Exploring { states } | Progress::Solving { states })| {
                reporter.say(format!("{states} states"))
            };
            let computed = prepared.and_then(|prepared| {
                compute(&prepared, Control { cancelled: &cancelled, progress: &progress, ..Control::unlimited() })
            });
            server.view_again(revision)?.query(|view| match computed {
                Ok(result) => present(view, result),
                Err(diagnostics) if diagnostics.is_empty() => Err(Error::content_modified()),
                Err(diagnostics) => Ok(json!({"errors": view.messages(diagnostics, Severity::Error)})),
            })
        };
        self.on_worker(work).await
    }

    pub(super) async fn roots(&self, target: Target) -> Result<Option<Vec<Target>>> {
        let describe = |view: &View, root: Root| {
            Some(Target {
                uri: view.uri(root.name(view.db()).span.file())?,
                root: Some(root.name(view.db()).to_string()),
                iteration: None,
            })
        };
        self.query_file(target.uri, move |view, file| {
            if faultnet_model::is_slim(file.path(view.db())) {
                let target = |root: faultnet_model::Name| {
                    Some(Target { uri: view.uri(file)?, root: Some(root.to_string()), iteration: None })
                };
                return faultnet_model::slim_roots(view.db(), file).into_iter().map(target).collect();
            }
            view.roots_of(file).into_iter().map(|root| describe(view, root)).collect()
        })
        .await
    }

    pub(super) async fn net(&self, target: Target) -> Result<Value> {
        let compute = |it: &Prepared, _: Control| {
            Ok((NetView::new(it.iterations.clone(), &it.list, it.number)?, it.list.clone()))
        };
        let present = |view: &View, (net, list): (NetView, Vec<Iteration>)| {
            let mut json = net.to_json(&|span| view.source(span));
            json["iterations"] = list.iter().map(|it| json!({"number": it.number, "title": it.title})).collect();
            Ok(json)
        };
        self.evaluate(target, "Building the net", compute, present).await
    }

    pub(super) async fn traces(&self, target: Target) -> Result<Value> {
        let compute = |it: &Prepared, control: Control| Ok(it.chosen()?.inspect(&it.chosen()?.net()?, control).traces);
        self.evaluate(target, "Looking for races and loops", compute, |_, traces| Ok(json!({"traces": traces}))).await
    }

    /// All curves share one horizon: the project's longest mission, else three times the first MTTF from the end.
    pub(super) async fn measures(&self, solving: Solving) -> Result<Value> {
        let compute = move |it: &Prepared, control: Control| {
            let solve = |iteration: &std::result::Result<Evaluation, Vec<Diagnostic>>, question: &Question| {
                let evaluation = iteration.as_ref().map_err(Vec::clone)?;
                let measured = evaluation.solve(question, budget(evaluation, solving.unlimited, control))?;
                Ok::<_, Vec<Diagnostic>>((measured, evaluation.model.assumptions.clone()))
            };
            let mission =
                it.iterations.iter().flatten().flat_map(|it| it.settings.times.iter().copied()).reduce(f64::max);
            let typical = || {
                it.iterations
                    .iter()
                    .rev()
                    .find_map(|iteration| solve(iteration, &brief()).ok()?.0.results.measures.mttf?)
                    .map(|mttf| 3.0 * mttf)
            };
            let horizon = mission.or_else(typical).filter(|it| *it > 0.0).unwrap_or(10_000.0);
            let reliability = (0..=CURVE_POINTS).map(|point| horizon * point as f64 / CURVE_POINTS as f64).collect();
            let question = Question { times: Times { reliability, ..Times::default() }, ..brief() };
            Ok(it
                .list
                .iter()
                .cloned()
                .zip(it.iterations.iter().map(|iteration| solve(iteration, &question)))
                .collect::<Vec<_>>())
        };
        self.evaluate(solving.target, "Solving", compute, |view, solved| {
            let entries = solved.into_iter().map(|(iteration, result)| {
                let (results, diagnostics, assumptions) = result.map_or_else(|errors| (None, errors, Vec::new()), |(it, assumed)| (Some(it.results), it.diagnostics, assumed));
                let assumptions: Vec<Value> = assumptions.iter().map(|it| json!({"message": it.text, "source": view.source(it.span)})).collect();
                json!({"number": iteration.number, "title": iteration.title, "results": results, "findings": view.messages(diagnostics, Severity::Warning), "assumptions": assumptions})
            });
            Ok(json!({"iterations": entries.collect::<Vec<_>>()}))
        })
        .await
    }

    pub(super) async fn sensitivities(&self, solving: Solving) -> Result<Value> {
        let compute = move |it: &Prepared, control: Control| {
            it.chosen()?.sensitivities(&brief(), budget(it.chosen()?, solving.unlimited, control))
        };
        self.evaluate(solving.target, "Ranking the rates", compute, |view, (ranked, measure)| {
            let entry = |it: &faultnet_ide::Sensitivity| json!({"name": it.name, "value": it.value, "is_probability": it.is_probability, "elasticity": it.elasticity, "source": view.source(it.span)});
            Ok(json!({"measure": measure, "ranking": ranked.iter().map(entry).collect::<Vec<_>>()}))
        })
        .await
    }

    pub(super) async fn sweep(&self, solving: Solving) -> Result<Value> {
        let Solving { target, unlimited, vary, values } = solving;
        let compute = move |it: &Prepared, control: Control| {
            it.chosen()?.sweep(&vary, &values, &brief(), budget(it.chosen()?, unlimited, control))
        };
        self.evaluate(target, "Sweeping", compute, |_, sweep| Ok(json!({"results": sweep.results}))).await
    }

    /// Panics in a debug build, so that a test can show that the server outlives a failed analysis.
    pub(super) async fn fail_analysis(&self) -> Result<()> {
        self.query(|_| {
            debug_assert!(std::hint::black_box(false), "asked to fail");
            Err(Error::method_not_found())
        })
        .await
    }

    pub(super) fn show_preview(&self, target: Target, view: &str, otherwise: String) {
        let (client, has_preview) =
            (self.client.clone(), client_has(&self.state().capabilities, "/experimental/faultnetPreview"));
        let parameters = json!({"uri": target.uri, "root": target.root, "iteration": target.iteration, "view": view});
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
            for NetView { plain, evaluation, .. } in &views {
                let stem = format!("{}.iteration-{}", output::file_stem(&plain.name), evaluation.iteration.number);
                files
                    .extend([(format!("{stem}.dot"), export::dot(plain)), (format!("{stem}.svg"), export::svg(plain))]);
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
            "net",
            format!("faultnet wrote the nets to {}", written["folder"].as_str().unwrap_or_default()),
        );
        Ok(written)
    }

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
