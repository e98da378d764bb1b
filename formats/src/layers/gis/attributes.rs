//! A shapefile's properties, in a dBASE table.
//!
//! The `dbase` crate reads the head. The cells are taken as the text that they are: the crate would
//! cut a field of the type `F` to seven digits, and drop deleted rows, which their shapes need.

use std::io::Cursor;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use serde_json::Value;
use shapefile::dbase::encoding::EncodingRs;
use shapefile::dbase::{FieldType, ReaderBuilder};

use super::printable;
use crate::layers::{Headings, Record};

/// The place in the head of the byte for the code page, and the pages of Windows by that byte.
const LANGUAGE: usize = 29;
const PAGES: [(u8, u16); 12] = [
    (0x03, 1252),
    (0x57, 1252),
    (0x13, 932),
    (0x4d, 936),
    (0x4e, 949),
    (0x4f, 950),
    (0x65, 866),
    (0x7c, 874),
    (0xc8, 1250),
    (0xc9, 1251),
    (0xca, 1254),
    (0xcb, 1253),
];

/// By the text of a `.cpg` file, such as `UTF-8`, `1252`, `ANSI 1251` or `88591`.
fn named(label: &str) -> Option<&'static Encoding> {
    let number = label.trim().trim_start_matches(|c: char| !c.is_ascii_digit());
    let of_iso = |part: &str| {
        Encoding::for_label(format!("iso-8859-{}", part.trim_start_matches('-')).as_bytes())
    };
    Encoding::for_label(label.as_bytes())
        .or_else(|| of_iso(number.strip_prefix("8859")?))
        .or_else(|| codepage::to_encoding(number.parse().ok()?))
}

/// A record for each row, or `None` if that is deleted.
pub(super) fn read(
    bytes: &[u8],
    label: Option<&str>,
    headings: &mut Headings,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<Record>>, String> {
    let head = |encoding| {
        let reader = ReaderBuilder::new().with_encoding(EncodingRs::from(encoding));
        reader
            .build(Cursor::new(bytes))
            .map_err(|e| format!("the .dbf file is damaged: {}", printable(e)))
    };
    let outline = head(WINDOWS_1252)?;
    let (start, count) =
        (outline.header().offset_to_first_record.into(), outline.header().num_records as usize);
    let least = 1 + outline.fields().iter().map(|field| usize::from(field.length())).sum::<usize>();
    // The rows may be padded.
    let width = usize::from(u16::from_le_bytes([bytes[10], bytes[11]])).max(least);
    let rows = bytes.get(start..).and_then(|rest| rest.get(..count.checked_mul(width)?));
    let rows = rows.ok_or("the .dbf file is cut short")?;

    // Other text is hardly ever valid UTF-8, and GDAL marks its files as Latin-1 by default.
    let is_unicode = !rows.is_ascii() && std::str::from_utf8(rows).is_ok();
    let marked = PAGES
        .iter()
        .find(|own| own.0 == bytes[LANGUAGE])
        .and_then(|own| codepage::to_encoding(own.1));
    let encoding = label.and_then(named).or(is_unicode.then_some(UTF_8)).or(marked);
    if encoding.is_none() && !rows.is_ascii() {
        warnings.push("its text is in an unknown encoding, and was read as Windows-1252".into());
    }
    let encoding = encoding.unwrap_or(WINDOWS_1252);
    let table = head(encoding).unwrap_or(outline);
    let fields = table
        .fields()
        .iter()
        .map(|own| (headings.enter(own.name()), own.field_type(), own.length()));
    let fields = Vec::from_iter(fields);

    let record = |(place, row): (usize, &[u8])| {
        let (mut rest, mut properties) = (&row[1..], Vec::new());
        for (name, kind, length) in &fields {
            let cell = rest.split_off(..usize::from(*length)).unwrap_or_default();
            properties.extend(json(cell, *kind, encoding).map(|json| (name.clone(), json.into())));
        }
        (row[0] != b'*').then_some(Record { number: place + 1, id: None, properties })
    };
    Ok(rows.chunks_exact(width).enumerate().map(record).collect())
}

/// `None` for no value.
fn json(cell: &[u8], kind: FieldType, encoding: &'static Encoding) -> Option<String> {
    let value = match kind {
        FieldType::Integer => Value::from(i32::from_le_bytes(cell.try_into().ok()?)),
        FieldType::Double => f64::from_le_bytes(cell.try_into().ok()?).into(),
        FieldType::Currency | FieldType::DateTime | FieldType::Memo => return None,
        _ => {
            let cell = cell.split(|&byte| byte == 0).next()?.trim_ascii();
            let text =
                Some(encoding.decode_without_bom_handling(cell).0).filter(|own| !own.is_empty())?;
            let is_all = |sign: u8| cell.iter().all(|&byte| byte == sign);
            match kind {
                FieldType::Numeric | FieldType::Float if is_all(b'*') => return None,
                // Its digits beyond a float's are noise, as in 0.300000000000000044.
                FieldType::Numeric | FieldType::Float => {
                    match (text.parse::<i64>(), text.parse::<f64>()) {
                        (Ok(whole), _) => whole.into(),
                        (_, Ok(real)) if real.is_finite() && text.contains(['.', 'e', 'E']) => {
                            real.into()
                        }
                        _ => text.into(),
                    }
                }
                FieldType::Logical => {
                    b"TtYy1FfNn0".iter().position(|own| *own == cell[0]).map(|i| i < 5)?.into()
                }
                FieldType::Date if is_all(b'0') => return None,
                FieldType::Date if cell.len() == 8 && text.len() == 8 && text.is_ascii() => {
                    format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]).into()
                }
                _ => text.into(),
            }
        }
    };
    Some(value.to_string())
}
