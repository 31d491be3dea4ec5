//! Results and diagnostics to text, JSON, CSV and pictures.
