//! Splits a stream into blocks of whole lines, which several threads can work on.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::sync::Mutex;
use std::time::Duration;

use super::source::{MAX_LINE, Opened, open, too_long, unreadable};
use crate::parallel;
use crate::parallel::lock;

const BLOCK: usize = 1 << 16;
/// Other threads help after so many blocks.
const SMALL_FILE: usize = 4;
/// More would only wait for the one that visits.
const MAX_THREADS: usize = 6;
/// While this many blocks wait to be visited, a thread pauses rather than read another.
const MAX_READY: usize = 32;
const PAUSE: Duration = Duration::from_micros(100);

/// The lines of a block, which end in LF, CRLF or CR.
pub(crate) fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', text);
        let (line, rest) = text.split_at(end.or((!text.is_empty()).then_some(text.len()))?);
        text = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
        Some(line)
    })
}

/// Calls `visit` with each block in order, until it returns `Ok(false)`. It also gets what
/// `prepare` has made of the block. Threads read and prepare blocks, and whichever finds the
/// visitor free shows it those that are next. No thread reads ahead of a block that `may_end` the
/// text.
pub(crate) fn for_each_block<P: Default + Send>(
    source: &mut (dyn Read + Send),
    may_end: fn(&[u8]) -> bool,
    prepare: impl Fn(&[u8], &mut P) + Sync,
    visit: impl FnMut(&[u8], &P) -> Result<bool, String> + Send,
) -> Result<(), String> {
    let Opened { source, compressed, .. } = open(source).map_err(|error| unreadable(&error))?;
    let reader = Mutex::new(Reader {
        source,
        rest: Vec::new(),
        blocks: 0,
        may_end,
        paused: false,
        end: None,
    });
    let visitor = Mutex::new(Visitor { visit, turn: 0, goes_on: Ok(true) });
    let shelf = Mutex::new(Shelf::default());
    let work = |blocks: usize| {
        for _ in 0..blocks {
            let (mut text, mut made) = lock(&shelf).spare.pop().unwrap_or_default();
            let Some(turn) = lock(&reader).read(&mut text) else { break };
            prepare(&text, &mut made);
            lock(&shelf).ready.insert(turn, (text, made));
            let mut goes_on = visitor.try_lock().map_or(true, |mut own| own.catch_up(&shelf));
            while goes_on && lock(&shelf).ready.len() >= MAX_READY {
                std::thread::sleep(PAUSE);
                goes_on = lock(&visitor).catch_up(&shelf);
            }
            if !goes_on {
                return;
            }
        }
        lock(&visitor).catch_up(&shelf);
    };
    work(SMALL_FILE);
    while lock(&reader).end.is_none() && lock(&visitor).goes_on == Ok(true) {
        lock(&reader).paused = false;
        parallel::at_most(MAX_THREADS, || {
            let helpers = 1..parallel::width(usize::MAX);
            parallel::beside(usize::MAX, || work(usize::MAX), helpers, |_| work(usize::MAX));
        });
    }
    let (goes_on, mut reader) = (lock(&visitor).goes_on.clone()?, lock(&reader));
    if goes_on || compressed { reader.finish() } else { Ok(()) }
}

struct Visitor<F> {
    visit: F,
    /// The number of the block that is to be visited next.
    turn: usize,
    goes_on: Result<bool, String>,
}

impl<F> Visitor<F> {
    /// Visits the blocks that are ready and next. Returns whether to read on.
    fn catch_up<P>(&mut self, shelf: &Mutex<Shelf<P>>) -> bool
    where
        F: FnMut(&[u8], &P) -> Result<bool, String>,
    {
        while self.goes_on == Ok(true) {
            let Some(block) = lock(shelf).ready.remove(&self.turn) else { return true };
            self.turn += 1;
            self.goes_on = (self.visit)(&block.0, &block.1);
            lock(shelf).spare.push(block);
        }
        false
    }
}

/// Blocks that no thread holds: their text, and what was made of it.
#[derive(Default)]
struct Shelf<P> {
    /// By their numbers.
    ready: BTreeMap<usize, (Vec<u8>, P)>,
    spare: Vec<(Vec<u8>, P)>,
}

struct Reader<'a> {
    source: Box<dyn Read + Send + 'a>,
    /// The start of a line that the last block had no end for.
    rest: Vec<u8>,
    blocks: usize,
    may_end: fn(&[u8]) -> bool,
    /// Whether the last block may end the text.
    paused: bool,
    /// How the stream ended. An error waits here until the blocks before it have been visited.
    end: Option<Result<(), String>>,
}

impl Reader<'_> {
    /// Makes `text` the next block and returns its number, if there is one.
    fn read(&mut self, text: &mut Vec<u8>) -> Option<usize> {
        if self.paused {
            return None;
        }
        text.clear();
        text.append(&mut self.rest);
        let turn = self.blocks;
        self.blocks += 1;
        while self.end.is_none() {
            let start = text.len();
            text.resize(start + BLOCK, 0);
            // One read only: a pipe may have the whole text, and yet stay open.
            let read = self.source.read(&mut text[start..]);
            text.truncate(start + *read.as_ref().unwrap_or(&0));
            match read {
                Ok(0) => {
                    self.end = Some(Ok(()));
                    return Some(turn);
                }
                Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                    self.end = Some(Err(unreadable(&error)))
                }
                _ => {}
            }
            // A CR at the very end may be half of a CRLF.
            let whole = text.strip_suffix(b"\r").unwrap_or(text);
            if let Some(last) = whole.iter().rposition(|&byte| byte == b'\n' || byte == b'\r') {
                self.rest.extend(text.drain(last + 1..));
                self.paused = (self.may_end)(text);
                return Some(turn);
            } else if text.len() >= MAX_LINE {
                self.end = Some(Err(too_long()));
            }
        }
        None
    }

    /// Reads a little further, since only the end of a gzip stream has the checksum that reveals
    /// damage.
    fn finish(&mut self) -> Result<(), String> {
        let mut tail = self.source.by_ref().take(MAX_LINE as u64);
        let read = || io::copy(&mut tail, &mut io::sink()).map(drop).map_err(|e| unreadable(&e));
        self.end.take().unwrap_or_else(read)
    }
}
