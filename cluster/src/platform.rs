//! What only a Unix system can do. Elsewhere each function fails, and says so.

use std::io;

pub use own::make_executable;
pub(crate) use own::read_from_start;

/// The error for running studies or many jobs on another system.
pub fn unsupported() -> io::Error {
    let cause =
        "studies, tuning and searches with many jobs need a Unix system, such as Linux or WSL";
    io::Error::new(io::ErrorKind::Unsupported, cause)
}

#[cfg(unix)]
mod own {
    use std::fs::{File, Permissions};
    use std::io;
    use std::os::unix::fs::{FileExt, PermissionsExt};
    use std::path::Path;

    /// Lets those who may read a file run it.
    pub fn make_executable(path: &Path) -> io::Result<()> {
        let mode = path.metadata()?.permissions().mode();
        std::fs::set_permissions(path, Permissions::from_mode(mode | (mode & 0o444) >> 2))
    }

    /// Leaves the file's position alone, which another process may share.
    pub fn read_from_start(file: &File, bytes: &mut [u8]) -> io::Result<()> {
        file.read_exact_at(bytes, 0)
    }
}

#[cfg(not(unix))]
mod own {
    use std::io;

    /// Fails.
    pub fn make_executable(_: &std::path::Path) -> io::Result<()> {
        Err(super::unsupported())
    }

    pub fn read_from_start(_: &std::fs::File, _: &mut [u8]) -> io::Result<()> {
        Err(super::unsupported())
    }
}
