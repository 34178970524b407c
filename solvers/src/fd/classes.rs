//! Classes of variables that are known to be equal.
//!
//! The *root* of a class holds the domain and the constraints of all its members; the solver picks it. Which members
//! the caller still uses is a separate matter: one that was the first argument of `unify` has the second as its *heir*,
//! and is never mentioned again.

use super::Var;

#[derive(Clone, Copy)]
struct Member {
    parent: Var,
    /// The members of a class form a ring.
    next: Var,
    heir: Option<Var>,
    /// How many members a root has.
    size: u32,
}

impl Member {
    fn alone(var: Var) -> Member {
        Member { parent: var, next: var, heir: None, size: 1 }
    }
}

#[derive(Clone, Default)]
pub struct Classes {
    /// Indexed by variable, and only as long as needed.
    members: Vec<Member>,
    log: Vec<(Var, Member)>,
}

impl Classes {
    #[inline]
    fn member(&self, var: Var) -> Member {
        self.members.get(var.index()).copied().unwrap_or(Member::alone(var))
    }

    fn edit(&mut self, var: Var) -> &mut Member {
        self.members.extend((self.members.len()..=var.index()).map(Var::from_index).map(Member::alone));
        self.log.push((var, self.members[var.index()]));
        &mut self.members[var.index()]
    }

    #[inline]
    pub fn root(&self, mut var: Var) -> Var {
        while let Some(member) = self.members.get(var.index())
            && member.parent != var
        {
            var = member.parent;
        }
        var
    }

    /// A quick test that holds only for variables that have never been in a class.
    #[inline]
    pub fn is_untouched(&self, var: Var) -> bool {
        var.index() >= self.members.len()
    }

    pub fn size(&self, root: Var) -> usize {
        self.member(root).size as usize
    }

    /// The member after `var` in its ring.
    #[inline]
    pub fn next(&self, var: Var) -> Var {
        self.member(var).next
    }

    #[inline]
    pub fn heir(&self, var: Var) -> Option<Var> {
        self.member(var).heir
    }

    /// Makes the class of the root `absorbed` part of that of `root`.
    pub fn join(&mut self, absorbed: Var, root: Var) {
        let (old_absorbed, old_root) = (self.member(absorbed), self.member(root));
        *self.edit(absorbed) = Member { parent: root, next: old_root.next, ..old_absorbed };
        *self.edit(root) = Member { next: old_absorbed.next, size: old_root.size + old_absorbed.size, ..old_root };
    }

    /// Records that the caller says `heir` for `var` from now on.
    pub fn bequeath(&mut self, var: Var, heir: Var) {
        let (var, heir) = (self.last_heir(var), self.last_heir(heir));
        if var != heir {
            self.edit(var).heir = Some(heir);
        }
    }

    fn last_heir(&self, mut var: Var) -> Var {
        while let Some(heir) = self.heir(var) {
            var = heir;
        }
        var
    }

    /// For each variable, the one that the caller uses in its place.
    pub fn names(&self, var_count: usize) -> Vec<Var> {
        let mut names: Vec<Var> = (0..var_count).map(Var::from_index).collect();
        // An heir had no heir of its own when it was named, so going back in time meets the ends of chains first.
        for &(var, before) in self.log.iter().rev() {
            if let (None, Some(heir)) = (before.heir, self.heir(var)) {
                names[var.index()] = names[heir.index()];
            }
        }
        names
    }

    #[inline]
    pub fn mark(&self) -> u32 {
        self.log.len() as u32
    }

    pub fn undo(&mut self, mark: u32) {
        while self.log.len() > mark as usize
            && let Some((var, saved)) = self.log.pop()
        {
            self.members[var.index()] = saved;
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.members) + size_of_val(&*self.log)
    }
}
