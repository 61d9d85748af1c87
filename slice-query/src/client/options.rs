//! When a subscriber wants its entry fetched again.

use std::time::Duration;

/// When a subscriber wants its entry fetched again. By default only an invalidation does that.
/// [`Config::defaults`](crate::Config::defaults) sets options for all subscribers.
///
/// ```
/// use slice_query::Options;
/// use std::time::Duration;
///
/// let options = Options::default().poll(Duration::from_secs(30)).refetch_on_focus();
/// assert_ne!(options, Options::default());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) poll: Option<Duration>,
    pub(crate) pauses_while_hidden: bool,
    pub(crate) on_focus: bool,
    pub(crate) on_reconnect: bool,
    /// Whether `poll` was called, even with `None`. The default interval then does not apply.
    has_own_poll: bool,
    ignores_defaults: bool,
    /// The subscriber is not on screen, so it has no use for a stream of updates or a placeholder.
    pub(crate) is_passive: bool,
}

impl Options {
    pub(crate) const PASSIVE: Self = Self {
        poll: None,
        pauses_while_hidden: false,
        on_focus: false,
        on_reconnect: false,
        has_own_poll: false,
        ignores_defaults: true,
        is_passive: true,
    };

    /// Fetches this long after each reply. Among several subscribers, the shortest interval counts.
    /// `None` and zero both mean that it does not poll.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// # use {slice_query::Options, std::time::Duration};
    /// let _price = client.subscribe_with(ShopQuery::price(7), Options::default().poll(Duration::from_secs(5)));
    /// simulation.run();
    /// client.write(ShopQuery::price(7), 75);
    /// simulation.advance(Duration::from_secs(5));
    /// assert_eq!(store.read(|cache| cache.price.data(&7).copied()), Some(70));
    /// ```
    pub fn poll(self, interval: impl Into<Option<Duration>>) -> Self {
        Self {
            poll: interval.into().filter(|interval| !interval.is_zero()),
            has_own_poll: true,
            ..self
        }
    }

    /// Does not poll while the app is [hidden](crate::Client::hidden). A poll that has come due by
    /// then is sent when the app has focus again.
    ///
    /// ```
    /// # use {slice_query::Options, std::time::Duration};
    /// let options = Options::default().poll(Duration::from_secs(5)).pause_while_hidden();
    /// ```
    pub fn pause_while_hidden(self) -> Self {
        Self { pauses_while_hidden: true, ..self }
    }

    /// Fetches when the app gains focus, unless the data is younger than a `stale_after`.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe_with(ShopQuery::price(7), slice_query::Options::default().refetch_on_focus());
    /// simulation.run();
    /// client.focused();
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn refetch_on_focus(self) -> Self {
        Self { on_focus: true, ..self }
    }

    /// Fetches when the network is back, unless the data is younger than a `stale_after`.
    ///
    /// ```
    #[doc = include_str!("example.txt")]
    /// let price = client.subscribe_with(ShopQuery::price(7), slice_query::Options::default().refetch_on_reconnect());
    /// simulation.run();
    /// client.reconnected();
    /// assert!(price.state().is_fetching);
    /// ```
    pub fn refetch_on_reconnect(self) -> Self {
        Self { on_reconnect: true, ..self }
    }

    /// Leaves out the options from [`Config::defaults`](crate::Config::defaults), as suits a costly
    /// report, or an alarm that has to be polled in a hidden tab.
    ///
    /// ```
    /// # use {slice_query::Options, std::time::Duration};
    /// let alarm = Options::default().without_defaults().poll(Duration::from_secs(5));
    /// ```
    pub fn without_defaults(self) -> Self {
        Self { ignores_defaults: true, ..self }
    }

    pub(crate) fn with_defaults(self, defaults: Self) -> Self {
        if self.ignores_defaults {
            return self;
        }
        Self {
            poll: if self.has_own_poll { self.poll } else { defaults.poll },
            pauses_while_hidden: self.pauses_while_hidden || defaults.pauses_while_hidden,
            on_focus: self.on_focus || defaults.on_focus,
            on_reconnect: self.on_reconnect || defaults.on_reconnect,
            ..self
        }
    }
}
