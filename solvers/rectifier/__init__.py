"""The waveforms of a rectifier, their spectrum, and the published shortcut to it."""
