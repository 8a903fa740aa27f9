//! Geometry and frequency become port admittances, currents and far fields. Nothing here knows circuits.
