//! The client's time, which never goes back, whatever the system's clock does.

use crate::lock;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A step back of up to this much is taken for two threads that have read the clock in another order.
const TOLERANCE: Duration = Duration::from_secs(1);

pub(super) struct Clock {
    source: Arc<dyn Fn() -> Duration + Send + Sync>,
    readings: Mutex<Readings>,
}

#[derive(Default)]
struct Readings {
    latest: Duration,
    /// What the source has lost by going back.
    offset: Duration,
    /// The last time before it did.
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
            // The cache keeps times in milliseconds, and this sets those from now on apart.
            readings.offset += lost + Duration::from_millis(1);
        }
        readings.latest = readings.latest.max(source.saturating_add(readings.offset));
        readings.latest
    }

    /// Whether less than `limit` is sure to have passed since `then`. Nobody knows the age of what
    /// came before the clock went back, or of what seems to come from the future.
    pub(super) fn is_within(&self, limit: Duration, then: Duration) -> bool {
        let distance = self.now().abs_diff(then);
        distance < limit && lock(&self.readings).went_back_at.is_none_or(|jump| then > jump)
    }
}
