"""Run lists: a cyclic problem's runs from today on."""
