# %% ex-currencies-halves: overwrite
def moved(before, after):
    first, second = model.fit(before), model.fit(after)
    return ss.misclassification_rate(first.labels_, second.labels_)


# %% ex-currencies-halves: number the same cluster differently
def moved(before, after):
    return np.mean(model.fit_predict(before) != model.fit_predict(after))


# %% ex-currencies-halves: correct
def moved(before, after):
    first, second = model.fit(before).named_labels_, model.fit(after).named_labels_
    return against_chance(first, second, 10)["rate"]


# %% ex-comovement: The correlation is not
def twin(x):
    return x[::-1]


# %% ex-comovement: the same variance
def twin(x):
    return -x / x.std()


# %% ex-comovement: correct
def twin(x):
    return list(2 * x.mean() - x)
