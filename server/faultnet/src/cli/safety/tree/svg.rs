//! A fault tree as one SVG file. One that is too wide or too deep to read as a whole is several sheets in rows.

use faultnet_analysis::safety::FaultTree;

use super::boxes::COLUMN;
use super::drawing::{Drawing, Picture};
use super::sheets::Room;
use super::{nodes, symbols};
use crate::cli::markup::escaped;
use crate::cli::safety::words;
use crate::cli::wrapping::lines;

const ROOM: Room = Room { columns: 14, height: 1800 };
const GAP: usize = 24;

/// The title, the top and what to know about it.
fn heading(tree: &FaultTree) -> Picture {
    const LINE: usize = 16;
    const CHARACTERS: usize = 100;
    let title = lines(&words::title("Fault tree", &tree.heading), CHARACTERS * 4 / 5);
    let mut remarks = vec![format!("Top: {}", tree.heading.top)];
    remarks.extend(tree.top.probability.map(|_| format!("Probability: {}", words::top_probability(&tree.top))));
    remarks.extend(tree.heading.caveats.iter().map(|it| it.message.clone()).chain(nodes::inexactness(tree)));
    let remarks = remarks.iter().flat_map(|it| lines(it, CHARACTERS)).map(|it| ("start", it));
    let all: Vec<_> = title.into_iter().map(|it| ("title start", it)).chain(remarks).collect();
    let line = |(index, (class, line)): (usize, &(&str, String))| {
        format!("<text class=\"{class}\" x=\"10\" y=\"{}\">{}</text>\n", (index + 1) * LINE, escaped(line))
    };
    Picture { elements: all.iter().enumerate().map(line).collect(), width: CHARACTERS * 7, height: all.len() * LINE }
}

pub(super) fn document(tree: &FaultTree) -> String {
    let drawing = Drawing::new(tree, ROOM);
    let pictures = [heading(tree), drawing.legend(ROOM.columns)].into_iter().chain(drawing.pictures());
    let (mut body, [mut x, mut y], [mut width, mut height]) = (String::new(), [0; 2], [0, 0]);
    for (index, picture) in pictures.enumerate() {
        // The heading, the legend and the first sheet each have a row to themselves.
        if index <= 3 || x + picture.width > (ROOM.columns + 1) * COLUMN {
            [x, y] = [GAP / 2, height + GAP / 2];
        }
        body += &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", picture.elements);
        x += picture.width + GAP;
        [width, height] = [x.max(width), (y + picture.height + GAP / 2).max(height)];
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"tree\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\">\n<title>{}</title>\n<style>{}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n",
        escaped(&words::title("Fault tree", &tree.heading)),
        symbols::STYLE
    )
}
