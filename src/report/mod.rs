//! Results become tables, files and plots.
