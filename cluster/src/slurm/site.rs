//! The limits that a site sets.

use std::process::Command;

use super::{Slurm, options};
use crate::Error;

impl Slurm<'_> {
    /// The longest that a task may run, by its partition and the user's options. `None` if unlimited.
    pub fn max_minutes(&self) -> Result<Option<u64>, Error> {
        let wanted = self.options.partitions();
        let is_wanted = |line: &&str| match &wanted {
            Some(names) => names.split(',').any(|name| field(line, "PartitionName") == Some(name)),
            None => field(line, "Default") == Some("YES"),
        };
        let listing = self.show("partition")?;
        let limits = listing.lines().filter(is_wanted).map(|line| field(line, "MaxTime"));
        let limits = limits.map(|time| time.and_then(options::minutes).unwrap_or(u64::MAX));
        // A longer task than one of the partitions allows does not run there, and with
        // `EnforcePartLimits=ALL` nowhere. But a user who gives a time may know that.
        let limit = if self.options.minutes().is_some() { limits.max() } else { limits.min() };
        match (self.options.minutes(), limit.filter(|&limit| limit < u64::MAX)) {
            (Some(own), Some(limit)) if own > limit => Err(Error::Input(format!(
                "the options for sbatch ask for {own} minutes, and the partition's MaxTime is {limit}"
            ))),
            (own, limit) => Ok(own.or(limit)),
        }
    }

    /// The most tasks in one array.
    pub(super) fn max_array_size(&self) -> Result<usize, Error> {
        let config = self.show("config")?;
        let values = |name: &'static str| {
            config.split(name).skip(1).filter_map(|rest| {
                let value = rest.trim_start_matches([' ', '=']);
                value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
            })
        };
        let limit = ["MaxArraySize", "max_array_tasks"].into_iter().flat_map(values).min();
        limit
            .filter(|&limit| limit > 0)
            .ok_or_else(|| Error::System("this Slurm allows no job arrays".into()))
    }

    /// What `scontrol` shows on the clusters that jobs may go to. It takes one at a time.
    fn show(&self, entity: &str) -> Result<String, Error> {
        let clusters = self.options.clusters().filter(|names| names != "all").unwrap_or_default();
        let show = |cluster| {
            let mut command = Command::new("scontrol");
            self.ask(super::on(&mut command, cluster).args(["--all", "--oneliner", "show", entity]))
        };
        clusters.split(',').map(show).collect()
    }
}

fn field<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    line.split_whitespace().find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
}
