"""A second checker of proofs, written from docs/proof-format.md alone.

It shares nothing with `prizecut-verify`, so their agreement tests both of them and the page.
"""
