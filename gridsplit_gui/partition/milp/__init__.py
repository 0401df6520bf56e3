"""The CBC models. `task` and `driver` run in the caller; the rest import mip, and run only in a worker process."""
