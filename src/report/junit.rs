//! The verdicts of `farspice test` as JUnit XML, which CI services display.

use std::io::{self, Write};

use crate::compare::{Case, Grade};
use crate::source::printable;

pub fn write(cases: &[&Case], out: &mut dyn Write) -> io::Result<()> {
    let [failures, errors] =
        [Grade::Failed, Grade::Broken].map(|grade| cases.iter().filter(|case| case.grade() == grade).count());
    let seconds: f64 = cases.iter().map(|case| case.seconds).sum();
    let totals = format!(
        r#"name="farspice" tests="{}" failures="{failures}" errors="{errors}" time="{seconds:.3}""#,
        cases.len()
    );
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals}>")?;
    cases.iter().try_for_each(|case| write_case(case, out))?;
    writeln!(out, "  </testsuite>\n</testsuites>")
}

fn write_case(case: &Case, out: &mut dyn Write) -> io::Result<()> {
    let (name, assertions, seconds) = (escape(&case.name), case.assertions.len(), case.seconds);
    write!(
        out,
        r#"    <testcase classname="farspice" name="{name}" file="{name}" assertions="{assertions}" time="{seconds:.3}""#
    )?;
    let tag = match case.grade() {
        Grade::Passed | Grade::Accepted => return writeln!(out, "/>"),
        Grade::Failed => "failure",
        Grade::Broken => "error",
    };
    let findings: Vec<String> = case.findings().iter().map(|finding| escape(finding)).collect();
    let first = findings.first().map_or("", String::as_str);
    writeln!(out, ">\n      <{tag} message=\"{first}\">{}</{tag}>\n    </testcase>", findings.join("\n"))
}

fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
