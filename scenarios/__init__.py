"""The built-in scenarios, suites and rigs, as YAML files to copy."""
