//! Splits a formula into parts that share no variable, by the dates of one depth-first walk (Dutuit and Rauzy).

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Gate, Input, Literal, Source, Test, index, literal};
use crate::formula::{Formula, Formulas, Node};

enum Kind<'a> {
    Variable(usize),
    /// Its one part is its variable.
    Leaf(&'a [usize]),
    AtLeast(usize),
}

/// The first and the last date of some visits.
type Span = [u32; 2];

const NEVER: Span = [u32::MAX, 0];

fn join(one: Span, other: Span) -> Span {
    [one[0].min(other[0]), one[1].max(other[1])]
}

struct Vertex<'a> {
    kind: Kind<'a>,
    parts: Vec<Literal>,
    /// The date before the walk went down to each part, and the date after the last.
    dates: Vec<u32>,
    /// The visits to it, and later to all below it too.
    visits: Span,
    is_independent: bool,
    /// Its gate, or for a variable its input, in the one circuit that reads it.
    place: Option<usize>,
}

struct Graph<'a> {
    formulas: &'a Formulas,
    readers: FxHashMap<usize, u32>,
    of_node: FxHashMap<usize, usize>,
    of_variable: FxHashMap<usize, usize>,
    vertices: Vec<Vertex<'a>>,
    date: u32,
    circuits: Vec<Circuit>,
}

/// Each part comes after those that it reads. The last is `top`.
pub(super) fn independent_parts(formulas: &Formulas, top: Formula) -> Vec<Circuit> {
    let (readers, of_node, of_variable) = Default::default();
    let mut graph = Graph { formulas, readers, of_node, of_variable, vertices: vec![], date: 0, circuits: vec![] };
    graph.count_readers(top);
    let top = graph.visit(top);
    for vertex in 0..graph.vertices.len() {
        graph.find_independence(vertex);
    }
    graph.add_circuit(top);
    graph.circuits
}

impl<'a> Graph<'a> {
    fn count_readers(&mut self, formula: Formula) {
        let readers = self.readers.entry(formula.index()).or_default();
        *readers += 1;
        if let (1, Node::AtLeast(_, parts)) = (*readers, self.formulas.node(formula)) {
            parts.iter().for_each(|&it| self.count_readers(it));
        }
    }

    fn add(&mut self, kind: Kind<'a>, parts: Vec<Literal>, dates: Vec<u32>) -> usize {
        self.vertices.push(Vertex { kind, parts, dates, visits: NEVER, is_independent: false, place: None });
        self.vertices.len() - 1
    }

    fn stamp(&mut self, vertex: usize) -> Literal {
        self.vertices[vertex].visits = join(self.vertices[vertex].visits, [self.date; 2]);
        self.date += 1;
        literal(vertex)
    }

    fn visit(&mut self, formula: Formula) -> Literal {
        let known = self.of_node.get(&formula.index()).copied();
        let vertex = known.unwrap_or_else(|| self.first_visit(formula));
        self.stamp(vertex) ^ u32::from(formula.is_negated())
    }

    fn first_visit(&mut self, formula: Formula) -> usize {
        let (mut parts, mut dates) = (Vec::new(), Vec::new());
        let kind = match self.formulas.node(formula) {
            Node::False => Kind::AtLeast(1),
            Node::Leaf { variable, values } => {
                let known = self.of_variable.get(variable).copied();
                let vertex = known.unwrap_or_else(|| self.add(Kind::Variable(*variable), Vec::new(), Vec::new()));
                self.of_variable.insert(*variable, vertex);
                parts.push(self.stamp(vertex));
                Kind::Leaf(values)
            }
            Node::AtLeast(count, written) => {
                self.visit_parts(*count, written, &mut parts, &mut dates);
                dates.push(self.date);
                Kind::AtLeast(*count)
            }
        };
        let vertex = self.add(kind, parts, dates);
        self.of_node.insert(formula.index(), vertex);
        vertex
    }

    /// An `or` that only another `or` reads is merged into it.
    fn visit_parts(&mut self, count: usize, written: &[Formula], parts: &mut Vec<Literal>, dates: &mut Vec<u32>) {
        for &part in written {
            match self.formulas.node(part) {
                Node::AtLeast(1, inner) if count == 1 && !part.is_negated() && self.readers[&part.index()] == 1 => {
                    self.visit_parts(1, inner, parts, dates);
                }
                _ => {
                    dates.push(self.date);
                    parts.push(self.visit(part));
                }
            }
        }
    }

