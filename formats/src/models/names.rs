//! The names of a model's vertices, in characters that every reader of MPS and LP takes.

use prizecut_core::Input;

/// A flow's name has three labels, and LP allows it 255 characters.
const MAX_LENGTH: usize = 40;

/// By vertex: its name. One that had to be changed ends in `#` and its number, which keeps it apart.
pub(super) fn labels(input: &Input) -> Vec<String> {
    let label = |v| {
        let name = input.name(v);
        let fit = |c: char| if c.is_ascii_alphanumeric() || c == '.' { c } else { '_' };
        let own: String = name.chars().map(fit).take(MAX_LENGTH).collect();
        if own == name && !own.is_empty() { own } else { format!("{own}#{}", v.index() + 1) }
    };
    input.instance.vertices().map(label).collect()
}
