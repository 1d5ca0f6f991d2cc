"""Every built-in keeps its contract, by the line that a plugin's author would write."""

import windbench.testing

# `windbench check --all` tries more values.
test_contract = windbench.testing.contract_tests(package="windbench", examples=4)