    /// A gate is independent if all below it is only visited while the walk is inside it.
    fn find_independence(&mut self, position: usize) {
        let vertex = &self.vertices[position];
        let below = vertex.parts.iter().fold(NEVER, |span, &part| join(span, self.vertices[index(part)].visits));
        let vertex = &mut self.vertices[position];
        vertex.visits = join(vertex.visits, below);
        if let [start, .., end] = vertex.dates[..] {
            vertex.is_independent = start <= below[0] && below[1] < end;
            if matches!(vertex.kind, Kind::AtLeast(1)) && vertex.parts.len() > 2 {
                self.gather(position);
            }
        }
    }

    /// Makes a gate of each run of an `or`'s parts that shares nothing with the rest, and one of all those runs.
    fn gather(&mut self, position: usize) {
        struct Run {
            first: usize,
            start: u32,
            visits: Span,
        }
        let parts = std::mem::take(&mut self.vertices[position].parts);
        let dates = std::mem::take(&mut self.vertices[position].dates);
        let (mut runs, mut shared, mut apart) = (Vec::<Run>::new(), Vec::new(), Vec::new());
        for (number, &part) in parts.iter().enumerate() {
            let mut run = Run { first: shared.len(), start: dates[number], visits: self.vertices[index(part)].visits };
            shared.push(part);
            while let Some(earlier) = runs.pop_if(|_| run.visits[0] < run.start) {
                run = Run { visits: join(run.visits, earlier.visits), ..earlier };
            }
            let is_closed = run.start <= run.visits[0] && run.visits[1] < dates[number + 1];
            if is_closed && shared.len() - run.first < parts.len() {
                apart.push(self.independent_or(shared.split_off(run.first)));
            } else {
                runs.push(run);
            }
        }
        if !shared.is_empty() && !apart.is_empty() {
            apart = vec![self.independent_or(apart)];
        }
        apart.append(&mut shared);
        self.vertices[position].parts = apart;
    }

    fn independent_or(&mut self, parts: Vec<Literal>) -> Literal {
        if let [only] = parts[..] {
            return only;
        }
        let vertex = self.add(Kind::AtLeast(1), parts, Vec::new());
        self.vertices[vertex].is_independent = true;
        literal(vertex)
    }

    fn add_circuit(&mut self, top: Literal) -> usize {
        let mut circuit = Circuit::default();
        let gate = self.gate(index(top), &mut circuit);
        circuit.top = literal(circuit.gates.len()) | top & 1;
        circuit.gates.push(gate);
        circuit.finish();
        self.circuits.push(circuit);
        self.circuits.len() - 1
    }

    fn place(&mut self, vertex: usize, circuit: &mut Circuit) -> usize {
        if let Some(place) = self.vertices[vertex].place {
            return place;
        }
        let place = if let Kind::Variable(variable) = self.vertices[vertex].kind {
            add_input(circuit, Source::Variable(variable))
        } else {
            let gate = if self.vertices[vertex].is_independent {
                let input = add_input(circuit, Source::Part(self.add_circuit(literal(vertex))));
                add_test(circuit, input, &[1])
            } else {
                self.gate(vertex, circuit)
            };
            circuit.gates.push(gate);
            circuit.gates.len() - 1
        };
        self.vertices[vertex].place = Some(place);
        place
    }

    fn gate(&mut self, vertex: usize, circuit: &mut Circuit) -> Gate {
        let mut parts = std::mem::take(&mut self.vertices[vertex].parts);
        for part in &mut parts {
            *part = literal(self.place(index(*part), circuit)) | *part & 1;
        }
        match self.vertices[vertex].kind {
            Kind::Leaf(values) => add_test(circuit, index(parts[0]), values),
            Kind::AtLeast(count) => Gate::AtLeast(count, parts),
            Kind::Variable(_) => Gate::AtLeast(1, parts),
        }
    }
}

fn add_input(circuit: &mut Circuit, source: Source) -> usize {
    circuit.inputs.push(Input { source, tested: Vec::new(), tests: Vec::new(), constant: None });
    circuit.inputs.len() - 1
}

fn add_test(circuit: &mut Circuit, input: usize, values: &[usize]) -> Gate {
    let tests = &mut circuit.inputs[input].tests;
    tests.push(Test { values: values.into(), signs: [false; 2] });
    Gate::Test { input, test: tests.len() - 1 }
}
