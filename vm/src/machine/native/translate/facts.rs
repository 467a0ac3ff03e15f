//! What the translator knows of each *place* at one point of the code.
//!
//! A place is a slot of the unit's frame, counted through any inlined frames, or a global, which has a
//! negative number. Its value need not be in its memory. A number stays in a register, and a copy of a
//! reference is *borrowed*, without being counted, for as long as its lender is sure to keep it alive.
//! Memory that does not hold its place's value holds no reference, so it can be overwritten at any time.

use std::collections::BTreeMap;

use crate::machine::native::kinds::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub kind: Kind,
    pub hold: Hold,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hold {
    /// The memory holds the value. If the kind is known, a register has its word too.
    Stored,
    /// It is only in registers, and needs no lender: a number, a constant, or the owner of some lanes.
    Free,
    /// It is the value of that place, or a part of it that cannot change.
    LentBy(i32),
    /// It is an element, a field or the content of a cell, which any store or release could free.
    LentByHeap,
}

impl Fact {
    pub const UNKNOWN: Self = Self::stored(Kind::Unknown);
    pub const NULL: Self = Self { kind: Kind::Null, hold: Hold::Free };

    pub const fn stored(kind: Kind) -> Self {
        Self { kind, hold: Hold::Stored }
    }

    /// Whether its memory may hold a reference, which must be released before it is overwritten.
    pub fn needs_release(self) -> bool {
        self.hold == Hold::Stored && !self.kind.is_scalar()
    }

    pub fn is_lanes(self) -> bool {
        matches!(self.kind, Kind::Lanes(_))
    }

    fn join(self, other: Self) -> Self {
        let kind = self.kind.join(other.kind);
        let hold = match () {
            _ if self == other => self.hold,
            _ if kind.is_scalar() => Hold::Free,
            _ if self.hold == other.hold
                && kind != Kind::Unknown
                && !self.is_lanes()
                && !other.is_lanes() =>
            {
                self.hold
            }
            _ => return Self::stored(kind.without_lanes()),
        };
        Self { kind, hold }
    }
}

impl Kind {
    fn without_lanes(self) -> Self {
        if matches!(self, Self::Lanes(_)) { self.without_detail() } else { self }
    }
}

/// A slot that is left out is dead, or is one that the unit never names. A global that is left out is in
/// memory, and may hold anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts(BTreeMap<i32, Fact>);

impl Facts {
    pub fn get(&self, place: i32) -> Fact {
        self.0.get(&place).copied().unwrap_or(if place < 0 { Fact::UNKNOWN } else { Fact::NULL })
    }

    pub fn set(&mut self, place: i32, fact: Fact) {
        match fact {
            Fact::UNKNOWN if place < 0 => self.0.remove(&place),
            _ => self.0.insert(place, fact),
        };
    }

    /// For a global, this says that its memory has been given a value.
    pub fn remove(&mut self, place: i32) {
        self.0.remove(&place);
    }

    pub fn iter(&self) -> impl Iterator<Item = (i32, Fact)> {
        self.0.iter().map(|(&place, &fact)| (place, fact))
    }

    pub fn places_where(&self, is_wanted: impl Fn(i32, Fact) -> bool) -> Vec<i32> {
        self.iter()
            .filter(|&(place, fact)| is_wanted(place, fact))
            .map(|(place, _)| place)
            .collect()
    }

    pub fn change_lender(&mut self, from: i32, to: i32) {
        let borrowers = self.0.values_mut().filter(|fact| fact.hold == Hold::LentBy(from));
        borrowers.for_each(|fact| fact.hold = Hold::LentBy(to));
    }

    /// For after anything that may have changed how some vector is stored.
    pub fn forget_storage(&mut self) {
        let vectors = self.0.values_mut().filter(|fact| fact.kind.storage().is_some());
        vectors.for_each(|fact| fact.kind = fact.kind.without_detail());
    }

    pub fn places_in_either<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = i32> {
        self.0.keys().chain(other.0.keys().filter(|place| !self.0.contains_key(place))).copied()
    }

    /// How many places have different kinds in the two.
    pub fn differences(&self, other: &Self) -> usize {
        self.places_in_either(other)
            .filter(|&place| self.get(place).kind != other.get(place).kind)
            .count()
    }

    /// What both can be brought to by storing values and forgetting details.
    pub fn join(&self, other: &Self) -> Self {
        let pairs =
            || self.places_in_either(other).map(|place| (place, self.get(place), other.get(place)));
        // Several places may share one vector's lanes, so either all stay in registers or none does.
        let lanes_agree = pairs().all(|(_, a, b)| a == b || !a.is_lanes() && !b.is_lanes());
        let mut joined = Self::default();
        for (place, first, second) in pairs() {
            let fact = first.join(second);
            let is_allocated = fact.is_lanes() && !lanes_agree;
            joined.set(place, if is_allocated { Fact::stored(Kind::Vector(None)) } else { fact });
        }
        joined
    }
}
