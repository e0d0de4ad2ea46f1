"""From the record of a loop's test to its plant and its controller."""
