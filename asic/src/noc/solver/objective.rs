//! The cost of a mapping: a weighted sum of its area, its traffic and the load of its busiest link.
