//! VTR's layouts. The program's tests cover the other device files.

use itertools::Itertools;
use marquetry_formats::Error;
use marquetry_formats::device::{self, File};

/// The rows from the top, with a capital at the lower left of each block.
fn drawn(layout: &str, [width, height]: [u32; 2]) -> Result<String, Error> {
    let xml = format!(
        r#"<architecture><complexblocklist><pb_type name="a"/><pb_type name="b"/><pb_type name="t" height="2"/>
        <pb_type name="q" width="2" height="2"><pb_type name="inner"/></pb_type></complexblocklist>
        <layout><auto_layout>{layout}</auto_layout></layout></architecture>"#
    );
    let File::Vtr(file) = device::read(xml.as_bytes())? else { panic!() };
    let mut rows = vec![vec!['.'; width as usize]; height as usize];
    for block in file.grid(&file.layouts[0], [width, height])?.blocks {
        let tile = &file.tiles[block.tile];
        let [x, y] = block.at;
        for (across, up) in (0..tile.size[0]).cartesian_product(0..tile.size[1]) {
            let name = if across + up == 0 { tile.name.to_uppercase() } else { tile.name.clone() };
            rows[(height - 1 - y - up) as usize][(x + across) as usize] = name.chars().next().unwrap();
        }
    }
    Ok(rows.iter().map(String::from_iter).join(" "))
}

#[test]
fn each_tag_puts_its_blocks() {
    for (tag, picture) in [
        (r#"fill type="q""#, "qqqq. QqQq. qqqq. QqQq."),
        (r#"perimeter type="a""#, "AAAAA A...A A...A AAAAA"),
        (r#"corners type="a""#, "A...A ..... ..... A...A"),
        (r#"single type="q" x="W/2 - w/2" y="(H-1)/2""#, "..... .qq.. .Qq.. ....."),
        (r#"col type="t" startx="1" repeatx="3" starty="1""#, "..... .t..t .T..T ....."),
        (r#"col type="a" startx="W-1" incry="3*h""#, "....A ..... ..... ....A"),
        (r#"col type="a" startx="9""#, "..... ..... ..... ....."),
        (r#"row type="a" starty="1" repeaty="2" startx="1" incrx="2""#, ".A.A. ..... .A.A. ....."),
        (r#"region type="a" endx="1" repeatx="3" starty="1" endy="1" repeaty="2""#, "AA.AA ..... AA.AA ....."),
    ] {
        assert_eq!(drawn(&format!(r#"<{tag} priority="1"/>"#), [5, 4]).unwrap(), picture, "{tag}");
    }
}

#[test]
fn the_higher_priority_wins_and_then_the_later() {
    let fill = r#"<fill type="a" priority="1"/>"#;
    let block = r#"<single type="q" x="0" y="0" priority="2"/>"#;
    let over = |priority| format!(r#"<single type="b" x="1" y="1" priority="{priority}"/>"#);
    for (layout, picture) in [
        (format!("{block}{fill}"), "qqA QqA"),
        (format!("{fill}{block}{}", over(3)), ".BA ..A"),
        (format!("{fill}{}{block}", over(3)), "ABA AAA"),
        (format!("{fill}{}{block}", over(2)), "qqA QqA"),
        (format!(r#"<col type="EMPTY" startx="2" priority="2"/>{fill}"#), "AA. AA."),
    ] {
        assert_eq!(drawn(&layout, [3, 2]).unwrap(), picture, "{layout}");
    }
}

#[test]
fn a_layout_that_cannot_be_is_refused() {
    for (tag, cause) in [
        (r#"fill type="inner""#, "`inner`"),
        (r#"col type="a" startx="W/0""#, "a formula"),
        (r#"col type="a" startx="1" repeatx="0""#, "a repeat"),
        (r#"col type="t" startx="1" incry="1""#, "a step"),
        (r#"col type="a""#, "startx"),
        (r#"fill type="a" x="1""#, "x"),
        (r#"circle type="a""#, "circle"),
    ] {
        let error = drawn(&format!(r#"<{tag} priority="1"/>"#), [5, 4]).unwrap_err();
        assert!(error.to_string().contains(cause), "{tag}: {error}");
    }
    let old = device::read(br#"<architecture><layout auto="1.0"/></architecture>"#).unwrap_err();
    assert!(old.to_string().contains("VTR 7"));
}
