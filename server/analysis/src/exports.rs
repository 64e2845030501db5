//! One iteration in the format of another tool, or the reason why that format cannot hold it.

use faultnet_gspn::export::{self, Chain, Refusal};
use faultnet_gspn::{ArcKind, Net, PlainNet};
use faultnet_markov::{Control, Failure, Limits, StateSpace, Values};
use faultnet_model::diagnostics::{Diagnostic, missing_parameter, unsupported};

use crate::evaluation::Evaluation;
use crate::traces;

/// The largest chain that is written as a net for a format with no priorities.
const MOST_STATES_AS_PLACES: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Dot,
    Svg,
    Pnpro,
    Pnml,
    StormPnml,
    Pipe,
    Xmi,
    Surf2,
    Prism,
    Drn,
}

impl Evaluation {
    /// The bytes of the file, and the races met if the chain was needed.
    pub fn export(
        &self,
        net: &Net,
        plain: &PlainNet,
        format: Format,
        control: Control,
    ) -> Result<(Vec<u8>, Vec<Diagnostic>), Vec<Diagnostic>> {
        let (parameters, root, mut races) = (&self.settings.parameters, self.model.root.span, Vec::new());
        let written = match format {
            Format::Dot => Ok(export::dot(plain).into_bytes()),
            Format::Svg => Ok(export::svg(plain).into_bytes()),
            Format::Pnpro => export::pnpro(plain, parameters).map(String::into_bytes),
            Format::Pnml => export::iso_pnml(plain, parameters).map(String::into_bytes),
            Format::StormPnml => export::storm_pnml(plain, parameters).map(String::into_bytes),
            Format::Pipe => export::pipe(plain, parameters).map(String::into_bytes),
            Format::Prism | Format::Drn => {
                let chain =
                    self.chain(net, control, &mut races).map_err(|it| self.unexplored(net, it, control.limits))?;
                let random_start = || {
                    unsupported::at(
                        root,
                        "a system that starts in one of several states as PRISM or DRN, which have a single initial state",
                        "Export the net instead, as `pnpro`.",
                    )
                };
                let text = if format == Format::Prism { chain.prism() } else { chain.drn() };
                Ok(text.ok_or_else(|| vec![random_start()])?.into_bytes())
            }
            Format::Xmi | Format::Surf2 => {
                let (equivalent, catastrophic) = self.without_priorities(net, plain, control, &mut races)?;
                if format == Format::Xmi {
                    export::xmi(&equivalent, parameters).map(String::into_bytes)
                } else {
                    export::surf2(&equivalent, parameters, &catastrophic)
                }
            }
        };
        written.map(|bytes| (bytes, races)).map_err(|refusal| match refusal {
            Refusal::NoValue => missing_parameter::check(&self.model, parameters),
            Refusal::NotExponential(it) => vec![unsupported::at(
                plain.transitions[it].span,
                "a delay that is not exponential as part of a GSPN",
                "Use `faultnet simulate`, which can.",
            )],
        })
    }

    fn catastrophic_places(&self, net: &Net) -> Vec<usize> {
        let of_root = self.model.machines.iter().zip(&net.machines).filter(|(machine, _)| machine.path.is_empty());
        of_root.flat_map(|(machine, own)| machine.catastrophic.iter().map(|state| own.places.start + state)).collect()
    }

    fn chain(&self, net: &Net, control: Control, races: &mut Vec<Diagnostic>) -> Result<Chain, Failure> {
        let space = StateSpace::new(net, &Values::new(net, &self.settings.parameters)?, control)?;
        races.extend(space.races().iter().map(|race| traces::raced(net, race, self.model.root.span)));
        let rows = (0..space.len()).map(|state| space.successors(state)).collect();
        Ok(Chain {
            initial: space.initial(),
            rows,
            is_failed: space.marked_any(&net.failed),
            is_catastrophic: space.marked_any(&self.catastrophic_places(net)),
        })
    }

    fn unexplored(&self, net: &Net, failure: Failure, limits: Limits) -> Vec<Diagnostic> {
        let missing = missing_parameter::check(&self.model, &self.settings.parameters);
        if missing.is_empty() { Vec::from_iter(self.explain(net, &failure, limits)) } else { missing }
    }

    /// The net itself if it needs no priorities, else its chain as a net; and the catastrophic places of that.
    fn without_priorities(
        &self,
        net: &Net,
        plain: &PlainNet,
        control: Control,
        races: &mut Vec<Diagnostic>,
    ) -> Result<(PlainNet, Vec<usize>), Vec<Diagnostic>> {
        let has_heavy_inhibitor =
            plain.transitions.iter().flat_map(|it| &it.arcs).any(|it| it.kind == ArcKind::Inhibitor && it.weight > 1);
        if !export::needs_priorities(plain) && !has_heavy_inhibitor {
            return Ok((plain.clone(), self.catastrophic_places(net)));
        }
        let limits = Limits { states: MOST_STATES_AS_PLACES, ..control.limits };
        let too_large = || {
            let what = format!(
                "this net in a format with no priorities: it needs them, and an equivalent net, with a place for each state, would have more than {MOST_STATES_AS_PLACES} places"
            );
            vec![unsupported::at(self.model.root.span, &what, "Export it as `pnpro`, or take an earlier iteration.")]
        };
        let chain = self
            .chain(net, Control { limits, ..control }, races)
            .map_err(|it| if it == Failure::TooManyStates { too_large() } else { self.unexplored(net, it, limits) })?;
        Ok((
            chain.as_net(plain).ok_or_else(too_large)?,
            (0..chain.rows.len()).filter(|&state| chain.is_catastrophic[state]).collect(),
        ))
    }
}
