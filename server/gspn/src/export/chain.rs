//! A Markov chain in the PRISM language and in Storm's DRN, and as a net that needs no priorities.

use super::quantities::decimal;
use crate::{
    Arc, ArcKind, Distribution, Expression, Number, Place, PlaceRole, PlainNet, PlainPlace, PlainTransition, Rule,
    Subnet, Timing,
};

/// The tangible states of a net. State 0 is an initial one.
pub struct Chain {
    pub initial: Vec<(usize, f64)>,
    /// For each state, the rate to each successor.
    pub rows: Vec<Vec<(usize, f64)>>,
    pub is_failed: Vec<bool>,
    pub is_catastrophic: Vec<bool>,
}

impl Chain {
    fn labels(&self) -> impl Iterator<Item = (&'static str, &[bool])> {
        [("failed", &self.is_failed[..])]
            .into_iter()
            .chain(self.is_catastrophic.contains(&true).then_some(("catastrophic", &self.is_catastrophic[..])))
    }

    /// Nothing if the chain starts in several states, which the language cannot say.
    pub fn prism(&self) -> Option<String> {
        // The failed states are numbered last, so that their label is one comparison however many there are.
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by_key(|&state| (self.is_failed[state], self.is_catastrophic[state]));
        let mut number = vec![0; order.len()];
        order.iter().enumerate().for_each(|(index, &state)| number[state] = index);
        let [(start, _)] = self.initial[..] else { return None };
        let mut out = format!("ctmc\n\nmodule chain\n  s : [0..{}] init {};\n", order.len().max(2) - 1, number[start]);
        for (index, &state) in order.iter().enumerate() {
            let updates: Vec<String> =
                self.rows[state].iter().map(|&(to, rate)| format!("{rate:?} : (s'={})", number[to])).collect();
            out += &format!(
                "  [] s={index} -> {};\n",
                if updates.is_empty() { format!("1 : (s'={index})") } else { updates.join(" + ") }
            );
        }
        out += "endmodule\n\n";
        for (name, holds) in self.labels() {
            let runs = order.chunk_by(|&a, &b| holds[a] == holds[b]).filter(|run| holds[run[0]]);
            let ranges: Vec<String> =
                runs.map(|run| format!("(s>={} & s<={})", number[run[0]], number[run[run.len() - 1]])).collect();
            out += &format!(
                "label \"{name}\" = {};\n",
                if ranges.is_empty() { "false".into() } else { ranges.join(" | ") }
            );
        }
        Some(out + "\nrewards \"time\"\n  true : 1;\nendrewards\n")
    }

    /// Nothing if the chain starts in several states, which the format cannot weigh.
    pub fn drn(&self) -> Option<String> {
        let [(start, _)] = self.initial[..] else { return None };
        let count = self.rows.len();
        let mut out = format!(
            "@type: CTMC\n@parameters\n\n@reward_models\ntime\n@nr_states\n{count}\n@nr_choices\n{count}\n@model\n"
        );
        for (state, row) in self.rows.iter().enumerate() {
            let row = if row.is_empty() { &[(state, 1.0)][..] } else { row };
            let labels = (state == start)
                .then_some("init")
                .into_iter()
                .chain(self.labels().filter(|(_, holds)| holds[state]).map(|(name, _)| name));
            out += &format!(
                "state {state} !{} [1]{}\n\taction 0\n",
                decimal(row.iter().map(|(_, rate)| rate).sum()),
                labels.map(|it| format!(" {it}")).collect::<String>()
            );
            out.extend(row.iter().map(|&(to, rate)| format!("\t\t{to} : {}\n", decimal(rate))));
        }
        Some(out)
    }

    /// A place for each state, and one token. `like` gives the name and a place in the source.
    pub fn as_net(&self, like: &PlainNet) -> Option<PlainNet> {
        let subnet = Subnet { name: "states".into(), ..like.subnets.first()?.clone() };
        let (span, count) = (subnet.span, self.rows.len());
        let start = if let [(start, _)] = self.initial[..] { Some(start) } else { None };
        let place = |id: String, is_marked: bool| {
            let about = Place {
                name: id.clone(),
                label: id.clone(),
                role: PlaceRole::State { machine: 0 },
                subnet: 0,
                owner: 0,
                is_marked,
                span,
            };
            PlainPlace { id, tokens: is_marked.into(), bound: 1, about }
        };
        let mut places: Vec<PlainPlace> =
            (0..count).map(|state| place(format!("p_state_{state}"), start == Some(state))).collect();
        places.push(place(crate::plain::FAILED_PLACE.into(), start.is_some_and(|it| self.is_failed[it])));
        places.extend(start.is_none().then(|| place("p_start".into(), true)));
        let moves =
            self.rows.iter().enumerate().flat_map(|(from, row)| row.iter().map(move |&(to, value)| (from, to, value)));
        let transition = |(from, to, value): (usize, usize, f64)| {
            let (id, value) = (format!("t_{from}_to_{to}"), Expression::Number(Number::from_f64(value)?));
            let timing = if from < count {
                Timing::Timed(Distribution::Poisson(value))
            } else {
                Timing::Immediate { priority: 1, step: 0, weight: value }
            };
            let mut arcs = vec![
                Arc { place: from, kind: ArcKind::Input, weight: 1 },
                Arc { place: to, kind: ArcKind::Output, weight: 1 },
            ];
            let (was_failed, is_failed) = (from < count && self.is_failed[from], self.is_failed[to]);
            arcs.extend((was_failed != is_failed).then_some(Arc {
                place: count,
                kind: if is_failed { ArcKind::Output } else { ArcKind::Input },
                weight: 1,
            }));
            Some(PlainTransition {
                name: id.clone(),
                label: id.clone(),
                id,
                rule: Rule::Event,
                subnet: 0,
                span,
                timing,
                arcs,
                origin: None,
            })
        };
        let starts =
            self.initial.iter().filter(|_| start.is_none()).map(|&(to, probability)| (count + 1, to, probability));
        Some(PlainNet {
            name: like.name.clone(),
            subnets: vec![subnet],
            places,
            transitions: moves.chain(starts).map(transition).collect::<Option<_>>()?,
            failed: Some(count),
        })
    }
}
