//! A netlist means the same in every encoding that editors save.

use crate::support::Folder;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn in_every_encoding(text: &str) -> [Vec<u8>; 7] {
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    [
        text.into(),
        marked.clone().into(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(&crlf).0.into_owned(),
    ]
}

#[test]
fn a_netlist_and_its_include_may_each_have_any_encoding() {
    let main = "Dämpfung\nV1 in 0 AC 1\nL1 in aus_ä 1µ\n.include last.inc\n.ac list 100k\n.print ac v(AUS_Ä)\n";
    let (folder, omega) = (Folder::new(), std::f64::consts::TAU * 1e5);
    let expected = 1.0 / (1.0 - omega * omega * 1e-6 * 2e-6);
    for main in in_every_encoding(main) {
        for included in in_every_encoding("C1 aus_ä 0 2µ\n") {
            folder.write("main.cir", &main).write("last.inc", included);
            let report = farspice::Netlist::load(folder.path().join("main.cir")).unwrap().run().unwrap();
            assert_eq!((report.title.as_str(), report.warnings.len()), ("Dämpfung", 0));
            assert!((report.trace("v(aus_ä)").unwrap().at(0) / expected - 1.0).norm() < 1e-12);
        }
    }
}
