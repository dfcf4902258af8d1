"""The proof that a plan is the best: "The certificate" in ``book/solution/algorithm.md``.

`radio` and `prices` give the cost C(nu) of a bit, and from it the bound D(nu). `appraisal` holds a
plan against that bound and against the constraints, and `report` shows the result to the user.
"""
