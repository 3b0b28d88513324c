//! Lists the web app's files for the `app` function to embed, so that building needs no Node.

use std::{
    env, fs,
    hash::{DefaultHasher, Hash, Hasher},
    io,
    path::{Path, PathBuf},
};

const APP: &str = "app";
/// Served file by file. The other folders reach a browser inside an entry file.
const FOLDERS: [&str; 2] = ["parts", "screens"];
/// Each entry file, and how a line of it that names a part begins.
const ENTRIES: [(&str, &str); 2] = [("main.js", "export * from \""), ("main.css", "@import \"")];

fn read(name: &str) -> io::Result<String> {
    fs::read_to_string(Path::new(APP).join(name))
}

/// Parts that are joined share one scope, so they need no imports.
fn without_imports(source: &str) -> String {
    let mut is_import = false;
    let kept = source.lines().filter(|line| {
        let is_dropped = is_import || line.starts_with("import ");
        is_import = is_dropped && !line.ends_with(';');
        !is_dropped
    });
    kept.flat_map(|line| [line, "\n"]).collect()
}

/// The entry file with each part in the place that names it, because every request is an invocation.
fn joined(entry: &str, inclusion: &str) -> io::Result<String> {
    let expand = |line: &str| match line.strip_prefix(inclusion).and_then(|rest| rest.strip_suffix("\";")) {
        Some(part) => read(part).map(|source| without_imports(&source)),
        None => Ok(format!("{line}\n")),
    };
    without_imports(&read(entry)?).lines().map(expand).collect()
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={APP}");
    let mut assets = Vec::new();
    for (entry, inclusion) in ENTRIES {
        assets.push((entry.to_owned(), joined(entry, inclusion)?));
    }
    for folder in FOLDERS {
        for file in fs::read_dir(Path::new(APP).join(folder))? {
            let name = format!("{folder}/{}", file?.file_name().display());
            if name.ends_with(".js") {
                assets.push((name.clone(), read(&name)?));
            }
        }
    }
    assets.sort();
    let mut version = DefaultHasher::new();
    assets.hash(&mut version);
    let code = format!(
        "const VERSION: &str = \"{:016x}\";\nstatic ASSETS: &[(&str, &str)] = &{assets:?};\n",
        version.finish()
    );
    fs::write(PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("assets.rs"), code)
}
