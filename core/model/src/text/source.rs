//! Turns any input into a stream of bytes: gunzipped, from UTF-16 if need be, and bounded.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::{ReadError, quoted};

/// The most bytes between two line ends.
pub(super) const MAX_LINE: usize = 1 << 20;
/// Beyond so many bytes, a gzip stream may not expand by more than this factor. Real instances
/// expand by less than twenty.
const FREE_BYTES: u64 = 32 << 20;
const MAX_EXPANSION: u64 = 100;

/// The most bytes that so many compressed ones may expand to.
pub fn most_expanded(size: u64) -> u64 {
    FREE_BYTES.max(MAX_EXPANSION * size)
}

struct Counted<R>(R, u64);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1 += count as u64)
    }
}

struct Gunzip<R> {
    decoder: MultiGzDecoder<Counted<R>>,
    produced: u64,
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer)?;
        self.produced += count as u64;
        if self.produced > most_expanded(self.decoder.get_ref().1) {
            let cause = format!(
                "it expands more than {MAX_EXPANSION}-fold; if that is right, gunzip it first"
            );
            return Err(io::Error::other(cause));
        }
        Ok(count)
    }
}

/// A text without its byte-order mark.
pub(super) struct Opened<'a> {
    pub source: Box<dyn Read + Send + 'a>,
    pub compressed: bool,
    /// Whether its first bytes have shown its encoding. It is now UTF-8.
    is_unicode: bool,
}

pub(super) fn open<'a>(source: impl Read + Send + 'a) -> io::Result<Opened<'a>> {
    let (start, source) = peek(Box::new(source))?;
    let compressed = start.starts_with(&[0x1f, 0x8b]);
    let (start, mut source) = match compressed {
        true => peek(Box::new(Gunzip {
            decoder: MultiGzDecoder::new(Counted(source, 0)),
            produced: 0,
        }))?,
        false => (start, source),
    };
    let encoding = match start[..] {
        [0xef, 0xbb, 0xbf, ..] => {
            return source.read_exact(&mut [0; 3]).map(|()| Opened {
                source,
                compressed,
                is_unicode: true,
            });
        }
        [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
            return Err(io::Error::other("it is UTF-32; save it as UTF-8"));
        }
        [b'P', b'K', 3, 4] => {
            return Err(io::Error::other("it is a workbook or a zip archive; save it as CSV"));
        }
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255] => UTF_16BE,
        _ => return Ok(Opened { source, compressed, is_unicode: false }),
    };
    let decoder =
        DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(source);
    Ok(Opened { source: Box::new(decoder), compressed, is_unicode: true })
}

/// The first four bytes, and the stream with them put back.
fn peek<'a>(
    mut source: Box<dyn Read + Send + 'a>,
) -> io::Result<(Vec<u8>, Box<dyn Read + Send + 'a>)> {
    let mut start = Vec::new();
    source.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(io::Cursor::new(start).chain(source))))
}

/// What the first bytes of a file stand for, as far as they go: gunzipped, and from UTF-16.
pub fn beginning(bytes: &[u8]) -> Vec<u8> {
    const MOST: u64 = 1 << 14;
    let mut plain = Vec::new();
    // A stream that is cut short ends in an error, and what came before it stands.
    let _ = open(bytes).and_then(|text| text.source.take(MOST).read_to_end(&mut plain));
    plain
}

/// The encoding that an XML declaration names, if the text begins with one.
fn declared_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = &rest[..memchr::memchr(b'>', rest)?];
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    after.split(|byte| b"\"'".contains(byte)).nth(1)
}

/// All of a text, and a warning if it had to be taken for Windows-1252. `long_lines` lifts the
/// limit on a line's length.
pub fn decode(
    source: impl Read + Send,
    path: &Path,
    long_lines: bool,
) -> Result<(String, Option<String>), ReadError> {
    let failed = |error| ReadError::new(path, 0, unreadable(&error));
    let (Opened { mut source, is_unicode, .. }, mut bytes) =
        (open(source).map_err(failed)?, Vec::new());
    loop {
        let start = bytes.len();
        if source.by_ref().take(MAX_LINE as u64).read_to_end(&mut bytes).map_err(failed)? == 0 {
            break;
        }
        let chunk = &bytes[start..];
        let endless = !long_lines
            && chunk.len() == MAX_LINE
            && !chunk.iter().any(|&b| b == b'\n' || b == b'\r');
        if let Some(place) = chunk.iter().position(|&byte| byte == 0).or(endless.then_some(0)) {
            let line = 1 + bytes[..start + place].iter().filter(|&&byte| byte == b'\n').count();
            let cause = if endless {
                too_long()
            } else {
                "there is a NUL byte, so this is not text".into()
            };
            return Err(ReadError::new(path, line, cause));
        }
    }
    if let Some(label) = declared_encoding(&bytes).filter(|_| !is_unicode) {
        let refusal = |cause| {
            ReadError::new(path, 1, format!("it declares the encoding {}, {cause}", quoted(label)))
        };
        // Text that says "UTF-16" in single bytes was saved again as UTF-8.
        match Encoding::for_label_no_replacement(label) {
            Some(own) if [UTF_8, UTF_16BE, UTF_16LE].contains(&own) => {}
            Some(own) => {
                let text = own.decode_without_bom_handling_and_without_replacement(&bytes);
                return Ok((text.ok_or_else(|| refusal("but is not in it"))?.into(), None));
            }
            None if bytes.is_ascii() => {}
            None => return Err(refusal("which is not read: save it as UTF-8")),
        }
    }
    Ok(match String::from_utf8(bytes) {
        // A file that was saved twice may have a second byte-order mark.
        Ok(text) if text.starts_with('\u{feff}') => {
            (text.trim_start_matches('\u{feff}').into(), None)
        }
        Ok(text) => (text, None),
        Err(error) => (
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into(),
            Some(format!("{} is not UTF-8, and was read as Windows-1252", path.display())),
        ),
    })
}

/// The text of a file: plain or gzipped, in UTF-8, UTF-16 or else Windows-1252. Lines that
/// all end in CR are given LF instead.
pub fn read_to_string(path: &Path) -> Result<String, ReadError> {
    let file =
        std::fs::File::open(path).map_err(|error| ReadError::new(path, 0, unreadable(&error)))?;
    let (text, _) = decode(file, path, true)?;
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

pub(super) fn too_long() -> String {
    format!("a line is longer than {MAX_LINE} bytes")
}

pub(crate) fn unreadable(error: &io::Error) -> String {
    format!("cannot read the file: {error}")
}
