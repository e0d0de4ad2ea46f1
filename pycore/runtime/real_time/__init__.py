"""The analyses on a worker, beside a step that never waits for them."""
