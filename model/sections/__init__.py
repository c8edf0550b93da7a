"""The tables of a scenario, one class each. docs/scenario.md is made from them."""
