//! `marquetry explore --shard` and `--merge`.

use crate::support::{ARM, Folder};

const SMALL: &str = "explore --die 10x7 --core a=4x3 --core b=2x2";

fn outputs(name: &str) -> String {
    ["csv", "json", "jsonl", "html"].map(|kind| format!("-o {name}/all.{kind}")).join(" ")
}

#[test]
fn any_number_of_shards_merges_to_the_bytes_of_one_machine() {
    let folder = Folder::new();
    let line = format!("explore {ARM} --die 23mmx23mm --all --effort quick");
    folder.write("whole/_", "").write("merged/_", "");
    let whole = folder.run(0, &format!("{line} {}", outputs("whole")));
    for count in [2, 4] {
        let shard = |number| {
            let run = folder.run(0, &format!("{line} --shard {number}/{count} --threads {number} -o {number}.json.gz"));
            assert_eq!(run.err.contains("the table has 3 parts"), count == 4, "{run:?}");
            format!("{number}.json.gz")
        };
        let files: Vec<_> = (1..=count).rev().map(shard).collect();
        let merged = folder.run(0, &format!("{line} --merge {} {}", files.join(" "), outputs("merged")));
        assert!(merged.out == whole.out && folder.tree("whole") == folder.tree("merged"), "{count}");
    }
}

#[test]
fn the_papers_methods_merge_too_and_a_stopped_shard_makes_the_result_partial() {
    let folder = Folder::new();
    let line = format!("explore {ARM} --die 14mmx14mm --json");
    for method in ["corner", "onion --rotate type"] {
        (1..=2).for_each(|at| drop(folder.run(0, &format!("{line} --method {method} --shard {at}/2 -o {at}.json"))));
        let merged = folder.run(0, &format!("{line} --method {method} --merge 1.json 2.json"));
        assert!(merged.out == folder.run(0, &format!("{line} --method {method}")).out);
    }
    folder.run(0, &format!("{line} --shard 1/1 --time-limit 0.05 --effort thorough -o 1.json"));
    let merged = folder.run(0, &format!("{line} --effort thorough --merge 1.json"));
    assert_eq!(merged.says("a shard was stopped").json()["metrics"]["partial"], true);
}

#[test]
fn shards_that_do_not_belong_together_are_refused() {
    let folder = Folder::new();
    for (name, shard) in [("1", "1/2"), ("2", "2/2"), ("3", "2/3")] {
        folder.run(0, &format!("{SMALL} --shard {shard} -o {name}.json"));
    }
    let good = folder.json("1.json");
    let merge = |more: &str| folder.run(2, &format!("{SMALL} --merge {more}"));
    merge("2.json").says("these shards are missing: 1/2");
    merge("1.json 3.json").says("3.json: it is one of 3");
    folder.write("copy.json", folder.bytes("1.json"));
    merge("1.json copy.json").says("copy.json: it is shard 1/2, as 1.json is");
    for flag in ["--seed 1", "--halo 0.1", "--rotate none", "--count a=1..", "--effort quick", "--keep-out 0,0,1x1"] {
        merge(&format!("1.json 2.json {flag}")).says("1.json: it is a shard of another exploration");
    }
    merge("fixtures/layout.json").says("fixtures/layout.json");
    for (pointer, value, said) in [
        ("/version", 2, "this release reads version 1"),
        ("/rows/1/2/0/2", 9_000, "it is damaged"),
        ("/rows/1/2/0/0", 7, "it is damaged"),
        ("/rows/1/2/0/4", 0, "it is damaged"),
        ("/rows/1/1", 0, "does not suit its row"),
        ("/rows/1/0/0", 99, "the table has no row"),
    ] {
        let mut bad = good.clone();
        *bad.pointer_mut(pointer).unwrap() = value.into();
        folder.write("bad.json", bad.to_string());
        merge("bad.json 2.json").says(said);
    }
    folder.refuses(&format!("{SMALL} --shard 1/2 -o 1.csv"), "end the name in one of .json");
    folder.refuses(&format!("{SMALL} --shard 1/2 -o 1.json --maximize a"), "cannot be used with");
}
