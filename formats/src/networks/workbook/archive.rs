//! A workbook as an archive of XML, for what calamine does not tell: how large it is, which rows are
//! hidden, and whether its formulas have been calculated.

use std::collections::{HashMap, HashSet};
use std::io::{BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub(super) struct Archive<'a> {
    zip: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// By the sheet's name.
    parts: HashMap<String, String>,
    /// Whether its writer asks for all formulas to be calculated on opening. Libraries that cannot
    /// calculate do that, and store 0 for each result.
    pub awaits_calculation: bool,
}

pub(super) fn damaged(error: impl std::fmt::Display) -> String {
    format!("the workbook is damaged: {error}").replace(char::is_control, " ")
}

pub(super) fn too_large() -> String {
    "the workbook expands more than 100-fold, which is the limit; if that is right, save the sheet as CSV".into()
}

/// An attribute, in whichever namespace.
fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|own| own.key.local_name().as_ref() == name)?;
    found.normalized_value(XmlVersion::Implicit1_0).ok().map(String::from)
}

fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    attribute(tag, name).is_some_and(|value| value == "1" || value == "true")
}

impl<'a> Archive<'a> {
    /// Refuses an archive that is no workbook, or whose parts have more than `most` bytes.
    pub fn open(bytes: &'a [u8], most: u64) -> Result<Self, String> {
        let zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let has = |name: &str| zip.index_for_name(name).is_some();
        if !has("xl/workbook.xml") {
            let name = match () {
                () if has("xl/workbook.bin") => "a binary workbook (.xlsb)",
                () if has("content.xml") => "an OpenDocument file (.ods)",
                () => return Err("this is a zip archive, which is not read: unpack it".into()),
            };
            return Err(format!("this is {name}, which is not read: save it as .xlsx or CSV"));
        }
        let (mut own, mut left) =
            (Self { zip, parts: HashMap::new(), awaits_calculation: false }, most);
        for index in 0..own.zip.len() {
            let part = own.zip.by_index(index).map_err(damaged)?;
            let size = std::io::copy(&mut part.take(left + 1), &mut std::io::sink());
            left = left.checked_sub(size.map_err(damaged)?).ok_or_else(too_large)?;
        }
        own.find_sheets().map(|()| own)
    }

    fn find_sheets(&mut self) -> Result<(), String> {
        let (mut targets, mut sheets, mut awaits) = (HashMap::new(), Vec::new(), false);
        self.for_each_tag("xl/_rels/workbook.xml.rels", |_, tag| {
            targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target")));
        })?;
        self.for_each_tag("xl/workbook.xml", |name, tag| match name {
            "sheet" => sheets.extend(attribute(tag, "name").zip(attribute(tag, "id"))),
            "calcPr" => awaits = is_set(tag, "fullCalcOnLoad"),
            _ => {}
        })?;
        self.awaits_calculation = awaits;
        // Many sheets in one part would be read once for each, and so escape the limit on its size.
        let mut taken = HashSet::new();
        for (name, id) in sheets {
            let Some(target) = targets.get(&id) else { continue };
            let part =
                target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), String::from);
            if !taken.insert(plain_path(&part)) || self.parts.insert(name, part).is_some() {
                return Err(damaged("two sheets have the same name or the same part"));
            }
        }
        Ok(())
    }

    fn for_each_tag(
        &mut self,
        part: &str,
        mut visit: impl FnMut(&str, &BytesStart<'_>),
    ) -> Result<(), String> {
        let (zip, wanted) = (&mut self.zip, plain_path(part));
        let is_wanted = |name: &str| plain_path(name) == wanted;
        let index = (0..zip.len()).find(|&i| {
            zip.name_for_index(i).is_some_and(|name| name.is_ok_and(|name| is_wanted(&name)))
        });
        let index = index.ok_or_else(|| damaged(format!("it lacks {part}")))?;
        let (mut reader, mut buffer) = (
            Reader::from_reader(BufReader::new(zip.by_index(index).map_err(damaged)?)),
            Vec::new(),
        );
        reader.config_mut().check_end_names = false;
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Start(tag) | Event::Empty(tag) => visit(tag.local_name().as_ref(), &tag),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    /// The numbers, from 1, of the rows that a filter or the user has hidden.
    pub fn hidden_rows(&mut self, sheet: &str) -> Result<HashSet<usize>, String> {
        let part = self.parts.get(sheet).cloned().ok_or_else(|| damaged("a sheet has no part"))?;
        let (mut hidden, mut line) = (HashSet::new(), 0usize);
        self.for_each_tag(&part, |name, tag| {
            if name == "row" {
                line = attribute(tag, "r")
                    .and_then(|own| own.parse().ok())
                    .unwrap_or(line.saturating_add(1));
                hidden.extend(is_set(tag, "hidden").then_some(line));
            }
        })?;
        Ok(hidden)
    }
}

/// Parts are found in any letter case, and with either slash.
fn plain_path(path: &str) -> String {
    path.replace('\\', "/").to_ascii_lowercase()
}
