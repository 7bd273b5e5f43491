# A solver of one's own beside a built-in one. Run lms2.py first: it writes the two tables.
name: own-solver
model: builtin:fashion
seeds: 0-1023
sampler:
  - table: [lms2-8.json, lms2-16.json]
  - solver: dpmpp-2m
    nfe: [8, 16]
metrics:
  - extractor: builtin:fashion
    reference: builtin:fashion
save: none
