//! Files and flags as people write them give what clean ones do.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::Folder;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(bytes).collect()
}

fn zipped(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// Each reader of text: a fixture, a command in which `{}` stands for it, and a comment of its format.
const READERS: [(&str, &str, &str); 16] = [
    ("cores.lef", "lib --lef {}", "# µm"),
    ("soc.def", "place --lef fixtures/tech.lef --lef fixtures/soc.lef --def {} --effort quick", "# µm"),
    ("arm-cores.csv", "lib --cores {}", "# µm"),
    ("demands.csv", "family {} --lef fixtures/cores.lef --effort quick --budget 1", "# µm"),
    ("tiles.csv", "noc size {} --lef fixtures/cores.lef", "# µm"),
    ("three-products.toml", "family {} --effort quick --budget 1", "# µm"),
    ("app.toml", "noc map {} --effort quick", "# µm"),
    ("processors.toml", "codesign {} fixtures/camera.csv --lef fixtures/cores.lef --deadline 99 --area 1mm2", "# µm"),
    ("camera.csv", "codesign fixtures/processors.toml {} --lef fixtures/cores.lef --deadline 99 --area 1mm2", "# µm"),
    ("design.toml", "pblock --device xc7z020 {}", "# µm"),
    ("now.xdc", "check --device xc7z020 {}", "# µm"),
    ("virtex.xml", "device show {}", "<!-- µm -->"),
    ("fir.rpt", "lib --report {}", "µm"),
    ("layout.json", "defrag --device fixtures/virtex.xml {}", ""),
    ("trace.csv", "simulate --device xc7z020 {} -o out.csv", "# µm"),
    ("tasks.json", "simulate --device fixtures/virtex.xml {} -o out.csv", ""),
];

#[test]
fn every_reader_takes_every_encoding() {
    let folder = Folder::new();
    for (fixture, command, comment) in READERS {
        let name = format!("fixtures/{fixture}");
        let clean = folder.text(&name);
        let result = |name: &str| {
            let printed = folder.run(0, &command.replace("{}", name)).out.replace(name, "");
            if command.ends_with("out.csv") { folder.text("out.csv") } else { printed }
        };
        let expected = result(&name);
        let (stem, extension) = name.rsplit_once('.').unwrap();
        let latin = format!("{clean}{comment}\n").chars().map(|letter| u8::try_from(letter).unwrap()).collect();
        for (how, name, bytes) in [
            ("CRLF", name.clone(), clean.replace('\n', "\r\n").into_bytes()),
            ("CR", name.clone(), clean.replace('\n', "\r").into_bytes()),
            ("a byte-order mark", name.clone(), format!("\u{FEFF}{clean}").into_bytes()),
            ("UTF-16LE", name.clone(), utf16(&clean.replace('\n', "\r\n"), u16::to_le_bytes)),
            ("UTF-16BE", name.clone(), utf16(&clean, u16::to_be_bytes)),
            ("Latin-1", name.clone(), latin),
            ("tabs", name.clone(), clean.replace("\n  ", "\n\t").into_bytes()),
            ("no last newline", name.clone(), clean.trim_end().into()),
            ("gzip", format!("{name}.gz"), zipped(&clean)),
            ("capitals", format!("{stem}.{}", extension.to_uppercase()), clean.clone().into_bytes()),
        ] {
            folder.write(&name, bytes);
            assert_eq!(result(&name), expected, "{fixture}: {how}");
        }
        folder.write(&name, clean);
    }
}

/// The ways in which a spreadsheet saves a table of two rows or more.
fn spreadsheets(clean: &str) -> Vec<String> {
    let each_row = |change: fn(&str) -> String| clean.lines().map(|row| change(row) + "\n").collect();
    let (header, body) = clean.split_once('\n').unwrap();
    vec![
        clean.replace(',', "\t"),
        clean.replace(',', ";").replace('.', ","),
        format!("sep=;\n{}", clean.replace(',', ";")),
        format!("Third quarter,,\n\n{clean}"),
        format!("{header}\n,,\n\n{body},,\n"),
        each_row(|row| format!(",{row},,")),
        each_row(|row| row.rsplit(',').collect::<Vec<_>>().join(",")),
        each_row(|row| format!("\"{}\"", row.replace(',', "\", \""))),
    ]
}

#[test]
fn every_table_takes_every_layout() {
    let folder = Folder::new();
    folder.write("nodes.csv", "name,area\na,4\nb,2.5\nc,1\n");
    for (clean, command) in [
        ("name,width,height\na,1500,200.5\nb,30,7\n", "lib --cores t.csv"),
        ("name,area\na,4\nb,2.5\nc,1\n", "noc map t.csv --effort quick"),
        ("from,to,bandwidth\na,b,10\nb,c,2.5\n", "noc map nodes.csv t.csv --effort quick"),
        ("product,cpu,sram\nsmall,1,2\nlarge,2,5\n", "family t.csv --lef fixtures/cores.lef --effort quick --budget 1"),
    ] {
        let result = |text: &str| folder.write("t.csv", text).run(0, command).out;
        let expected = result(clean);
        let (header, body) = clean.split_once('\n').unwrap();
        for text in spreadsheets(clean).into_iter().chain([format!("{}\n{body}", header.to_uppercase())]) {
            assert_eq!(result(&text), expected, "{text}");
        }
    }
}

#[test]
fn a_unit_may_stand_in_the_title_below_it_or_in_a_cell() {
    let folder = Folder::new();
    let run = |status, text: &str| folder.write("t.csv", text).run(status, "lib --cores t.csv");
    let expected = run(0, "name,width,height\na,1500,200\n").out;
    for text in [
        "Name,Width (mm),Height [µm]\na,1.5,200",
        "name,width_mm,height_nm\na,1.5,200000",
        "name;width;height\n;mm;um\na;1,5;200",
        "name,width,height\na,1.5 mm,200 μm",
    ] {
        assert_eq!(run(0, text).out, expected, "{text}");
    }
    run(2, "name,width,height\na,\"1,500\",200").says("t.csv:2").says("ambiguous");
    run(2, "name,width (in),height\na,1,2").says("none of nm, um, mm and cm");
}

#[test]
fn a_size_on_the_command_line_has_many_spellings() {
    let folder = Folder::new();
    let plan = |die: &str| folder.run(0, &format!("pack --core a=5x4mm --effort quick --die {die}")).out;
    let expected = plan("16000x16000");
    for die in ["16x16mm", "16~mm~×~16~mm", "16MMX16MM", "1.6cm*16000µm", "16~x~16~mm"] {
        assert_eq!(plan(die), expected, "{die}");
    }
}

#[test]
fn an_unknown_key_is_never_passed_over_in_silence() {
    let folder = Folder::new();
    folder.run(0, "pack --core a=1x1 --die 2x2 -o fixtures/plan.json");
    let more = [("plan.json", "check {}", ""), ("jobs.toml", "batch {} --dry-run", "")];
    for (fixture, command, _) in READERS.into_iter().chain(more) {
        let name = format!("fixtures/{fixture}");
        let mut changed = Vec::new();
        let clean = folder.text(&name);
        if fixture.ends_with(".json") {
            let starts =
                clean.match_indices('{').filter(|(at, _)| clean[at + 1..].trim_start().starts_with("\"name\""));
            let starts = starts.map(|(at, _)| at).take(1).chain([0]);
            changed.extend(starts.map(|at| format!("{}\"colour\": 1, {}", &clean[..=at], &clean[at + 1..])));
        } else if fixture.ends_with(".toml") {
            changed.extend([format!("colour = 1\n{clean}"), format!("{clean}\ncolour = 1")]);
        }
        for text in changed {
            let output = folder.write(&name, &text).command(&command.replace("{}", &name)).output().unwrap();
            assert!(String::from_utf8(output.stderr).unwrap().contains("colour"), "{text}");
        }
        folder.write(&name, clean);
    }
}
