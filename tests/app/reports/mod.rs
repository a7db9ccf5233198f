//! Figures over history, and files for other systems.
