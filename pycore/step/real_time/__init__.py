"""The step beside a worker: a lock-free queue each way."""
