//! Reads single files of a remote repository at one commit, through the `git` on the PATH.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::Repository;
use crate::Error;

/// Runs git in a folder, and returns its output.
fn git(folder: &Path, arguments: &[&str], input: &str) -> Result<Vec<u8>, String> {
    let mut command = Command::new("git");
    // Within a hook, these would lead to the user's own repository.
    for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY"] {
        command.env_remove(name);
    }
    command.current_dir(folder).args(arguments).env("GIT_TERMINAL_PROMPT", "0");
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child =
        child.map_err(|error| format!("cannot run git, which fetches the sets: {error}"))?;
    let pipe = child.stdin.take();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || pipe.map(|mut pipe| pipe.write_all(input.as_bytes())));
        child.wait_with_output().map_err(|error| error.to_string())
    })?;
    match output.status.success() {
        true => Ok(output.stdout),
        false => {
            Err(Vec::from_iter(String::from_utf8_lossy(&output.stderr).split_whitespace())
                .join(" "))
        }
    }
}

/// The ids that git gives to the contents of some files in a folder.
pub(super) fn ids(folder: &Path, names: &[&str]) -> Result<Vec<String>, Error> {
    let arguments = [&["--git-dir=none", "hash-object", "--no-filters", "--"], names].concat();
    let output = if names.is_empty() { Ok(Vec::new()) } else { git(folder, &arguments, "") };
    let output = output.map_err(|cause| Error::system(folder, cause))?;
    Ok(String::from_utf8_lossy(&output).lines().map(String::from).collect())
}

/// A temporary clone that has the commit's folders, and only those files that were asked for.
pub(super) struct Clone<'a> {
    repository: &'a Repository,
    folder: TempDir,
}

impl<'a> Clone<'a> {
    pub fn new(repository: &'a Repository) -> Result<Self, Error> {
        let folder = TempDir::new().map_err(|error| Error::System(error.to_string()))?;
        let own = Self { repository, folder };
        own.run(&["init", "--quiet", "--bare"], "")?;
        own.run(&["remote", "add", "--", "origin", &repository.url], "")?;
        own.run(
            &[
                "fetch",
                "--quiet",
                "--no-tags",
                "--depth=1",
                "--filter=blob:none",
                "origin",
                &repository.commit,
            ],
            "",
        )?;
        Ok(own)
    }

    fn run(&self, arguments: &[&str], input: &str) -> Result<Vec<u8>, Error> {
        git(self.folder.path(), &[&["--git-dir=."], arguments].concat(), input).map_err(|cause| {
            Error::System(format!("cannot fetch from {}: {cause}", self.repository.url))
        })
    }

    /// The name and the id of each file in a folder.
    pub fn files(&self, folder: &str) -> Result<Vec<(String, String)>, Error> {
        let listing =
            self.run(&["ls-tree", "-z", &format!("{}:{folder}", self.repository.commit)], "")?;
        let file = |entry: &str| {
            let (head, name) = entry.split_once('\t')?;
            Some((name.to_owned(), head.split_once(" blob ")?.1.to_owned()))
        };
        Ok(String::from_utf8_lossy(&listing).split('\0').filter_map(file).collect())
    }

    /// The contents of some files, which are fetched together as git fetches what a partial clone lacks.
    pub fn read(&self, ids: &[&str]) -> Result<Vec<Vec<u8>>, Error> {
        let fetch = [
            "-c",
            "fetch.negotiationAlgorithm=noop",
            "fetch",
            "--quiet",
            "--no-tags",
            "--filter=blob:none",
            "--stdin",
            "origin",
        ];
        self.run(&fetch, &(ids.join("\n") + "\n"))?;
        ids.iter().map(|id| self.run(&["cat-file", "blob", id], "")).collect()
    }
}
