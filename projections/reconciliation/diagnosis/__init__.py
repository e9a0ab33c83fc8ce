"""Finding why an index differs from an outside series of its levels.

`breaks` finds where the two part. `causes` proposes what may be wrong there, guided by the cheap
estimates of `screening`. `fitting` solves for each proposal's figure by replaying the ledger with
it, through `trials`. `search` ranks the results, `findings` puts them into words, and `diagnose`
goes from one break to the next.

Binary floats only steer this search. Each figure that is reported is a decimal, and each
difference that is reported comes from a replay.
"""
