//! The STP format of SteinLib, the 11th DIMACS Challenge and PACE 2018.

mod keywords;
mod limits;
mod plain;
mod read;
mod statement;
mod words;
mod write;

pub use read::{load, parse, read};
pub use write::write;
