# %% ex-watch-slower: one value in every step
def thinned_score(step):
    shortened = [x[: len(x) // step] for x in first]
    return adjusted_rand_score(exercise, papers.fit_predict(shortened))


# %% ex-spectrum-spikes: variance of 1
twins = rng.standard_normal((40, 2000))
twins[20:] *= rng.random((20, 2000)) < 0.1

# %% ex-spectrum-spikes: Are both white?
twins = rng.standard_normal((40, 2000))
twins[20:] = ss.ar1(0.5, 2000, n_paths=20, rng=rng) * np.sqrt(0.75)

# %% ex-spectrum-spikes: correct
twins = rng.standard_normal((40, 2000))
twins[20:] = rng.exponential(size=(20, 2000)) - 1
