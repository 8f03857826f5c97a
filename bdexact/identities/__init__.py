"""Proving a user's own identity. docs/identities.md gives the argument, and says which files it rests on."""
