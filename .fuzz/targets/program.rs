//! Runs the whole program on an input, with no time to search: import, the start of an engine, the check and a writer.

use std::path::Path;
use std::sync::Once;
use std::{env, fs, process};

/// The first byte picks one of the `lines`. The rest is its file `in.*`, or has a line for each of its `{}`.
pub fn run(lines: &[&str], bytes: &[u8]) {
    static START: Once = Once::new();
    START.call_once(|| {
        let folder = env::temp_dir().join(format!("marquetry-fuzz-{}", process::id()));
        fs::create_dir_all(&folder).unwrap();
        for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures")).unwrap().flatten() {
            let _ = fs::copy(file.path(), folder.join(file.file_name()));
        }
        env::set_current_dir(folder).unwrap();
    });
    let Some((&pick, rest)) = bytes.split_first() else { return };
    let line = lines[usize::from(pick.wrapping_sub(b'a')) % lines.len()];
    let text = String::from_utf8_lossy(rest);
    let mut values = text.split('\n');
    let mut words = vec!["marquetry".to_owned()];
    for word in line.split(' ') {
        if word.starts_with("in.") {
            fs::write(word, rest).unwrap();
        }
        match word.strip_suffix("{}") {
            Some(flag) => {
                words.extend(values.next().filter(|value| !value.is_empty()).map(|value| [flag, value].concat()))
            }
            None => words.push(word.into()),
        }
    }
    if !["lib", "check", "device"].contains(&&*words[1]) {
        words.extend(["--effort=quick", "--time-limit=0"].map(String::from));
    }
    words.push("-oout.json".into());
    if let Err(message) = marquetry::run_job(&Vec::from_iter(words.iter().map(String::as_str))) {
        assert!(!message.contains("bug in Marquetry"), "{message}");
    }
}
