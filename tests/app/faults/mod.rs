//! What goes wrong on the worst day.
