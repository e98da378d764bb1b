//! The tests of the solver as a whole, in one binary so that HiGHS is linked once.
//!
//! `PRIZECUT_TEST_SCALE=10` runs ten times as many seeded cases.

mod accounts;
mod analyses;
mod audits;
mod certificates;
mod checkpoints;
mod cli;
#[cfg(unix)]
mod clusters;
mod columns;
#[cfg(unix)]
mod comparisons;
mod conformance;
mod exactness;
mod exports;
mod geojson;
mod helpers;
mod hubs;
mod limits;
mod maps;
mod networks;
mod numbers;
mod parallel;
mod pipelines;
mod planning;
mod problems;
mod rationals;
mod reading;
mod reports;
mod scheduler;
#[cfg(unix)]
mod sets;
mod solutions;
mod splits;
mod stored;
#[cfg(unix)]
mod studies;
mod tables;
#[cfg(unix)]
mod tuning;
mod two_readers;
mod untidy;
mod variants;
mod views;
mod workbooks;
