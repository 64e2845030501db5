//! The speed of parsing on one core: the files given, and then their text ten times over as one file.

use std::time::Instant;

/// The best of a few tries, in MB/s.
fn speed(texts: &[String]) -> f64 {
    let once = |_| {
        let start = Instant::now();
        texts.iter().for_each(|text| drop(std::hint::black_box(faultnet_syntax::parse(text))));
        texts.iter().map(String::len).sum::<usize>() as f64 / 1e6 / start.elapsed().as_secs_f64()
    };
    (0..7).map(once).fold(0.0, f64::max)
}

fn main() -> std::io::Result<()> {
    let read = |path| std::fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let texts: Vec<String> = std::env::args_os().skip(1).map(read).collect::<Result<_, _>>()?;
    let joined = texts.join("\n");
    let (apart, once, tenfold) = (speed(&texts), speed(std::slice::from_ref(&joined)), speed(&[joined.repeat(10)]));
    println!("{} files, {:.2} MB: {apart:.0} MB/s", texts.len(), joined.len() as f64 / 1e6);
    println!("as one file: {once:.0} MB/s; ten times that takes {:.1} times as long", 10.0 * once / tenfold);
    Ok(())
}
