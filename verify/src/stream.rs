//! Reads the numbers and lists of a proof.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::{Checked, Error, require};

const MAGIC: &str = "prizecut proof ";
const VERSION: u32 = 1;
/// The last byte, with which no number can end.
const END: u8 = 0xff;
const CUT_SHORT: &str = "the proof is cut short";
const BUFFER: usize = 1 << 16;

pub struct Stream(BufReader<MultiGzDecoder<File>>);

impl Stream {
    /// Opens a proof for an instance with so many vertices and edges. It is unpacked once in
    /// advance, so that damage or an absurd length is found before any step is checked.
    pub fn open(path: &Path, size: usize) -> Result<Self, Error> {
        let bad = |reason: &dyn std::fmt::Display| {
            Error::BadInput(format!("{}: {reason}", path.display()))
        };
        let start = |mut file: File| {
            file.rewind().map_err(|error| bad(&error))?;
            let mut own = Self(BufReader::with_capacity(BUFFER, MultiGzDecoder::new(file)));
            let mut line = String::new();
            let _ = own.0.by_ref().take(30).read_line(&mut line);
            match line.strip_prefix(MAGIC).and_then(|rest| rest.strip_suffix('\n')?.parse().ok()) {
                Some(VERSION) => Ok(own),
                Some(version) => {
                    Err(bad(&format!("it has format {version}, and this checker reads {VERSION}")))
                }
                None => Err(Error::Rejected("this is no proof, or its start is damaged".into())),
            }
        };
        let file = File::open(path).map_err(|error| bad(&error))?;
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file());
        let length = metadata.ok_or_else(|| bad(&"it is not a plain file"))?.len();
        let mut first = start(file)?;
        first.skim((1 << 20) + 64 * size as u64 + 100 * length).map_err(Error::Rejected)?;
        start(first.0.into_inner().into_inner())
    }

    fn skim(&mut self, most: u64) -> Checked {
        let (mut total, mut last) = (0, 0);
        while let bytes @ &[.., end] = self.fill()? {
            let length = bytes.len();
            (total, last) = (total + length as u64, end);
            require!(total <= most, "the proof is absurdly long: it expands more than 100-fold");
            self.0.consume(length);
        }
        require!(last == END, "{CUT_SHORT}");
        Ok(())
    }

    fn fill(&mut self) -> Checked<&[u8]> {
        self.0.fill_buf().map_err(|error| format!("the proof is damaged or cut short: {error}"))
    }

    #[inline]
    fn byte(&mut self) -> Checked<u8> {
        let byte = match self.0.buffer().first() {
            Some(&byte) => byte,
            None => *self.fill()?.first().ok_or(CUT_SHORT)?,
        };
        self.0.consume(1);
        Ok(byte)
    }

    /// A number below 2^63: seven bits in each byte, lowest first, and the eighth if more follow.
    #[inline]
    pub fn number(&mut self) -> Checked<u64> {
        let mut number = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err("a number is too large".into())
    }

    #[inline]
    pub fn amount(&mut self) -> Checked<i128> {
        self.number().map(i128::from)
    }

    /// The length of a list, or the place of an item. It is below 2^31.
    #[inline]
    pub fn index(&mut self) -> Checked<usize> {
        let index = self.number()?;
        require!(index < 1 << 31, "{index} is too large for a length or an index");
        Ok(index as usize)
    }

    /// Distinct items in ascending order, each as the number of items skipped since the last.
    /// `check` must refuse those that are out of range.
    pub fn set(&mut self, check: impl Fn(usize) -> Checked<usize>) -> Checked<Vec<usize>> {
        let mut items = Vec::new();
        for _ in 0..self.index()? {
            items.push(check(items.last().map_or(0, |last| last + 1) + self.index()?)?);
        }
        Ok(items)
    }

    pub fn name(&mut self) -> Checked<String> {
        let length = self.index()?;
        require!((1..=200).contains(&length), "a name has {length} bytes");
        let bytes = (0..length).map(|_| self.byte()).collect::<Checked<Vec<u8>>>()?;
        Ok(String::from_utf8_lossy(&bytes).into())
    }

    pub fn finish(mut self) -> Checked {
        require!(
            self.byte()? == END && self.fill()?.is_empty(),
            "the proof goes on after its last step"
        );
        Ok(())
    }
}
