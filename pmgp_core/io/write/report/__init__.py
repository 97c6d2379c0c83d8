"""The report: one offline page, whose finding is plain HTML and whose scripts explore the rest."""
