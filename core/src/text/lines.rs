//! Splits a stream into lines without copying them.

use std::io::{self, Read};

use super::source::{MAX_LINE, open, too_long, unreadable};

const FIRST_BUFFER: usize = 1 << 16;

/// Calls `visit` with each line until it returns `Ok(false)`. Lines end in LF, CRLF or CR.
pub(crate) fn for_each_line(
    source: &mut dyn Read,
    mut visit: impl FnMut(&[u8]) -> Result<bool, String>,
) -> Result<(), String> {
    let (mut source, compressed) = open(source).map_err(|error| unreadable(&error))?;
    let mut buffer = vec![0; FIRST_BUFFER];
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
                let mut tail = source.take(if compressed { MAX_LINE as u64 } else { 0 });
                return io::copy(&mut tail, &mut io::sink()).map(drop).map_err(|e| unreadable(&e));
            }
            rest = &rest[end + 1..];
        }
        let kept = rest.len();
        if kept == MAX_LINE {
            return Err(too_long());
        } else if kept == buffer.len() {
            buffer.resize(2 * kept, 0);
        }
        buffer.copy_within(filled - kept..filled, 0);
        filled = kept;
    }
}
