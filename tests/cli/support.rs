//! A scratch folder with a copy of the fixtures, and the program run in it.

#[path = "../../formats/tests/shapes/mod.rs"]
mod shapes;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;
use serde_json::Value;
pub use shapes::{rect, reference};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// The fixtures' technology, macros and layouts.
pub const CORES: &str = "--lef fixtures/tech.lef --lef fixtures/cores.lef --gds fixtures/cores.gds";
pub const ARM: &str = "--cores fixtures/arm-cores.csv";

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::create_dir(folder.path("fixtures")).unwrap();
        for file in fs::read_dir(Path::new(ROOT).join("fixtures")).unwrap().map(Result::unwrap) {
            if file.path().is_file() {
                fs::copy(file.path(), folder.path("fixtures").join(file.file_name())).unwrap();
            }
        }
        folder
    }

    /// A new folder that also has this file.
    pub fn with_file(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    /// The names in the folder, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).sorted().collect()
    }

    /// The files under a folder with their contents, but for the records of a batch.
    pub fn tree(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(self.path(name)).unwrap().map(Result::unwrap) {
            let own = entry.file_name().into_string().unwrap();
            if entry.path().is_file() {
                files.insert(own, fs::read(entry.path()).unwrap());
            } else if own != ".marquetry" {
                let inner = self.tree(&format!("{name}/{own}"));
                files.extend(inner.into_iter().map(|(path, bytes)| (format!("{own}/{path}"), bytes)));
            }
        }
        files
    }

    /// Words are separated by spaces. `~` stands for a space within one.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_marquetry"));
        command.args(line.split_whitespace().map(|word| word.replace('~', " "))).current_dir(self.0.path());
        command
    }

    /// Runs the program, which must end with `status`.
    #[track_caller]
    pub fn run(&self, status: i32, line: &str) -> Run {
        Run::of(self.command(line), status)
    }

    /// A script for `sh`, in which `"$0" "$@"` is the program with these words.
    pub fn shell(&self, script: &str, line: &str) -> Command {
        let program = self.command(line);
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).arg(program.get_program()).args(program.get_args()).current_dir(self.0.path());
        shell
    }

    /// The JSON that the program prints with `--json`. It must succeed.
    #[track_caller]
    pub fn answer(&self, line: &str) -> Value {
        self.run(0, &format!("{line} --json")).json()
    }

    /// Why the program finds no solution: the `status` that it prints with `--json`.
    #[track_caller]
    pub fn failure(&self, line: &str) -> Value {
        self.run(1, &format!("{line} --json")).json()["status"].take()
    }

    /// The program must end with the status of bad input, 2, and give this cause.
    #[track_caller]
    pub fn refuses(&self, line: &str, cause: &str) -> Run {
        let run = self.run(2, line);
        run.says(cause);
        run
    }

    /// The file must hold `text`.
    #[track_caller]
    pub fn holds(&self, name: &str, text: &str) -> &Self {
        let whole = self.text(name);
        assert!(whole.contains(text), "{text:?} is not in {name}:\n{whole}");
        self
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }
}

impl Run {
    /// The command must end with `status`.
    #[track_caller]
    pub fn of(mut command: Command, status: i32) -> Self {
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{command:?}\n{out}\n{err}");
        Self { out, err }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    /// Standard error must hold `text`.
    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.err.contains(text), "{text:?} is not in {self:#?}");
        self
    }

    /// Standard output must hold `text`.
    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert!(self.out.contains(text), "{text:?} is not in {self:#?}");
        self
    }
}

/// The value of `key` in each object of an array.
pub fn column(array: &Value, key: &str) -> Value {
    items(array).map(|object| object[key].clone()).collect()
}

pub fn block(name: &str, statements: &str) -> String {
    format!("MACRO {name}\n  CLASS BLOCK ;\n  {statements}\nEND {name}\n")
}

/// A GDS file in nanometres.
pub fn gds(cells: Vec<(&str, Vec<gds21::GdsElement>)>) -> Vec<u8> {
    shapes::encode(1.0, cells)
}

/// The fixtures' technology, with the cells and the small memories of their design.
pub const SOC: &str = "--lef fixtures/tech.lef --lef fixtures/soc.lef";

/// A DEF in nanometres. Rows fill a square of `side` microns, and the die reaches 10 um further up and right.
pub fn design(side: i64, components: &[impl AsRef<str>], rest: &str) -> String {
    let row = |row| format!("ROW r{row} row 0 {} N DO {} BY 1 STEP 500 0 ;\n", 2500 * row, 2 * side);
    let rows: String = (0..side * 2 / 5).map(row).collect();
    let die = 1000 * (side + 10);
    let components: String = components.iter().map(|each| format!("- {} ;\n", each.as_ref())).collect();
    format!(
        "DESIGN a ;\nUNITS DISTANCE MICRONS 1000 ;\nDIEAREA ( 0 0 ) ( {die} {die} ) ;\n{rows}\
         COMPONENTS 1 ;\n{components}END COMPONENTS\n{rest}\nEND DESIGN\n"
    )
}

/// Tracks that the pins of the small memories meet only after a shift.
pub const TRACKS: &str = "TRACKS X 250 DO 999 STEP 500 LAYER m2 ;\nTRACKS Y 500 DO 999 STEP 1000 LAYER m3 ;";

/// The values of these keys in each object of an array.
pub fn pick(array: &Value, keys: &[&str]) -> Value {
    items(array).map(|object| keys.iter().map(|&key| object[key].clone()).collect::<Value>()).collect()
}

/// The items of an array.
pub fn items(array: &Value) -> std::slice::Iter<'_, Value> {
    array.as_array().unwrap().iter()
}

/// The object with `key` set to `value`.
pub fn with(mut object: Value, key: &str, value: impl Into<Value>) -> Value {
    object[key] = value.into();
    object
}

/// Each value of `expected` is in `found`, whose objects may have further keys.
#[track_caller]
pub fn assert_includes(found: &Value, expected: Value) {
    match (found, expected) {
        (Value::Object(_), Value::Object(expected)) => {
            for (key, value) in expected {
                assert_includes(&found[key], value);
            }
        }
        (Value::Array(found), Value::Array(expected)) if found.len() == expected.len() => {
            for (found, expected) in found.iter().zip(expected) {
                assert_includes(found, expected);
            }
        }
        (_, expected) => assert_eq!(*found, expected),
    }
}

/// Sends a signal such as `-INT` to a child.
#[cfg(unix)]
pub fn send(signal: &str, child: &std::process::Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap().success());
}
