//! Splits a stream, gzipped or not, into lines without copying them.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

/// The size of the buffer, and so the longest line.
const BUFFER: usize = 1 << 16;
const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
const UTF8_MARK: &[u8] = &[0xef, 0xbb, 0xbf];

/// Calls `visit` with each line until it returns `Ok(false)`. Lines end in LF, CRLF or CR.
pub(super) fn for_each_line(
    source: &mut dyn Read,
    mut visit: impl FnMut(&[u8]) -> Result<bool, String>,
) -> Result<(), String> {
    let start = read_start(source)?;
    let compressed = start.starts_with(GZIP_MAGIC);
    let source = start.as_slice().chain(source);
    let mut source: Box<dyn Read> =
        if compressed { Box::new(MultiGzDecoder::new(source)) } else { Box::new(source) };

    let start = read_start(&mut source)?;
    if start.starts_with(&[0xff, 0xfe]) || start.starts_with(&[0xfe, 0xff]) {
        return Err("the file is UTF-16; save it as UTF-8".into());
    }
    let mut source = start.strip_prefix(UTF8_MARK).unwrap_or(&start).chain(source);

    let mut buffer = vec![0; BUFFER];
    let mut filled = 0;
    let mut after_return = false;
    loop {
        let count = match source.read(&mut buffer[filled..]) {
            Ok(count) => count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(unreadable(&error)),
        };
        if count == 0 {
            return if filled > 0 { visit(&buffer[..filled]).map(drop) } else { Ok(()) };
        }
        filled += count;
        let mut rest = &buffer[..filled];
        while let Some(end) = rest.iter().position(|&byte| byte == b'\n' || byte == b'\r') {
            let second_half_of_crlf = after_return && end == 0 && rest[0] == b'\n';
            after_return = rest[end] == b'\r';
            if !second_half_of_crlf && !visit(&rest[..end])? {
                // Only the end of a gzip stream has the checksum that reveals damage.
                let mut tail = source.take(if compressed { BUFFER as u64 } else { 0 });
                return io::copy(&mut tail, &mut io::sink()).map(drop).map_err(|e| unreadable(&e));
            }
            rest = &rest[end + 1..];
        }
        let kept = rest.len();
        if kept == BUFFER {
            return Err(format!("a line is longer than {BUFFER} bytes"));
        }
        buffer.copy_within(filled - kept..filled, 0);
        filled = kept;
    }
}

fn read_start(source: &mut dyn Read) -> Result<Vec<u8>, String> {
    let mut start = Vec::new();
    source.take(3).read_to_end(&mut start).map_err(|error| unreadable(&error))?;
    Ok(start)
}

pub(super) fn unreadable(error: &io::Error) -> String {
    format!("cannot read the file: {error}")
}
