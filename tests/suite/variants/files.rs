//! Arcs and limits in files and flags.
