"""Service records: what flowed, and what the wall measured."""
