//! Views of a search: a table of its nodes, and a page.

mod log;
mod page;

pub use log::NodeLog;
pub use page::SearchPage;

use prizecut_core::NodeEnd;

/// How a node ended, and what closed it.
fn outcome(end: NodeEnd) -> [&'static str; 2] {
    match end {
        NodeEnd::Branched => ["branched", ""],
        NodeEnd::Closed(by) => ["closed", by],
        _ => ["unfinished", ""],
    }
}
