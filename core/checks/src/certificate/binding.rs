//! Chooses one of the proofs in a book: to bind its pages in order, or to go on with it.

use std::collections::BTreeMap;
use std::io;

use prizecut_graph::Cost;
use prizecut_model::internal::lock;

use super::book::Book;
use super::bytes::{Bytes, Step};
use super::shelf::{Ending, Page};

/// A large proof has about so many sections, which can be checked apart.
const SECTIONS: u64 = 512;
/// No section is meant to have fewer bytes, and none has less than this share of what it is meant to.
const MIN_SECTION: (u64, u64) = (1 << 14, 16);

/// The place after a page on the shelf; if that branches, on the side that includes or the other.
pub(super) type End = (usize, bool);

/// What can be proved from a page on.
#[derive(Clone, Copy, Default)]
struct Choice {
    bound: i64,
    /// How many pages that takes, and those that follow it.
    pages: usize,
    next: [Option<usize>; 2],
}

impl Page {
    /// How many pages follow it in a whole proof.
    fn sides(&self) -> usize {
        match self.ending {
            Ending::Close => 0,
            Ending::Pause => 1,
            Ending::Branch(..) => 2,
        }
    }
}

/// By page: the way on that has the highest `rank`. A page comes after the one that it follows, so
/// one pass from the last will do.
fn choose<R: Ord>(pages: &[Page], rank: impl Fn(Choice) -> R) -> Vec<Choice> {
    let mut choices = vec![Choice::default(); pages.len()];
    for (index, page) in pages.iter().enumerate().rev() {
        let next = choices[index].next;
        let below = next[..page.sides()]
            .iter()
            .map(|next| next.map_or_else(Choice::default, |own| choices[own]));
        let bound = below.clone().map(|own| own.bound).min().unwrap_or(0).max(page.lower);
        choices[index] =
            Choice { bound, pages: 1 + below.map(|own| own.pages).sum::<usize>(), next };
        let rival = choices[page.before].next[usize::from(page.includes)];
        if index > 0 && rival.is_none_or(|rival| rank(choices[rival]) < rank(choices[index])) {
            choices[page.before].next[usize::from(page.includes)] = Some(index);
        }
    }
    choices
}

impl Book {
    /// The least cutoff that any page assumes. The book proves no more than that.
    pub fn cutoff(&self) -> Cost {
        Cost::new(
            lock(&self.shelf)
                .pages
                .iter()
                .map(|page| page.cutoff)
                .fold(Cost::INFINITE.ticks(), i64::min),
        )
    }

    /// The best bound that the pages prove, if no tree beats their cutoff.
    pub fn bound(&self) -> Cost {
        Cost::new(choose(&lock(&self.shelf).pages, |own| own.bound)[0].bound)
    }

    /// Where the proof that has come furthest is open below some ends, the least bound first. A bound
    /// above `limit` closes a branch.
    pub fn open_ends(&self, mut ends: Vec<End>, limit: Cost) -> Vec<End> {
        let (pages, limit) = (&lock(&self.shelf).pages, limit.ticks());
        let (choices, mut open) = (choose(pages, |own| (own.bound > limit, own.pages)), Vec::new());
        while let Some(end @ (page, includes)) = ends.pop() {
            match choices[page].next[usize::from(includes)] {
                _ if choices[page].bound > limit => {}
                Some(next) => {
                    ends.extend([(next, false), (next, true)].into_iter().take(pages[next].sides()))
                }
                None => open.push(end),
            }
        }
        open.sort_by_key(|end| pages[end.0].lower);
        open
    }

    /// Hands `put` the packed steps that prove a bound. Adds the trusted ones to those by component.
    pub fn bind(
        &self,
        cutoff: Cost,
        put: &mut dyn FnMut(&[u8]) -> io::Result<()>,
        trusted: &mut BTreeMap<String, u64>,
    ) -> io::Result<()> {
        self.check()?;
        let (shelf, close) =
            (&mut *lock(&self.shelf), self.pack(Bytes::default().step(Step::Close))?);
        let mut choices = choose(&shelf.pages, |own| own.bound);
        // A branch that has no page, or needs none, is closed by the bound that it inherits.
        let mut lengths = vec![0; choices.len()];
        for (index, page) in shelf.pages.iter().enumerate().rev() {
            let next = &mut choices[index].next;
            *next = next.map(|own| own.filter(|_| page.lower < cutoff.ticks()));
            let below = next[..page.sides()].iter().map(|own| own.map_or(1, |own| lengths[own]));
            lengths[index] = page.length + below.sum::<u64>();
        }
        let most = (lengths[0] / SECTIONS).max(MIN_SECTION.0);
        // Each with whether it lies in a section, and whether a branch begins there.
        let mut open = vec![(choices[0].next[0], false, false)];
        while let Some((next, mut is_inside, is_branch)) = open.pop() {
            let Some(index) = next else {
                put(&close)?;
                continue;
            };
            if is_branch && !is_inside && (most / MIN_SECTION.1..=most).contains(&lengths[index]) {
                put(&self.pack(Bytes::default().step(Step::Section).number(lengths[index]))?)?;
                is_inside = true;
            }
            put(&shelf.read(index, false)?)?;
            let page = &shelf.pages[index];
            page.trusted
                .iter()
                .for_each(|(name, count)| *trusted.entry(name.clone()).or_default() += count);
            let sides = choices[index].next[..page.sides()].iter().rev();
            open.extend(sides.map(|&next| (next, is_inside, page.sides() == 2)));
        }
        Ok(())
    }
}
