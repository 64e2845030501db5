//! What a rename reaches, and what it refuses.

use faultnet_ide::{Rename, Scratch, Snapshot};

use super::cursor::{assert_mentions, at, case, computer, overriding};
use crate::support::{changed, read};

#[test]
fn rename_reaches_partners_and_guards_and_refuses_a_name_in_use() {
    for (texts, marked, count, taken) in
        [(computer(), "-[in Corr$uption]", 4, "Glitch"), (case("majority_vote"), "i$1: in data port", 4, "i2")]
    {
        let (snapshot, _, position) = at(&texts, marked);
        let rename = Rename::new(&snapshot, position).unwrap();
        assert_eq!(rename.locations.len(), count, "{marked}");
        assert_eq!(rename.check(&mut Scratch::default(), "Fresh"), Ok(()));
        assert!(rename.check(&mut Scratch::default(), taken).is_err());
    }
}

#[test]
fn rename_refuses_a_name_that_would_mean_something_else() {
    let duplex = vec![read("examples/duplex/errors.aadl"), read("examples/duplex/duplex.aadl")];
    for (texts, marked, name) in [
        (duplex.clone(), "Pau$sed", "primary"),
        (duplex, "prim$ary: initial mode", "Ok"),
        (computer(), "-[Fa$de]", "activate"),
        (computer(), "c$pu: processor", "system"),
        (computer(), "c$pu: processor", "a__b"),
        (overriding(), "o$wn: Ok", "mends"),
        (overriding(), "Ba$d: type", "NoError"),
    ] {
        let (snapshot, _, position) = at(&texts, marked);
        let rename = Rename::new(&snapshot, position).unwrap();
        assert!(rename.check(&mut Scratch::default(), name).is_err(), "{marked} to {name}");
        assert_eq!(rename.check(&mut Scratch::default(), "Fresh"), Ok(()), "{marked}");
    }
}

#[test]
fn rename_keeps_an_override_and_tells_what_it_leaves() {
    let rename = |(snapshot, _, position): (Snapshot, _, _)| Rename::new(&snapshot, position).unwrap();
    for marked in ["fa$ils: Ok", "fa$ils: Worn"] {
        let rename = rename(at(&overriding(), marked));
        assert_eq!((rename.locations.len(), rename.cautions("Fresh").len()), (2, 0));
    }
    assert_mentions(&rename(at(&overriding(), "features $o:")).cautions("p").concat(), &["another annex", ":7"]);
    assert_mentions(&rename(at(&overriding(), "Fai$led: state")).cautions("Down").concat(), &["change the measures"]);
    let broken = [changed(&computer()[0], "and app.job", "and and app.job"), computer()[1].clone()];
    assert_mentions(&rename(at(&broken, "O$k: initial")).cautions("Well").concat(), &["syntax error"]);
}
