//! Files are written whole or not at all.

use std::io::Write;
use std::path::Path;

use super::Problem;

/// Writes beside the file and then renames. The file's permissions are kept, and a link is replaced, not followed.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    let write = || -> std::io::Result<()> {
        let mut builder = tempfile::Builder::new();
        // A temporary file is private; the result should get the user's usual permissions.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file =
            builder.prefix(".faultnet").tempfile_in(path.parent().filter(|it| *it != "").unwrap_or(Path::new(".")))?;
        file.write_all(bytes)?;
        if let Some(existing) = path.symlink_metadata().ok().filter(|it| it.is_file()) {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| Problem::in_file("io", path, format!("cannot write {}: {}", path.display(), error.kind())))
}

/// Writes to a path that the user named, which may be a link, a pipe or a device.
pub(crate) fn write_named(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    if path.metadata().is_ok_and(|it| !it.is_file()) {
        return std::fs::write(path, bytes)
            .map_err(|error| Problem::in_file("io", path, format!("cannot write {}: {error}", path.display())));
    }
    write_whole(&path.canonicalize().unwrap_or_else(|_| path.to_owned()), bytes)
}

/// A file name made from a name in a model. It has no separator, and does not start with a dot.
pub(crate) fn file_stem(name: &str) -> String {
    const LONGEST: usize = 50;
    let safe = name
        .replace("::", ".")
        .chars()
        .map(|it| if it.is_alphanumeric() || "._-".contains(it) { it } else { '_' })
        .collect::<Vec<_>>();
    let tail: String = safe[safe.len().saturating_sub(LONGEST)..].iter().collect();
    if safe.len() <= LONGEST {
        return tail.trim_start_matches('.').to_owned();
    }
    format!("{:08x}-{tail}", name.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())))
}

/// Makes a folder below a project's, and refuses one that a link leads out of it.
pub(crate) fn folder_inside(project: &Path, relative: &Path) -> Result<std::path::PathBuf, Problem> {
    let folder = project.join(relative);
    let failed = |why: String| Problem::in_file("io", &folder, format!("cannot write to {}: {why}", folder.display()));
    let real = |path: &Path| path.canonicalize().map_err(|error| failed(error.to_string()));
    if !real(folder.ancestors().find(|it| it.exists()).unwrap_or(project))?.starts_with(real(project)?) {
        return Err(failed("a link leads out of the project".into()));
    }
    std::fs::create_dir_all(&folder).map_err(|error| failed(error.to_string()))?;
    Ok(folder)
}
