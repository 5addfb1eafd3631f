"""The comparison of groups. `docs/groups.md` describes the methods."""
