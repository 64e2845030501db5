//! `faultnet fmt`

use faultnet_model::syntax_diagnostics;

use super::arguments::Fmt;
use super::outcome::{Outcome, Output, Stop};
use super::report::shown;
use super::session::Session;
use crate::project::{self, Problem, encoding};

pub(super) fn run(session: &mut Session, arguments: &Fmt) -> Outcome {
    session.load(&arguments.paths, false)?;
    let (snapshot, mut listing) = (session.workspace.snapshot(), String::new());
    for file in session.files.clone() {
        let path = file.path(snapshot.db());
        let format = if faultnet_model::is_slim(path) { faultnet_syntax::format_slim } else { faultnet_syntax::format };
        let bytes = project::read_bytes(path).map_err(|problem| session.fail(problem))?;
        let decoded = encoding::decode(&bytes);
        let Some(formatted) = format(&decoded.text) else {
            session.report(syntax_diagnostics(snapshot.db(), file));
            session.problem(Problem::in_file(
                "syntax",
                path,
                format!("{} is left as it is, because of its syntax", shown(path)),
            ));
            continue;
        };
        if formatted == decoded.text {
            continue;
        }
        if decoded.encode(&decoded.text) != bytes {
            session.problem(Problem::in_file(
                "io",
                path,
                format!("{} is left as it is: some of its bytes fit no encoding and would be lost", shown(path)),
            ));
        } else if arguments.check || session.write(path, &decoded.encode(&formatted)).is_ok() {
            listing += &format!("{} {}\n", if arguments.check { "would reformat" } else { "reformatted" }, shown(path));
        }
    }
    if arguments.check && !listing.is_empty() {
        return Err(Stop::Differs(listing));
    }
    Ok(Output::text(listing))
}
