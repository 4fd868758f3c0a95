# %% ex-faster-waves: divides by the window's length
def surviving(window, period):
    return abs(np.sin(np.pi * window / period) / np.sin(np.pi / period))


# %% ex-faster-waves: wrong sign
def surviving(window, period):
    return np.sinc(window / period)


# %% ex-faster-waves: correct
def surviving(window, period):
    values = np.sin(2 * np.pi * np.arange(1, 1000) / period)
    return sliding_window_view(values, window).mean(axis=1).max()


# %% ex-same-tangent: interleaved
def zoomed_fan(n, mesh, rng):
    return np.vstack([normalised(0.5, slope, n, mesh, 10, rng) for slope in SLOPES])


# %% ex-same-tangent: pass on the mesh
def zoomed_fan(n, mesh, rng):
    return rng.standard_normal((50, n))


# %% ex-same-tangent: correct
def zoomed_fan(n, mesh, rng):
    return [normalised(0.5, SLOPES[i % 5], n, mesh, 1, rng)[0] for i in range(50)]
