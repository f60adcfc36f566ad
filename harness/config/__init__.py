"""YAML files to validated, frozen plans, benches and budgets."""
