//! Manifests: patterns, sweeps and defaults, and what is refused before any job runs.

use serde_json::json;

use crate::support::{Folder, block, column};

const GOOD: &str = "job.good = { command = \"device list\" }\n";

#[test]
fn a_bad_manifest_is_refused_with_its_place_before_any_job_runs() {
    let folder = Folder::new();
    for (line, said) in [
        ("default.halo = 5", "m.toml:2:1: a manifest has no key `default`"),
        ("version = 2", "this release reads version 1"),
        ("defaults.hallo = 5", "m.toml:2:10: no command has the option `hallo`"),
        ("job.a = { command = 'pack', hallo = 5 }", "m.toml:2:29: `pack` has no option `hallo`"),
        ("job.a = { command = 'pack', hallo = 5 }", "the nearest name is `halo`"),
        ("job.a = { command = 'pack', sweep.hallo = [5] }", "`pack` has no option `hallo`"),
        ("job.a = { command = 'pack', sweep.halo = [] }", "the sweep of `halo` has no value"),
        ("job.a = { command = 'pack', threads = 2 }", "no option `threads`"),
        ("job.a = { die = '1x1' }", "the job `a` has no `command`"),
        ("job.a = { command = 'batch' }", "`batch` is no command that a job can run"),
        ("job.a = { command = 'pack', die = ['1x1', '2x2'] }", "`die` takes one value"),
        (
            "job.a = { command = 'pack', sweep.die = ['1x1', 'big'] }",
            "m.toml:2:35: the job `a-big`: invalid value 'big'",
        ),
        ("job.a = { command = 'place' }", "the job `a`: --def is required"),
        ("job.a = { command = 'lib', all = 1 }", "`all` is true or false"),
        ("job.a = { command = 'lib', formats = ['htlm'] }", "`htlm` is no format"),
        ("job.a = { command = 'lib', lef = 'ip/*.lef' }", "m.toml:2:28: no file matches `ip/*.lef`"),
        ("job.a = { command = 'lib', sweep.lef = '**/*.tlef' }", "no file matches `**/*.tlef`"),
        ("job.a = { command = 'lib', lef = '[.lef' }", "is no pattern"),
        ("job.a = { command = 'lib', output = '{jbo}.csv' }", "`{jbo}` stands for nothing"),
        ("job.a = { command = 'pack', split = true }", "only `explore` can be split"),
        ("job.a = { command = 'explore', maximize = 'x', split = true }", "cannot be used with"),
        ("job.a = { command = 'pack', sweep.halo = [1, 1] }", "two jobs are named `a-1`"),
        ("job.a = { command = 'pack', output = 'x.def', sweep.halo = [1, 2] }", "`a-1` and `a-2` both write x.def"),
        ("job.a = { command = 'lib', output = 'new/../build/./good.json' }", "`good` and `a` both write"),
        ("job.summary = { command = 'lib' }", "writes build/summary.json, which is the batch's own"),
        ("job.a = { command = 'check', file = '{out}/a.json' }", "the job `a` reads what it writes"),
        (
            "job.a = { command = 'family', file = 'fixtures/family.toml', output = '{product}.def' }\n\
             job.b = { command = 'pack', output = 'lite.def' }",
            "`a` and `b` both write lite.def",
        ),
    ] {
        folder.write("m.toml", format!("{GOOD}{line}\n")).run(2, "batch m.toml").says(said);
        assert_eq!(folder.names(), ["fixtures", "m.toml"], "{line}");
    }
    folder.write("m.toml", "[[job]]\ncommand = 'lib'").run(2, "batch m.toml").says("[job.NAME]");
    folder.write("m.toml", GOOD).run(2, "batch m.toml --halo 5").says("--halo: it is for a folder");
    folder.run(2, "batch m.toml --shard 0/2").says("from 1 to N");
    folder.run(2, "batch m.toml --shard 1/2 --merge").says("cannot be used with");
    folder.run(2, "batch nothing").says("nothing: cannot be read");
}

#[test]
fn defaults_apply_where_they_can_and_swept_files_come_beside_them() {
    let folder = Folder::new();
    let manifest = r#"
        [defaults]
        command = "pack"
        lef = "tech.lef"
        die = "9x9"
        halo = 1
        device = "xc7z020"
        formats = []
        [job.each]
        gds = "ip/{lef}.gds"
        sweep.lef = "ip/**/*.lef"
        [job.own]
        def = "a.def"
        count = { b = "{n}", a = "1..2" }
        sweep = { n = [3], halo = [2] }
        [job.xdc]
        command = "check"
        file = "-a.xdc"
        device = "xc7z010"
    "#;
    for name in ["ip/b c.lef", "ip/deep/er/a.lef", "ip/.hidden/c.lef", "ip/.d.lef"] {
        folder.write(name, "");
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.path("ip/deep/loop")).unwrap();
    let run = folder.write("m.toml", manifest).run(0, "batch m.toml --dry-run --json");
    folder
        .write("idle.toml", manifest.replace("halo = 1", "eta = 0.5"))
        .run(2, "batch idle.toml --dry-run")
        .says("idle.toml:6:9: the command of no job has the option `eta`");
    assert_eq!(column(&run.json()["jobs"], "job"), json!(["each-b_c", "each-a", "own-3-2", "xdc"]));
    let commands = [
        "marquetry pack --lef=tech.lef --die=9x9 --halo=1 '--gds=ip/b c.gds' '--lef=ip/b c.lef'",
        "marquetry pack --lef=tech.lef --die=9x9 --halo=1 --gds=ip/a.gds --lef=ip/deep/er/a.lef",
        "marquetry pack --lef=tech.lef --def=a.def --count=b=3 --count=a=1..2 --halo=2",
        "marquetry check ./-a.xdc --device=xc7z010",
    ];
    assert_eq!(column(&run.json()["jobs"], "command"), json!(commands));
}

#[test]
fn names_stay_text_and_inside_the_folder() {
    let folder = Folder::new();
    folder.write("ip.lef", ["../x", "<script>", "=1+1"].map(|name| block(name, "SIZE 10 BY 10 ;")).concat());
    let job = "command = 'pack'\nlef = 'ip.lef'\ndie = '20x20'\noutput = '{out}/{fill}.def'";
    folder.write("m.toml", format!("[job.'../=job']\n{job}\nsweep.fill = ['../x', '<script>', '=1+1']"));
    folder.run(0, "batch m.toml -o copy.html");
    assert_eq!(folder.names(), ["build", "copy.html", "fixtures", "ip.lef", "m.toml"]);
    let names = ["_._x.def", "_1+1.def", "_script_.def", "index.html", "summary.csv", "summary.json"];
    assert_eq!(Vec::from_iter(folder.tree("build").into_keys()), names);
    assert_eq!(folder.text("build/index.html").matches("<script").count(), 2);
    assert!(folder.text("copy.html").contains(r#""links":["outputs","build"]"#));
}

#[test]
fn patterns_pass_over_the_results_unless_those_lie_among_the_inputs() {
    let folder = Folder::new();
    folder
        .write("ip/m.toml", "job.list = { command = 'lib', formats = ['csv'], sweep.lef = ['**/*.lef', '*/*.tlef'] }");
    folder.write("ip/a.lef", "").write("ip/build/b.lef", "").write("ip/build/c.tlef", "").write("ip/sub/d.tlef", "");
    folder.run(0, "batch ip/m.toml --dry-run").prints("2 jobs");
    folder.run(0, "batch ip/m.toml --dry-run --out ip").prints("4 jobs");
}
