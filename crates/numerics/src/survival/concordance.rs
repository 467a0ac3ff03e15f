//! The pairs behind Harrell's concordance, counted in n log n steps.
//!
//! A row that has an event is paired with each row that is at risk then and has no event at that
//! time. The pair is concordant if the row with the event ranks higher in risk.
//!
//! One sweep through time keeps two tallies by rank: of the rows at risk, and of the events so far.
//! An event finds its partners in the first. A row's partners among the events are what the second
//! gains between the row's entry and its exit.

use jme_base::checkpoint;

use super::RiskSets;

/// The total weight of the rows with which one row makes each kind of pair.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Partners {
    pub concordant: f64,
    pub discordant: f64,
    pub tied: f64,
}

impl Partners {
    fn add(&mut self, sign: f64, [concordant, tied, discordant]: [f64; 3]) {
        self.concordant += sign * concordant;
        self.discordant += sign * discordant;
        self.tied += sign * tied;
    }
}

/// What happens to a row, in the order in which these happen at one time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Enters,
    LeavesForEvent,
    HasEvent,
    LeavesCensored,
}

/// The partners of each row. An event comes at the last time of its row's span, and each of the
/// `ranks` must be below the number of rows.
pub fn partners(
    sets: &RiskSets,
    has_event: &[bool],
    ranks: &[usize],
    weights: &[f64],
) -> Vec<Partners> {
    let mut changes = Vec::with_capacity(3 * sets.rows());
    for (row, span) in sets.spans().enumerate().filter(|(_, span)| !span.is_empty()) {
        let ending: &[Change] = match has_event[row] {
            true => &[Change::LeavesForEvent, Change::HasEvent],
            false => &[Change::LeavesCensored],
        };
        changes.push((span.start, Change::Enters, row));
        changes.extend(ending.iter().map(|&change| (span.end - 1, change, row)));
    }
    changes.sort_unstable_by_key(|&(time, change, _)| 4 * time + change as usize);

    let mut partners = vec![Partners::default(); sets.rows()];
    let (mut at_risk, mut events) = (Tally::new(sets.rows()), Tally::new(sets.rows()));
    for batch in changes.chunks(1 << 16) {
        checkpoint();
        for &(_, change, row) in batch {
            let (rank, weight) = (ranks[row], weights[row]);
            if change == Change::HasEvent {
                partners[row].add(1.0, at_risk.around(rank));
                events.add(rank, weight);
            } else {
                let sign = if change == Change::Enters { -1.0 } else { 1.0 };
                let [below, equal, above] = events.around(rank);
                partners[row].add(sign, [above, equal, below]);
                at_risk.add(rank, -sign * weight);
            }
        }
    }
    partners
}

/// Weights by rank. `entries` is laid out as in [`crate::fenwick`], with weights for counts.
struct Tally {
    entries: Vec<f64>,
    by_rank: Vec<f64>,
    total: f64,
}

impl Tally {
    fn new(ranks: usize) -> Self {
        Self { entries: vec![0.0; ranks + 1], by_rank: vec![0.0; ranks], total: 0.0 }
    }

    fn add(&mut self, rank: usize, weight: f64) {
        self.total += weight;
        self.by_rank[rank] += weight;
        let mut entry = rank + 1;
        while let Some(sum) = self.entries.get_mut(entry) {
            *sum += weight;
            entry += 1 << entry.trailing_zeros();
        }
    }

    /// The weight below `rank`, at it, and above it.
    fn around(&self, rank: usize) -> [f64; 3] {
        let (mut entry, mut below) = (rank, 0.0);
        while entry > 0 {
            below += self.entries[entry];
            entry &= entry - 1;
        }
        [below, self.by_rank[rank], self.total - below - self.by_rank[rank]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survival::tests::every_span;

    #[test]
    fn it_agrees_with_trying_every_pair() {
        let strata = [0, 0, 0, 0, 0, 1, 1, 1];
        let (entries, exits) = every_span(&strata);
        let sets = RiskSets::new(&entries, &exits, &strata).unwrap();
        let spans: Vec<_> = sets.spans().collect();
        let rows = 0..spans.len();
        let has_event: Vec<_> = rows.clone().map(|i| i % 3 > 0 && !spans[i].is_empty()).collect();
        let ranks: Vec<_> = rows.clone().map(|i| i * i % 7).collect();
        let weights: Vec<_> = rows.clone().map(|i| 0.5 + (i % 4) as f64).collect();

        let mut expected = vec![Partners::default(); spans.len()];
        for i in rows.clone().filter(|&i| has_event[i]) {
            for j in rows.clone().filter(|&j| spans[j].contains(&(spans[i].end - 1))) {
                if !has_event[j] || spans[j].end > spans[i].end {
                    let kind = [ranks[i] > ranks[j], ranks[i] == ranks[j], ranks[i] < ranks[j]];
                    expected[i].add(weights[j], kind.map(f64::from));
                    expected[j].add(weights[i], kind.map(f64::from));
                }
            }
        }
        assert_eq!(partners(&sets, &has_event, &ranks, &weights), expected);
    }
}
