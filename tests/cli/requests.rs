//! A Rust program fills in the same request as the command line, and gets the same answer.

use marquetry::{Verdict, check, pack};
use serde_json::{Value, json};

use crate::support::Folder;

#[test]
fn the_library_and_the_program_agree_on_verdict_and_document() {
    for (die, verdict, status) in [("10x7", Verdict::Done, 0), ("3x2", Verdict::Impossible, 1)] {
        let request = json!({"cores": {"core": ["a=4x3"]}, "packing": {"die": {"die": die}, "rules": {"margin": 0.5}}});
        let report = pack::run(&serde_json::from_value(request).unwrap(), &()).unwrap();
        let program = Folder::new().run(status, &format!("pack --core a=4x3 --die {die} --margin 0.5 --json"));
        assert_eq!(report.verdict, verdict);
        assert_eq!(serde_json::from_str::<Value>(report.document.unwrap().get()).unwrap(), program.json());
        assert_eq!(report.notes, Vec::from_iter(program.err.lines()));
    }
}

#[test]
fn nothing_that_a_request_states_is_dropped() {
    let read = serde_json::from_value::<pack::Request>;
    assert!(read(json!({"cores": {"lefs": []}})).unwrap_err().to_string().contains("unknown field `lefs`"));
    let both = read(json!({"aspect": "1..2", "packing": {"die": {"die": "9x9"}}})).unwrap();
    assert_eq!(pack::run(&both, &()).unwrap_err().to_string(), "--aspect cannot be used with --die");
    assert_eq!(check::run(&Default::default(), &()).unwrap_err().to_string(), "FILE is required");
}
