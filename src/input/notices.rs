//! What the user is told while an input is read. Each topic is raised once.

use crossbeam_channel::Sender;

#[derive(Clone, Debug, Default)]
pub(super) struct Notices {
    /// The input's name, or `None` to log nothing.
    file: Option<String>,
    /// Takes the warnings of a reader who cannot see the log.
    collector: Option<Sender<String>>,
    /// Takes the other notices too.
    info_collector: Option<Sender<String>>,
    raised: Vec<&'static str>,
}

impl Notices {
    pub(super) fn about(file: &str) -> Self {
        Self { file: Some(file.to_owned()), ..Self::default() }
    }

    #[cfg(any(test, feature = "cli"))]
    pub(super) fn collected() -> (Self, crossbeam_channel::Receiver<String>) {
        let (collector, warnings) = crossbeam_channel::unbounded();
        (Self { collector: Some(collector), ..Self::default() }, warnings)
    }

    /// With the receivers of the notices that inform, and of those that warn.
    #[cfg(feature = "cli")]
    pub(super) fn all_collected() -> (Self, [crossbeam_channel::Receiver<String>; 2]) {
        let ((notices, warnings), (collector, others)) = (Self::collected(), crossbeam_channel::unbounded());
        (Self { info_collector: Some(collector), ..notices }, [others, warnings])
    }

    /// Tells of a choice that is most likely right.
    #[cold]
    pub(super) fn inform(&mut self, topic: &'static str, text: impl FnOnce() -> String) {
        match (self.is_new(topic), &self.file, &self.info_collector) {
            (true, Some(file), _) => tracing::info!("{file}: {}", text()),
            (true, _, Some(collector)) => _ = collector.send(text()),
            _ => {}
        }
    }

    /// Tells of something that the user should check.
    #[cold]
    pub(super) fn warn(&mut self, topic: &'static str, text: impl FnOnce() -> String) {
        match (self.is_new(topic), &self.file, &self.collector) {
            (true, Some(file), _) => tracing::warn!("{file}: {}", text()),
            (true, _, Some(collector)) => _ = collector.send(text()),
            _ => {}
        }
    }

    pub(super) fn are_heard(&self) -> bool {
        self.file.is_some() || self.collector.is_some()
    }

    fn is_new(&mut self, topic: &'static str) -> bool {
        let is_new = !self.raised.contains(&topic);
        self.raised.extend(is_new.then_some(topic));
        is_new
    }
}
