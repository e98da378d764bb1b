//! Instances that are small enough to draw, for tests.

use super::Instance;

/// An instance from a line of words: `0-1:3` is an edge of cost 3, `2=5` a prize of 5, and `4!` a
/// fixed vertex. `0>1:3` is an arc, and `4^` the root.
///
/// # Panics
///
/// If a word is none of these.
pub fn sketch(words: &str) -> Instance {
    let parts = |word| -> Vec<&str> {
        let word: &str = word;
        word.split_once('=').map_or_else(
            || word.split(['-', '>', ':', '!', '^']).collect(),
            |(v, prize)| vec![v, prize],
        )
    };
    let index = |text: &str| text.parse::<usize>().expect("a vertex is a number");
    let value = |text: &str| text.parse::<crate::Decimal>().expect("a cost or prize is a number");
    let vertices = words.split_whitespace().map(parts).flat_map(|parts| {
        parts[..parts.len() - 1].iter().map(|text| index(text) + 1).collect::<Vec<_>>()
    });
    let mut instance = Instance::new(vertices.max().unwrap_or(0)).expect("a sketch is small");
    for word in words.split_whitespace() {
        let added = match parts(word)[..] {
            [u, v, cost] if word.contains('>') => {
                instance.add_arc(index(u), index(v), value(cost)).map(drop)
            }
            [v, ""] if word.contains('^') => instance.set_root(index(v)),
            [u, v, cost] => instance.add_edge(index(u), index(v), value(cost)).map(drop),
            [v, ""] => instance.fix(index(v)),
            [v, prize] => instance.set_prize(index(v), value(prize)),
            _ => panic!("`{word}` is no edge, prize or fixed vertex"),
        };
        added.expect("the vertices were counted");
    }
    instance
}
