//! The tests of the solver as a whole, in one binary so that HiGHS is linked once.
//!
//! `PRIZECUT_TEST_SCALE=10` runs ten times as many seeded cases.

mod audits;
mod certificates;
mod checkpoints;
mod cli;
mod clusters;
mod columns;
mod comparisons;
mod conformance;
mod exactness;
mod forgeries;
mod helpers;
mod limits;
mod maps;
mod networks;
mod numbers;
mod parallel;
mod pipelines;
mod problems;
mod rationals;
mod reading;
mod solutions;
mod splits;
mod stored;
mod studies;
mod tables;
mod tuning;
