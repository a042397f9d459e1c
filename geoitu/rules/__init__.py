"""One module a rule: its bands, clauses and limits. `binding.RULES` lists them.

Private: users import from `geoitu` and `geoitu.itu`.
"""
