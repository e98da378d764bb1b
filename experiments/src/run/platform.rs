//! Process groups and signals, which only a Unix system has. Elsewhere no process is started.

pub(super) use own::{Group, was_terminated};

#[cfg(unix)]
mod own {
    use std::io;
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Command, ExitStatus};

    use rustix::process::{Pid, Signal, WaitOptions, kill_process_group, waitpid};

    /// A process, and those that it starts.
    #[derive(Clone, Copy)]
    pub struct Group(Pid);

    impl Group {
        /// With the id of its first process.
        pub fn start(command: &mut Command) -> io::Result<(Self, u32)> {
            let child = command.process_group(0).spawn()?;
            Ok((Self(Pid::from_child(&child)), child.id()))
        }

        /// It may have ended by itself just now.
        pub fn kill(self) {
            let _ = kill_process_group(self.0, Signal::KILL);
        }

        /// Waits for the process to end; or, with `None`, to be stopped or continued.
        pub fn next_change(self) -> io::Result<Option<ExitStatus>> {
            let options = WaitOptions::UNTRACED | WaitOptions::CONTINUED;
            let status =
                rustix::io::retry_on_intr(|| waitpid(Some(self.0), options))?.map(|own| own.1);
            let end = status.filter(|status| status.exited() || status.signaled());
            Ok(end.map(|status| ExitStatus::from_raw(status.as_raw())))
        }
    }

    /// Whether SIGKILL ended a process; or, unless `only_killed`, SIGTERM.
    pub fn was_terminated(status: ExitStatus, only_killed: bool) -> bool {
        let is = |signal: Signal| status.signal() == Some(signal.as_raw());
        is(Signal::KILL) || (is(Signal::TERM) && !only_killed)
    }
}

#[cfg(not(unix))]
mod own {
    use std::io;
    use std::process::{Command, ExitStatus};

    #[derive(Clone, Copy)]
    pub struct Group(std::convert::Infallible);

    impl Group {
        pub fn start(_: &mut Command) -> io::Result<(Self, u32)> {
            Err(prizecut_cluster::platform::unsupported())
        }

        pub fn kill(self) {
            match self.0 {}
        }

        pub fn next_change(self) -> io::Result<Option<ExitStatus>> {
            match self.0 {}
        }
    }

    pub fn was_terminated(_: ExitStatus, _: bool) -> bool {
        false
    }
}
