//! Says at each rate what 10% more of it would do to the leading figure of its system.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use faultnet_analysis::Question;
use faultnet_analysis::study::{Ranking, Study};
use faultnet_markov::{Control, Times};
use faultnet_model::{File, Root, Span};
use tokio::sync::watch;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Range, Url};

use super::convert::View;
use super::explored::Ranked;
use super::state::{Job, Server};

/// How long a request waits for the effects. Those that take longer follow by a refresh.
const PATIENCE: Duration = Duration::from_millis(250);

impl View {
    /// The first system that a file declares or is part of, and whether there are others.
    fn ranked_study(&self, file: File) -> Option<((File, String), Study, bool)> {
        let roots: Vec<Root> = self.roots_of(file);
        let root = *roots.first()?;
        Some((self.key(root), Study::new(&self.snapshot, root, self.sound_evaluation(root)?), roots.len() > 1))
    }
}

fn rank(study: &Study, cancelled: &AtomicBool) -> Option<Ranking> {
    let mut study = study.clone();
    study.evaluation = study.evaluation.unasked();
    let settings = &study.evaluation.settings;
    let question = Question {
        times: Times { all_measures: settings.times.clone(), ..Times::default() },
        is_brief: true,
        ..Question::default()
    };
    let control = Control { limits: settings.limits, cancelled, ..Control::unlimited() };
    study.ranking(&question, &study.evaluation.solve(&question, control).ok()?.results, true, control).ok()?
}

impl Server {
    /// It is begun unless it is known or under way. Nothing if the workspace has changed since `revision`.
    fn ranked(&self, key: (File, String), study: Study, revision: u64) -> Option<Arc<Ranked>> {
        const MOST_KEPT: usize = 16;
        let mut state = Some(self.state()).filter(|it| it.revision == revision)?;
        let is_alive = |it: &Ranked| it.outcome.borrow().is_some() || !it.cancelled.load(Ordering::Relaxed);
        if let Some(known) = state.rankings.get(&key).filter(|it| is_alive(it) && it.study == study) {
            return Some(known.clone());
        }
        if state.rankings.len() >= MOST_KEPT {
            state.rankings.clear();
        }
        let (job, (sender, outcome)) = (state.job(), watch::channel(None));
        let ranked = Arc::new(Ranked { study, outcome, cancelled: job.0.clone(), is_late: AtomicBool::new(false) });
        state.rankings.insert(key, ranked.clone());
        let can_refresh = state.abilities.has("/workspace/inlayHint/refreshSupport");
        let (server, own) = (self.clone(), ranked.clone());
        drop(self.on_worker(move || {
            let (Job(cancelled), client) = (&job, server.client.clone());
            let ranking = rank(&own.study, cancelled);
            if !cancelled.load(Ordering::Relaxed) {
                sender.send_replace(Some(ranking));
                if can_refresh && own.is_late.load(Ordering::SeqCst) {
                    server.runtime.spawn(async move { client.inlay_hint_refresh().await });
                }
            }
            Ok(())
        }));
        Some(ranked)
    }

    /// The occurrences of a document whose effect is known, each with a sentence. Nothing is solved unless one of them
    /// is within the `wanted` range.
    pub(super) async fn effects(&self, uri: Url, wanted: Range) -> Result<Vec<(Range, String)>> {
        let find = move |view: &View, file: File| {
            let (key, study, has_rivals) = view.ranked_study(file)?;
            let meets = |it: Range| it.start <= wanted.end && wanted.start <= it.end;
            let is_wanted = |span: Span| span.file() == file && meets(view.range(file, span.locate(view.db()).range));
            let has_any = study.evaluation.model.occurrences().any(|(.., it)| is_wanted(it.span));
            has_any.then_some((file, key, study, has_rivals, view.revision))
        };
        let Some((file, key, study, has_rivals, revision)) = self.query_file(uri, find).await? else {
            return Ok(Vec::new());
        };
        let system =
            if has_rivals { format!(" of {}", key.1.rsplit("::").next().unwrap_or_default()) } else { String::new() };
        let ranked = self.ranked(key, study, revision).ok_or_else(Error::content_modified)?;
        if tokio::time::timeout(PATIENCE, ranked.outcome.clone().wait_for(Option::is_some)).await.is_err() {
            ranked.is_late.store(true, Ordering::SeqCst);
        }
        let Some(ranking) = ranked.outcome.borrow().clone().flatten() else { return Ok(Vec::new()) };
        let view = self.view_again(revision)?;
        let place = move |view: &View| {
            let uses = ranking.entries.iter().flat_map(|entry| entry.spans.iter().map(move |span| (entry, span)));
            let here = uses.filter(|(_, span)| span.file() == file).map(|(entry, span)| {
                let sentence = ranking.sentence(entry) + &system;
                (view.range(file, span.locate(view.db()).range), sentence)
            });
            Ok(here.collect())
        };
        self.on_worker(move || view.query(place)).await
    }
}
