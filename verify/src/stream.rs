//! Reads the numbers and lists of a proof.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::{Checked, Error, require};

const MAGIC: &str = "prizecut proof ";
const VERSION: u32 = 2;
/// The last byte, with which no number can end.
const END: u8 = 0xff;
const CUT_SHORT: &str = "the proof is cut short";

pub struct Stream {
    bytes: BufReader<MultiGzDecoder<File>>,
    pub version: u32,
    /// The unpacked bytes that have been read.
    pub position: u64,
}

impl Stream {
    /// Opens a proof for an instance with so many vertices and edges. It is unpacked once in
    /// advance, so that damage or an absurd length is found before any step is checked.
    pub fn open(path: &Path, size: usize) -> Result<Self, Error> {
        let bad = |reason: &dyn Display| Error::BadInput(format!("{}: {reason}", path.display()));
        let start = |mut file: File| {
            file.rewind().map_err(|error| bad(&error))?;
            let mut bytes = BufReader::with_capacity(1 << 16, MultiGzDecoder::new(file));
            let mut line = String::new();
            let _ = bytes.by_ref().take(30).read_line(&mut line);
            match line.strip_prefix(MAGIC).and_then(|rest| rest.strip_suffix('\n')?.parse().ok()) {
                Some(version @ 1..=VERSION) => Ok(Self { bytes, version, position: 0 }),
                Some(other) => Err(bad(&format!("it has format {other}, not 1 to {VERSION}"))),
                None => Err(Error::Rejected("this is no proof, or its start is damaged".into())),
            }
        };
        let file = File::open(path).map_err(|error| bad(&error))?;
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file());
        let length = metadata.ok_or_else(|| bad(&"it is not a plain file"))?.len();
        let mut first = start(file)?;
        first.skim((1 << 20) + 64 * size as u64 + 100 * length).map_err(Error::Rejected)?;
        start(first.bytes.into_inner().into_inner())
    }

    fn skim(&mut self, most: u64) -> Checked {
        let mut last = 0;
        while let &[.., end] = self.fill()? {
            last = end;
            self.skip(self.bytes.buffer().len() as u64)?;
            require!(self.position <= most, "the proof is absurdly long once it is unpacked");
        }
        (last == END).then_some(()).ok_or(CUT_SHORT.into())
    }

    pub fn skip(&mut self, length: u64) -> Checked {
        let end = self.position + length;
        while self.position < end {
            let step = (end - self.position).min(self.fill()?.len() as u64);
            require!(step > 0, "{CUT_SHORT}");
            self.bytes.consume(step as usize);
            self.position += step;
        }
        Ok(())
    }

    fn fill(&mut self) -> Checked<&[u8]> {
        self.bytes.fill_buf().map_err(|error| format!("the proof is damaged or cut short: {error}"))
    }

    #[inline]
    fn byte(&mut self) -> Checked<u8> {
        let byte = match self.bytes.buffer().first() {
            Some(&byte) => byte,
            None => *self.fill()?.first().ok_or(CUT_SHORT)?,
        };
        self.bytes.consume(1);
        self.position += 1;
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
        (index < 1 << 31).then_some(index as usize).ok_or_else(|| format!("{index} is too large"))
    }

    /// The length of a list that format 1 does not have.
    pub fn newer_length(&mut self) -> Checked<usize> {
        if self.version < 2 { Ok(0) } else { self.index() }
    }

    /// Distinct items in ascending order, each as the number of items skipped since the last.
    /// `check` must refuse those that are out of range.
    pub fn set(&mut self, mut check: impl FnMut(usize) -> Checked<usize>) -> Checked<Vec<usize>> {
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
        require!(self.byte()? == END && self.fill()?.is_empty(), "the proof goes on after its end");
        Ok(())
    }
}
