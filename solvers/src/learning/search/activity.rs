//! Which literals have been in the most recent conflicts.

use rustc_hash::FxHashMap;

use crate::learning::core::{Lit, Trail};

const NOWHERE: u32 = u32::MAX;
const DECAY: f64 = 0.95;
const RESCALED_AT: f64 = 1e100;

/// A literal on a variable itself, and not on its negative.
#[derive(Clone, Copy)]
struct Atom {
    lit: Lit,
    activity: f64,
    /// In the heap.
    position: u32,
}

#[derive(Clone)]
pub struct Activity {
    atoms: Vec<Atom>,
    /// For each variable, its first atom, which for a Boolean is the only one.
    first_atom: Vec<u32>,
    other_atoms: FxHashMap<Lit, u32>,
    /// The most active first.
    heap: Vec<u32>,
    /// For each level, the atoms that have been taken from the heap and got their values there.
    parked: Vec<Vec<u32>>,
    increment: f64,
}

impl Activity {
    pub fn new(variables: usize) -> Activity {
        Activity {
            atoms: Vec::new(),
            first_atom: vec![NOWHERE; variables],
            other_atoms: FxHashMap::default(),
            heap: Vec::new(),
            parked: Vec::new(),
            increment: 1.0,
        }
    }

    fn atom_of(&mut self, lit: Lit) -> usize {
        let lit = if lit.view().is_negative() { !lit } else { lit };
        let new = self.atoms.len() as u32;
        let first = &mut self.first_atom[lit.view().variable()];
        if *first == NOWHERE {
            *first = new;
        }
        let atom = match self.atoms.get(*first as usize) {
            Some(own) if own.lit != lit => *self.other_atoms.entry(lit).or_insert(new),
            _ => *first,
        };
        if atom == new {
            self.atoms.push(Atom { lit, activity: 0.0, position: NOWHERE });
            self.insert(atom);
        }
        atom as usize
    }

    pub fn bump(&mut self, lit: Lit) {
        let atom = self.atom_of(lit);
        self.atoms[atom].activity += self.increment;
        if self.atoms[atom].position != NOWHERE {
            self.sift_up(self.atoms[atom].position as usize);
        }
    }

    /// Makes later conflicts count for more.
    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALED_AT {
            for atom in &mut self.atoms {
                atom.activity /= RESCALED_AT;
            }
            self.increment /= RESCALED_AT;
        }
    }

    /// The most active literal that is open.
    pub fn most_active(&mut self, trail: &mut Trail) -> Option<Lit> {
        loop {
            let atom = *self.heap.first()?;
            let lit = self.atoms[atom as usize].lit;
            let true_one = match (trail.is_true(lit), trail.is_false(lit)) {
                (false, false) => return Some(lit),
                (is_true, _) => {
                    if is_true {
                        lit
                    } else {
                        !lit
                    }
                }
            };
            trail.work += 16;
            self.remove_first();
            let level =
                if trail.is_given(true_one) { trail.root() } else { trail.events()[trail.event_of(true_one)].level };
            if self.parked.len() <= level as usize {
                self.parked.resize(level as usize + 1, Vec::new());
            }
            self.parked[level as usize].push(atom);
        }
    }

    /// The search is going back from one level to another.
    pub fn backtrack(&mut self, from: u32, to: u32) {
        for level in to as usize + 1..self.parked.len().min(from as usize + 1) {
            while let Some(atom) = self.parked[level].pop() {
                self.insert(atom);
            }
        }
    }

    fn insert(&mut self, atom: u32) {
        self.heap.push(atom);
        self.sift_up(self.heap.len() - 1);
    }

    fn activity_at(&self, position: usize) -> f64 {
        self.atoms[self.heap[position] as usize].activity
    }

    fn place(&mut self, atom: u32, position: usize) {
        self.heap[position] = atom;
        self.atoms[atom as usize].position = position as u32;
    }

    fn sift_up(&mut self, mut position: usize) {
        let (atom, activity) = (self.heap[position], self.activity_at(position));
        while position > 0 && self.activity_at((position - 1) / 2) < activity {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(atom, position);
    }

    fn remove_first(&mut self) {
        let removed = self.heap.swap_remove(0);
        self.atoms[removed as usize].position = NOWHERE;
        let Some(&atom) = self.heap.first() else { return };
        let (mut position, activity) = (0, self.activity_at(0));
        while 2 * position + 1 < self.heap.len() {
            let left = 2 * position + 1;
            let child =
                left + usize::from(left + 1 < self.heap.len() && self.activity_at(left + 1) > self.activity_at(left));
            if self.activity_at(child) <= activity {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(atom, position);
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&*self.atoms) + size_of_val(&*self.first_atom)
    }
}
