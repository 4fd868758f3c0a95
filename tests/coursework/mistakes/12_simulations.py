# %% ex-fresh-frequency: anew at every time
def fresh_tones(rng):
    return studies.draw("ar1", 2000, noise="cosine", rng=rng)


# %% ex-fresh-frequency: anew for every path
def fresh_tones(rng):
    z = np.sqrt(2) * np.cos(np.arange(1, 2001) * rng.uniform(0, 2 * np.pi, 2000))
    return np.array([lfilter([1], [1, -a], z) for a in np.tile(A, 10)]), np.arange(50) % 5


# %% ex-fresh-frequency: Check its size
def fresh_tones(rng):
    z = np.cos(rng.uniform(0, 2 * np.pi, (50, 2000)))
    return [lfilter([1], [1, -A[i % 5]], z[i]) for i in range(50)], np.arange(50) % 5


# %% ex-fresh-frequency: correct
def fresh_tones(rng):
    z = np.sqrt(2) * np.cos(rng.uniform(0, 2 * np.pi, (50, 2000)))
    return [lfilter([1], [1, -A[i % 5]], z[i]) for i in range(50)], [0, 1, 2, 3, 4] * 10


# %% ex-mirror-angle: not ergodic
twin_angles = [0.31, 1 / 3, 0.35, 0.37, 0.39]

# %% ex-mirror-angle: tell all five apart
twin_angles = [0.31, 0.33, 0.35, 0.37, 0.81]

# %% ex-mirror-angle: tell all five apart
twin_angles = [ANGLES[0] + 0.01 * k for k in range(5)]

# %% ex-mirror-angle: correct
twin_angles = (0.11, 0.23, 0.37, 0.63, 0.89)
