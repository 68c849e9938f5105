"""What is measured. Every module here is loaded, and declares its groups with `bench.group`."""
