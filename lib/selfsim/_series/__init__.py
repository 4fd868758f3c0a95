"""The one model of a series: values, names and a time axis.

`collect` builds it from any input, and `line_up` sets it beside what a model was fitted on. The
methods take it as given, and never look at an index or a container themselves.
"""
