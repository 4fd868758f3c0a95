# %% [markdown]
# This copy is for student `MY.student`. Its data and its questions are yours alone, so a classmate's answers will not fit.
# It takes about three hours, and is marked out of 100.
#
# - To install `selfsim`, unpack the archive from the book's front page and follow its `README.txt`. Or, in a clone of the
#   book's repository, run `pip install .` once, in a terminal, with the Python that runs Jupyter.
# - Keep `MY.file` and `checks.py` in the same folder as this notebook. You may use `selfsim`, NumPy, SciPy, pandas,
#   Matplotlib and scikit-learn.
# - Give each answer the name that its cell shows, above its check. Add as many cells as you like. Rows are numbered from 0.
# - A check tries the *form* of an answer, or one example of a function. Passing it does not mean that the answer is right.
# - Hand in this notebook alone, after **Restart** and **Run All**. It is run again from the top, on a fresh copy of your data,
#   and a cell is stopped after 30 seconds. If a result takes longer, type in the result and comment out the code.

# %%
import matplotlib.pyplot as plt
import numpy as np
from checks import check, check_function

import selfsim as ss

with np.load(MY.file) as file:
    data = {name: file[name].astype(float) for name in file}
for name, values in data.items():
    print(name, values.shape)
