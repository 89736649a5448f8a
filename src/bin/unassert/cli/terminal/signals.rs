//! SIGTERM and SIGHUP, with which a service manager or a closed terminal ends a process.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::signal_name;

/// One request often comes twice, to the process and to its group. That is no user who insists.
const ECHO: Duration = Duration::from_secs(1);

/// Passes on the name of each such signal. If that cannot be set up, they end the process as they would anyway.
pub(super) fn on_termination(handle: impl Fn(&'static str) + Send + 'static) {
    let wanted = if is_hangup_ignored() { &[SIGTERM][..] } else { &[SIGTERM, SIGHUP] };
    let Ok(mut signals) = Signals::new(wanted) else { return };
    let _ = std::thread::Builder::new().spawn(move || {
        let mut last: Option<Instant> = None;
        for signal in &mut signals {
            if last.is_none_or(|last| last.elapsed() > ECHO) {
                last = Some(Instant::now());
                handle(signal_name(signal).unwrap_or("a signal"));
            }
        }
    });
}

/// As under `nohup`. Where the system does not tell, the sign is that `nohup` takes the terminal away.
fn is_hangup_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.map_or_else(|| !io::stderr().is_terminal(), |mask| mask >> (SIGHUP - 1) & 1 == 1)
}
