//! Ends the process when one case takes too much time or memory.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

const MOST_SECONDS: f64 = 20.0;
const MOST_KILOBYTES: f64 = 2e6;

pub struct Watchdog(Sender<String>);

/// Linux tells processor time, which a busy machine does not stretch.
fn processor_seconds() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = status.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    ticks.map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0)).sum()
}

fn resident_kilobytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()
}

impl Watchdog {
    pub fn start() -> Watchdog {
        let (sender, cases) = mpsc::channel();
        std::thread::spawn(move || {
            let start = Instant::now();
            let now = || processor_seconds().unwrap_or_else(|| start.elapsed().as_secs_f64());
            let (mut name, mut since) = (String::new(), None);
            loop {
                match cases.recv_timeout(Duration::from_millis(200)) {
                    Ok(next) => (name, since) = (next, None),
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        let (spent, memory) =
                            (now() - *since.get_or_insert(now()), resident_kilobytes().unwrap_or(0.0));
                        if spent > MOST_SECONDS || memory > MOST_KILOBYTES {
                            eprintln!("finding: `current`, from {name}, has taken {spent:.0} s and {memory} kB");
                            std::process::exit(1);
                        }
                    }
                }
            }
        });
        Watchdog(sender)
    }

    pub fn begin(&self, name: &str) {
        self.0.send(name.into()).unwrap();
    }
}
