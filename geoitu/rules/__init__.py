"""One module a rule: its bands, clauses and limits. `options.check.RULE_NAMES` lists them.

Private: users import from `geoitu` and `geoitu.itu`.
"""
