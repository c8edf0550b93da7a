"""The rectifier that feeds the bus: its circuit, the limits on its harmonics, and its spectrum."""
