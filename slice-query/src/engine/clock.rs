//! The client's time, which never goes back, whatever the system's clock does.

use crate::lock;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// The clock may go back by this much without counting as a jump, because two threads can read it in one
/// order and record their readings in the other.
const TOLERANCE: Duration = Duration::from_secs(1);

pub(super) struct Clock {
    source: Arc<dyn Fn() -> Duration + Send + Sync>,
    readings: Mutex<Readings>,
}

#[derive(Default)]
struct Readings {
    latest: Duration,
    /// The total by which the source has jumped back. It is added to every reading.
    offset: Duration,
    /// The latest reading before the source last jumped back.
    went_back_at: Option<Duration>,
}

impl Clock {
    pub(super) fn new(source: Arc<dyn Fn() -> Duration + Send + Sync>) -> Self {
        Self { source, readings: Mutex::default() }
    }

    pub(super) fn now(&self) -> Duration {
        let (source, mut readings) = ((self.source)(), lock(&self.readings));
        let lost = readings.latest.saturating_sub(source.saturating_add(readings.offset));
        if lost > TOLERANCE {
            readings.went_back_at = Some(readings.latest);
            // The cache keeps times in milliseconds. One more makes every time after the jump greater
            // than every time before it.
            readings.offset += lost + Duration::from_millis(1);
        }
        readings.latest = readings.latest.max(source.saturating_add(readings.offset));
        readings.latest
    }

    /// Whether less than `limit` is sure to have passed since `then`. This is false for a time from
    /// before the clock jumped back, whose age is unknown, and for one that is `limit` or more in the
    /// future.
    pub(super) fn is_within(&self, limit: Duration, then: Duration) -> bool {
        let distance = self.now().abs_diff(then);
        distance < limit && lock(&self.readings).went_back_at.is_none_or(|jump| then > jump)
    }
}
