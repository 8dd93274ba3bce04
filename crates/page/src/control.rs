//! The elements that may be clicked, typed into or scrolled, and for what.

/// Everything that we ever click, type into or scroll. What is not named here cannot be touched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Dismiss,
    Scroll,
    Unfold,
    ShowView,
    OpenItem,
    SearchBox,
    /// The date and the attendees of an event that is never saved.
    FormField,
    Download,
    CopilotEditor,
    CopilotSend,
}

/// An element that may be acted on. Only a parser can make one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Control {
    pub(crate) purpose: Purpose,
    pub(crate) handle: u32,
}

impl Control {
    /// For simulated pages only. `clippy.toml` forbids it anywhere else.
    pub fn simulated(purpose: Purpose, handle: usize) -> Self {
        Self { purpose, handle: handle as u32 }
    }

    pub fn purpose(self) -> Purpose {
        self.purpose
    }

    pub fn handle(self) -> u32 {
        self.handle
    }
}
