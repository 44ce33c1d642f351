//! A flag that would change nothing is refused, unless it was given for many jobs at once.

use crate::support::Folder;

const PACK: &str = "pack --core a=2x2 --core b=1x1 --die 9x9";
const SIZE: &str = "noc size fixtures/tiles.csv --lef fixtures/cores.lef";
const SIMULATE: &str = "simulate --device fixtures/virtex.xml";

#[test]
fn each_is_named_and_the_job_runs_without_it() {
    let folder = Folder::new();
    folder.run(0, &format!("{PACK} --fill a -o p.json"));
    for (line, idle) in [
        (format!("{PACK} --fill a"), "--halo b=1"),
        (format!("{PACK} --fill a"), "--orient b=N"),
        (format!("{PACK} --fill a"), "--symmetry b=X"),
        (format!("{PACK} --fill a"), "--outline-layer 7"),
        (format!("{PACK} --fill a --method onion"), "--order best"),
        (format!("{PACK} --array a@0,0,1x1"), "--seed 1"),
        (format!("{PACK} --array a@0,0,1x1"), "--method corner"),
        ("explore --core a=2x2 --core b=1x1 --die 9x9 --only a".into(), "--halo b=1"),
        ("check p.json".into(), "--all"),
        (SIZE.into(), "--seed 1"),
        (SIZE.into(), "--align"),
        (format!("{SIZE} --model linear"), "--solver cone"),
        ("noc map fixtures/app.toml --effort quick".into(), "--tsv-area 5"),
        (format!("{SIMULATE} --generate small --tasks 9"), "--keep lru"),
        (format!("{SIMULATE} --generate small --tasks 9 --seed 1"), "--effort quick"),
        (format!("{SIMULATE} fixtures/tasks.json"), "--seed 1"),
    ] {
        let flag = idle.split(' ').next().unwrap();
        folder.refuses(&format!("{line} {idle}"), &format!("{flag}: it has no effect"));
        folder.run(0, &line);
    }
    folder.run(0, &format!("{PACK} --fill a --count b=0 --halo b=1"));
    folder.refuses("check p.json --halo c=1", "there is no core `c`");
}

#[test]
fn a_job_may_inherit_one_but_not_state_it() {
    let folder = Folder::new();
    let job = "[job.a]\ncommand = 'pack'\ncore = ['a=2x2', 'b=1x1']\ndie = '9x9'\nfill = 'a'\n";
    folder.write("m.toml", format!("[defaults]\nhalo = 'b=1'\n{job}")).run(0, "batch m.toml");
    folder.write("m.toml", format!("{job}halo = 'b=2'\n")).run(1, "batch m.toml").says("--halo: it has no effect");
}
