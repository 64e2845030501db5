//! The features inside EMV2 and SLIM.

use faultnet_ide::{Position, Rename, Scratch};
use rand::SeedableRng;

use super::cursor::{assert_mentions, at, completions, edited, hover, line};
use crate::support::{findings, read, workspace};

#[test]
fn the_features_work_inside_emv2() {
    let pumps = [read("examples/pumps/pumps.aadl")];
    assert_mentions(&hover(&pumps, "-[pow$er {"), &["grid", "Failed", "Failure", "error path passes", "connection"]);
    let (snapshot, _, position) = at(&pumps, "out propagation {Serv$iceOmission");
    assert_eq!(
        line(&snapshot, faultnet_ide::definitions(&snapshot, position)[0]),
        "ServiceOmission: type extends ServiceError;"
    );
    for (old, new, wanted) in [
        ("]-> Unpowered;", "]-> $", "Unpowered"),
        ("{ServiceOmission}", "{$}", "LateDelivery"),
        ("[a.Failed", "[a.$", "Failed"),
    ] {
        assert!(completions(&pumps, old, new).contains(&wanted.into()), "{new}");
    }
    for (marked, count) in [("pow$er: in data port", 7), ("Unpow$ered: state", 5)] {
        let (snapshot, _, position) = at(&pumps, marked);
        let rename = Rename::new(&snapshot, position).unwrap();
        assert_eq!(
            (rename.locations.len(), rename.check(&mut Scratch::default(), "Fresh")),
            (count, Ok(())),
            "{marked}"
        );
    }
}

#[test]
fn the_features_work_in_slim_and_no_edit_makes_one_panic() {
    let (mut snapshot, _) = workspace(&[]);
    let (text, random) = (read("examples/gps/gps.slim"), &mut rand_chacha::ChaCha8Rng::seed_from_u64(1));
    let file = snapshot.database.add_files([("/w/gps.slim".into(), text.as_str().into())])[0];
    let position = Position { file, offset: (text.find("gps.healthy").unwrap() as u32 + 5).into() };
    assert_eq!(
        line(&snapshot, faultnet_ide::definitions(&snapshot, position)[0]),
        "healthy: out data port bool default true;"
    );
    assert_mentions(&faultnet_ide::hover(&snapshot, position, &|_| String::new()).unwrap().1, &["bool default true"]);
    assert!(faultnet_ide::outline(&snapshot, file).iter().any(|it| it.children.iter().any(|it| it.name == "tracking")));
    for name in ["Gps.impl;", "impl;"] {
        let position = Position { file, offset: (text.find(name).unwrap() as u32 + 1).into() };
        assert_eq!(Rename::new(&snapshot, position).unwrap().check(&mut Scratch::default(), "Other"), Ok(()));
    }
    for _ in 0..300 {
        let broken = edited(&edited(&text, random), random);
        snapshot.database.set_text(file, broken.as_str().into());
        assert!(
            findings(&snapshot, &[file])
                .iter()
                .all(|it| broken.get(std::ops::Range::<usize>::from(it.location.range)).is_some())
        );
    }
}
