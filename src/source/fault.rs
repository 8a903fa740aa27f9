//! Problems as the stages raise them: cheap, and tied to spans. [`Diagnostic`] is what users get.

use super::{Diagnostic, Error, Location, Severity, SourceMap, Span, limits};

pub type Fallible<T> = Result<T, Fault>;

#[derive(Clone, Debug, PartialEq)]
pub struct Fault(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    severity: Severity,
    message: String,
    span: Option<Span>,
    /// A place in a data file, which has no spans.
    location: Option<Location>,
    hint: Option<String>,
    related: Vec<(Span, String)>,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Fault {
        let (severity, message) = (Severity::Error, message.into());
        Fault(Box::new(Details { severity, message, span: None, location: None, hint: None, related: Vec::new() }))
    }

    pub fn at(span: Span, message: impl Into<String>) -> Fault {
        Fault::new(message).or_at(span)
    }

    /// A fault in `part`, which is a slice of a data file's `text`.
    pub fn in_file(name: &str, text: &str, part: &str, message: impl Into<String>) -> Fault {
        let start = nom::Offset::offset(text, part);
        let mut fault = Fault::new(message);
        fault.0.location = Some(Location::in_text(name, text, start..start + part.len()));
        fault
    }

    /// Places a fault that was raised without a span.
    pub fn or_at(mut self, span: Span) -> Fault {
        self.0.span.get_or_insert(span);
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Fault {
        self.0.hint = Some(hint.into());
        self
    }

    pub fn or_hint(self, hint: impl Into<String>) -> Fault {
        if self.0.hint.is_some() { self } else { self.hint(hint) }
    }

    pub fn also(mut self, span: Span, label: impl Into<String>) -> Fault {
        self.0.related.push((span, label.into()));
        self
    }

    pub fn warning(mut self) -> Fault {
        self.0.severity = Severity::Warning;
        self
    }

    /// Says in which variant or context the fault arose.
    pub fn within(mut self, context: &str) -> Fault {
        if !context.is_empty() {
            self.0.message = format!("{} ({context})", self.0.message);
        }
        self
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn has_suggestion(&self) -> bool {
        self.0.hint.as_ref().is_some_and(|hint| hint.starts_with("did you mean"))
    }

    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    pub fn resolve(self, sources: &SourceMap) -> Diagnostic {
        let Details { severity, message, span, location, hint, mut related } = *self.0;
        if let Some(span) = span {
            if location.is_some() {
                related.push((span, "read for this card".into()));
            }
            related.extend(sources.include_trace(span).take(3).map(|card| (card, "included from here".into())));
        }
        let location = location.or_else(|| span.map(|span| sources.locate(span)));
        let related = related.into_iter().map(|(span, label)| (sources.locate(span), label)).collect();
        Diagnostic::new(severity, &message, hint.as_deref(), location, related)
    }
}

impl From<Fault> for Error {
    /// For faults that carry no span.
    fn from(mut fault: Fault) -> Error {
        fault.0.span = None;
        fault.0.related.clear();
        Error { diagnostics: vec![fault.resolve(&SourceMap::default())] }
    }
}

/// Collects faults without repeats, and cuts a flood short.
#[derive(Clone, Debug, Default)]
pub struct Faults {
    kept: Vec<Fault>,
    errors: usize,
    warnings: usize,
}

impl Faults {
    pub fn push(&mut self, fault: Fault) {
        if self.kept.contains(&fault) {
            return;
        }
        let seen = if fault.is_error() { &mut self.errors } else { &mut self.warnings };
        *seen += 1;
        if *seen <= limits::DIAGNOSTICS {
            self.kept.push(fault);
        }
    }

    /// Keeps the fault of a failed step, so that work goes on with the next.
    pub fn keep<T>(&mut self, outcome: Fallible<T>) -> Option<T> {
        outcome.map_err(|fault| self.push(fault)).ok()
    }

    pub fn absorb(&mut self, other: Faults) {
        let unseen = |seen: usize| seen.saturating_sub(limits::DIAGNOSTICS);
        let (errors, warnings) = (unseen(other.errors), unseen(other.warnings));
        other.kept.into_iter().for_each(|fault| self.push(fault));
        self.errors += errors;
        self.warnings += warnings;
    }

    pub fn within(mut self, context: &str) -> Faults {
        self.kept =
            self.kept.into_iter().map(|fault| if fault.is_error() { fault.within(context) } else { fault }).collect();
        self
    }

    pub fn says(&self, message: &str) -> bool {
        self.kept.iter().any(|fault| fault.message() == message)
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn is_flooded(&self) -> bool {
        self.errors > limits::DIAGNOSTICS
    }

    /// Warnings, then errors, each in the order of the text.
    pub fn resolve(mut self, sources: &SourceMap) -> Vec<Diagnostic> {
        self.kept.sort_by_key(|fault| (fault.is_error(), fault.0.span.map_or(u32::MAX, |span| span.start)));
        if self.warnings > limits::DIAGNOSTICS {
            let first_error = self.kept.partition_point(|fault| !fault.is_error());
            self.kept.insert(first_error, Fault::new("further warnings are not shown").warning());
        }
        if self.is_flooded() {
            self.kept.push(Fault::new("too many errors; the rest are not shown"));
        }
        self.kept.into_iter().map(|fault| fault.resolve(sources)).collect()
    }

    pub fn into_first_error(self) -> Fault {
        self.kept.into_iter().find(Fault::is_error).unwrap_or_else(|| Fault::new("the netlist cannot be run"))
    }

    pub fn into_error(self, sources: &SourceMap) -> Error {
        Error { diagnostics: self.resolve(sources) }
    }
}

impl From<Fault> for Faults {
    fn from(fault: Fault) -> Faults {
        let mut faults = Faults::default();
        faults.push(fault);
        faults
    }
}
