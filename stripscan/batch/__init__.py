"""A whole archive in one run: planning, isolated workers, resumable results and the reports on them."""
