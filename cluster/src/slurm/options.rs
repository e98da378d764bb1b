//! Reads what the user asks of `sbatch`, by option or by environment.

/// Arguments for `sbatch`.
#[derive(Clone, Copy)]
pub(super) struct Options<'a>(pub &'a [String]);

impl Options<'_> {
    /// The last value of an option. As for `sbatch`, the first `least` letters of its name will do.
    fn value(self, letter: &str, name: &str, least: usize) -> Option<String> {
        let (mut arguments, mut found) = (self.0.iter().map(String::as_str), None);
        while let Some(argument) = arguments.next() {
            let attached = match argument.strip_prefix("--") {
                Some(long) => {
                    let (key, value) = long.split_once('=').unwrap_or((long, ""));
                    (key.len() >= least && name.starts_with(key)).then_some(value)
                }
                None => argument.strip_prefix(letter),
            };
            match attached {
                Some("") => found = arguments.next(),
                Some(value) => found = Some(value),
                None => {}
            }
        }
        found.map(|value| value.trim().into())
    }

    /// A list with commas, or `None` for the site's default.
    pub fn partitions(self) -> Option<String> {
        self.value("-p", "partition", 4).or_else(|| variable("SBATCH_PARTITION"))
    }

    /// A list with commas, or `None` for this cluster.
    pub fn clusters(self) -> Option<String> {
        let from_environment =
            || variable("SBATCH_CLUSTERS").or_else(|| variable("SLURM_CLUSTERS"));
        self.value("-M", "clusters", 7).or_else(from_environment)
    }

    /// The time that the options give every task.
    pub fn minutes(self) -> Option<u64> {
        minutes(&self.value("-t", "time", 4)?)
    }

    /// Whether they ask for memory. `sbatch` refuses two ways of doing that.
    pub fn has_memory(self) -> bool {
        self.0.iter().any(|option| option.starts_with("--mem") && !option.starts_with("--mem-b"))
    }
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// A time in any of Slurm's notations, rounded up as Slurm does. `None` if it is unlimited.
pub(super) fn minutes(text: &str) -> Option<u64> {
    let (days, clock) =
        text.split_once('-').map_or((None, text), |(days, rest)| (Some(days), rest));
    let number = |text: &str| text.parse::<u32>().ok().map(u64::from);
    let fields: Vec<u64> = clock.split(':').map(number).collect::<Option<_>>()?;
    let units: &[u64] = if days.is_some() || fields.len() == 3 { &[3600, 60, 1] } else { &[60, 1] };
    let seconds: u64 = fields.iter().zip(units).map(|(field, unit)| field * unit).sum();
    Some((86_400 * days.map_or(Some(0), number)? + seconds).div_ceil(60)).filter(|&time| time > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_all_six_notations() {
        let times = ["90", "1:30", "2:00:00", "1-2", "1-0:05", "1-00:00:01", "UNLIMITED", "0"];
        let expected = [90, 2, 120, 1560, 1445, 1441].map(Some);
        assert_eq!(times.map(minutes)[..], [&expected[..], &[None, None]].concat());
    }

    #[test]
    fn an_option_is_found_however_it_is_spelt() {
        for text in
            ["-plong", "-p long", "--partition=long", "--part long", "-p a --partition long"]
        {
            let arguments: Vec<String> = text.split(' ').map(String::from).collect();
            assert_eq!(Options(&arguments).partitions().as_deref(), Some("long"), "{text}");
        }
        let others = ["--time-min=5", "--mem-bind=local", "--parsable"].map(String::from);
        assert!(Options(&others).minutes().is_none() && !Options(&others).has_memory());
    }
}
