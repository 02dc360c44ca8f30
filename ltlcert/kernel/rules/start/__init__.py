"""The cover of the initial set by bounded regions."""
