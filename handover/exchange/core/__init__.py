"""The Dataset, its kinds of record and their references, which every format shares."""
