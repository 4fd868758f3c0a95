# %% ex-break-rotation: split evenly
bad_angle = 1 / 4

# %% ex-break-rotation: come close to the mean
bad_angle = 1e-8 * np.sqrt(2)

# %% ex-break-rotation: a share of a turn
bad_angle = 2 * np.pi / 3

# %% ex-break-rotation: correct
bad_angle = 2 / 5

# %% ex-break-rotation: correct
bad_angle = 4 / 9

# %% ex-break-rotation: correct
bad_angle = 0
