//! How far a followed file has been read, as checkpoints that travel with its events.

use std::cell::{Cell, RefCell};
use std::io::Read;
use std::rc::Rc;

use super::fingerprint::{Ends, Fingerprint, Observed};
use crate::input::plan::Plan;
use crate::json;
use crate::store::Checkpoint;

/// Finds a source's checkpoint of an earlier run.
pub(crate) type Stored<'a> = dyn Fn(&str) -> Option<Checkpoint> + 'a;

/// The position counts lines, which mean the same in any encoding and under any compression.
pub(in crate::input) struct Position {
    path: String,
    /// A checksum of the options for reading. A plan that was made under others is not used.
    options: u64,
    inode: Cell<u64>,
    ends: Rc<RefCell<Ends>>,
    /// The lines up to this one have been handed over.
    line: Cell<u64>,
    plan: RefCell<Option<Plan>>,
    is_plan_new: Cell<bool>,
}

impl Position {
    /// Also returns what was read of the file that an earlier run was at.
    pub(super) fn restore(path: String, options: u64, stored: &Stored) -> (Self, Option<Fingerprint>) {
        let plan = stored(&format!("plan:{path}"))
            .filter(|plan| plan.offset == options)
            .and_then(|plan| serde_json::from_str(&plan.detail).ok());
        let file = stored(&format!("file:{path}"));
        let read = file.as_ref().and_then(|file| serde_json::from_str(&file.detail).ok());
        let (line, plan) = (Cell::new(file.map_or(0, |file| file.offset)), RefCell::new(plan));
        (
            Self {
                path,
                options,
                line,
                plan,
                inode: Cell::default(),
                ends: Rc::default(),
                is_plan_new: Cell::default(),
            },
            read,
        )
    }

    /// Begins with a file at its top. If it `is_resumed`, the lines handed over so far are its own.
    pub(super) fn begin<R: Read>(&self, content: R, inode: u64, is_resumed: bool) -> Observed<R> {
        self.inode.set(inode);
        self.ends.take();
        self.line.set(if is_resumed { self.line() } else { 0 });
        Observed(content, Rc::clone(&self.ends))
    }

    pub(super) fn fingerprint(&self) -> Fingerprint {
        self.ends.borrow().fingerprint(self.inode.get())
    }

    pub(in crate::input) fn line(&self) -> u64 {
        self.line.get()
    }

    pub(in crate::input) fn plan(&self) -> Option<Plan> {
        self.plan.borrow().clone()
    }

    pub(in crate::input) fn note_plan(&self, plan: Plan) {
        if self.plan.borrow().as_ref() != Some(&plan) {
            self.plan.replace(Some(plan));
            self.is_plan_new.set(true);
        }
    }

    /// The checkpoints for a batch that ends with this line.
    pub(in crate::input) fn advance(&self, line: u64) -> Vec<Checkpoint> {
        self.line.set(line);
        let checkpoint = |kind, offset, detail| Checkpoint { source: format!("{kind}:{}", self.path), offset, detail };
        let plan = self.is_plan_new.take().then(|| checkpoint("plan", self.options, json::line(&*self.plan.borrow())));
        plan.into_iter().chain([checkpoint("file", line, json::line(&self.fingerprint()))]).collect()
    }
}
