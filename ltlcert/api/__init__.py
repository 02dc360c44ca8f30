"""The public Python interface. `ltlcert` itself re-exports it."""
