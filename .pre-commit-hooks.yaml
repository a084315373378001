# A change in one part can break a formula in another, so the hook checks whole papers: those in `args`.
- id: epiverify
  name: epiverify
  description: Re-derives the claims of a paper in mathematical epidemiology, and fails if one is wrong.
  entry: epiverify check
  args: [.]
  language: python
  pass_filenames: false
  files: '(?i)\.(toml|tex|ltx|latex|rnw|md|markdown|rmd|qmd|txt|pdf|docx|xml|nxml|sbml)$'
