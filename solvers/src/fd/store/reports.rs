//! Telling whoever has many variables which of them have changed, so that it need not look at them all.

use super::{Cell, Events, Store};
use crate::fd::Var;

/// Ends the list of an inbox.
const END: i64 = -1;
/// Stands at a position that is not in the list.
const QUIET: i64 = -2;

/// The positions of the variables that have changed. It is a linked list in cells, and so is undone with the domains.
#[derive(Clone, Copy)]
pub struct Inbox {
    /// The first position. The cells that follow say, for each position, which is the next.
    head: Cell,
}

impl Inbox {
    #[inline]
    fn link(self, position: usize) -> Cell {
        self.head.offset(1 + position)
    }

    /// A change is reported only after the propagator that made it has returned.
    #[inline]
    pub fn take(self, store: &mut Store) -> Option<usize> {
        let position = usize::try_from(store.get(self.head)).ok()?;
        store.set(self.head, store.get(self.link(position)));
        store.set(self.link(position), QUIET);
        Some(position)
    }
}

#[derive(Clone, Copy)]
struct Subscription {
    var: Var,
    inbox: Inbox,
    position: u32,
    /// The one before it on the same variable.
    older: Option<u32>,
}

#[derive(Clone, Default)]
pub struct Subscriptions {
    all: Vec<Subscription>,
    /// Indexed by variable, and only as long as needed.
    newest: Vec<Option<u32>>,
}

impl Subscriptions {
    /// Drops those whose inboxes are gone, now that `cell_count` cells are left.
    #[inline]
    pub fn undo(&mut self, cell_count: u32) {
        while let Some(gone) = self.all.pop_if(|last| last.inbox.head.index() >= cell_count as usize) {
            self.newest[gone.var.index()] = gone.older;
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.all) + size_of_val(&*self.newest)
    }
}

impl Store {
    /// An inbox for the changes to `vars` from now on. It wakes nobody: that is what triggers are for.
    pub fn subscribe(&mut self, vars: impl IntoIterator<Item = Var>) -> Inbox {
        let inbox = Inbox { head: self.new_cell(END) };
        for (position, var) in (0..).zip(vars) {
            self.new_cell(QUIET);
            if self.is_fixed(var) {
                continue;
            }
            self.listen(var, Events::DOMAIN);
            let Subscriptions { all, newest } = &mut self.subscriptions;
            if newest.len() <= var.index() {
                newest.resize(var.index() + 1, None);
            }
            let older = newest[var.index()].replace(all.len() as u32);
            all.push(Subscription { var, inbox, position, older });
        }
        inbox
    }

    /// Tells the subscribers of `var` that it has changed.
    #[inline]
    pub fn report(&mut self, var: Var) {
        if let Some(&Some(newest)) = self.subscriptions.newest.get(var.index()) {
            self.report_from(newest);
        }
    }

    #[inline(never)]
    fn report_from(&mut self, newest: u32) {
        let mut next = Some(newest);
        while let Some(number) = next {
            let Subscription { inbox, position, older, .. } = self.subscriptions.all[number as usize];
            let link = inbox.link(position as usize);
            if self.get(link) == QUIET {
                self.set(link, self.get(inbox.head));
                self.set(inbox.head, position.into());
            }
            next = older;
        }
    }
}
