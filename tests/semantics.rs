//! The net against a direct interpreter of the semantics, on random models.

mod chains;
pub(crate) mod generator;
mod interpreter;

use chains::Chain;
use faultnet_gspn::{MachineKind, Net};
use faultnet_markov::{Control, Failure, StateSpace, Values};

use crate::support::evaluation;

/// Nothing if some instant never ends.
fn chain_of(net: &Net, units: usize) -> Option<Chain> {
    let space = match StateSpace::new(net, &Values::new(net, &Default::default()).unwrap(), Control::unlimited()) {
        Err(Failure::Endless(_)) => return None,
        space => space.unwrap(),
    };
    let named = |name: String| net.machines.iter().position(|it| it.path.rsplit('.').next() == Some(&name));
    let modes = net.machines.iter().position(|it| it.kind == MachineKind::Modes);
    let of_units = (0..units).map(|it| named(format!("u{it}")));
    let machines = of_units.chain([modes, named("g0".into()), named("g1".into()), net.root]);
    let mut labels = vec![Vec::new(); space.len()];
    for machine in machines {
        labels.iter_mut().for_each(|it| it.push(0));
        for (state, place) in machine.map_or(0..0, |it| net.machines[it].places.clone()).enumerate() {
            let marked = labels.iter_mut().zip(space.marked_any(&[place])).filter(|(_, is_marked)| *is_marked);
            marked.for_each(|(label, _)| *label.last_mut().unwrap() = state);
        }
    }
    Some(Chain { initial: space.initial(), rows: (0..space.len()).map(|it| space.successors(it)).collect(), labels })
}

/// `FAULTNET_SEEDS` sets the number of models, and `FAULTNET_FIRST_SEED` the first.
#[test]
fn the_net_and_the_interpreter_give_the_same_chain() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |it| it.parse().unwrap());
    let (first, seeds) = (setting("FAULTNET_FIRST_SEED", 0), setting("FAULTNET_SEEDS", 300));
    let (mut compared, mut endless, mut different) = (0, 0, Vec::new());
    // In the last of these, a guard that nothing hears must not keep a pulse up.
    for seed in (first..first + seeds).chain([781]) {
        let system = generator::system(seed);
        let text = system.text();
        let net = evaluation(&text).unwrap_or_else(|errors| panic!("seed {seed}: {errors:#?}\n{text}")).net().unwrap();
        match (chain_of(&net, system.units.len()), interpreter::chain(&system)) {
            (Some(a), Some(b)) if chains::are_same(&a, &b) => compared += 1,
            (None, None) => endless += 1,
            _ => different.push((text.len(), seed, text)),
        }
    }
    println!("{compared} chains agree, {endless} models are endless in both, {} differ", different.len());
    if let Some((_, seed, text)) = different.iter().min() {
        panic!("the shortest model that differs has seed {seed}:\n{text}");
    }
    assert!(compared > seeds / 2);
}
