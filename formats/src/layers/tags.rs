//! The property `other_tags`, in which GDAL keeps most tags of OpenStreetMap as `"key"=>"value",…`.

use super::Layer;

/// The texts between quotes, in which a backslash escapes the next character.
fn texts(tags: &str) -> Vec<String> {
    let (mut all, mut open, mut characters) = (Vec::new(), None::<String>, tags.chars());
    while let Some(c) = characters.next() {
        match (&mut open, c) {
            (None, '"') => open = Some(String::new()),
            (None, _) => {}
            (Some(_), '"') => all.extend(open.take()),
            (Some(text), '\\') => text.extend(characters.next()),
            (Some(text), _) => text.push(c),
        }
    }
    all
}

impl Layer {
    /// Makes properties of those of its other tags that are wanted.
    pub fn unpack_tags(&mut self, wanted: &[&str]) {
        if !self.source.headings.has("other_tags") {
            return;
        }
        for record in self.features.iter_mut().map(|own| &mut own.record) {
            let texts = texts(&record.get("other_tags").unwrap_or_default());
            for tag in texts.chunks_exact(2).filter(|tag| wanted.contains(&&*tag[0])) {
                let value = serde_json::Value::from(&*tag[1]).to_string();
                record.properties.push((self.source.headings.enter(&tag[0]), value.into()));
            }
        }
    }
}
