# Released addresses under notebooks/. Each leads to the first of its `pages`, or with an anchor to the
# first that has that anchor. `anchors` gives the successors of sections that were renamed or merged.
01_stationarity:
  pages: [05_ergodicity, 01_memory]
  anchors:
    processes-and-paths: sec-stationary-process
    two-kinds-of-average: sec-wide-sense
    why-ordinary-clustering-fails: sec-euclidean-fails
    a-white-noise-that-never-forgets: sec-cosine-noise
02_self_similarity:
  pages: [06_self_similarity, 03_hurst_exponent]
  anchors:
    the-same-law-at-every-scale: sec-self-similar-definition
    by-a-cholesky-factor: sec-exact-simulation
    by-circulant-embedding: sec-circulant-embedding
03_local_self_similarity:
  pages: [07_local_self_similarity, 20_appendix_wood_chan]
  anchors:
    add-up-waves: sec-mbm
    from-the-weights-to-the-covariance: sec-mbm
    how-fast: how-fast-is-the-tangent-reached
    when-the-index-itself-is-rough: sec-rough-index
    exactly-by-a-cholesky-factor: sec-mbm-simulation
    approximately-by-the-wood-chan-method: sec-wood-chan
04_dissimilarity:
  pages: [08_dissimilarity]
  anchors:
    compare-runs-not-values: compare-segments-not-values
    how-fast-does-the-noise-fade: sec-dissimilarity-rate
05_offline:
  pages: [09_offline]
  anchors:
    one-point-or-two: sec-start
06_online:
  pages: [10_online]
07_log_transforms:
  pages: [11_log_transforms]
08_simulations:
  pages: [12_simulations, 21_appendix_curves]
  anchors:
    ar-1: sec-ar-study
09_clustering_mbm:
  pages: [13_clustering_mbm]
  anchors:
    the-fan-at-full-size: sec-mbm-study
    first-the-right-answer: what-can-be-proved
10_equity:
  pages: [14_equity, 04_your_data]
  anchors:
    does-the-answer-survive: sec-equity-choices
    currencies: a-warning-exchange-rates
11_wavelets:
  pages: [15_wavelets]
12_counting:
  pages: [16_counting]
  anchors:
    does-it-keep-its-promises: checking-the-bootstrap
13_unknown_number:
  pages: [17_unknown_number]
  anchors:
    taking-turns-em: fitting-the-mixture-the-em-algorithm
    letting-the-data-choose-the-size: choosing-the-number-of-clusters-bic
    dynamics-that-change: choosing-the-number-of-clusters-bic
    ragged-paths-and-new-paths: fitting-the-mixture-the-em-algorithm
    a-number-from-the-matrix-alone: sec-silhouette
    how-long-must-we-wait: how-long-must-the-paths-be
14_any_mixing:
  pages: [18_any_mixing, 22_appendix_later_tests]
  anchors:
    why-the-mixing-drops-out: fit-the-mixing-too
    the-unmixing: the-unmixing-matrix
    how-many-ties-can-we-afford: counting-by-a-likelihood-ratio-test
    what-ours-assumes: sec-count-assumes
15_your_data:
  pages: [04_your_data]
  anchors:
    read-it: read-the-file
    drop-what-cannot-be-used: clean-it-and-look-at-it
    when-size-is-the-point: clusters-need-not-be-groups
    if-the-file-will-not-read: read-the-file
    prices-or-returns: cluster-returns-not-prices
    which-method: sec-which-method
    do-they-come-back: are-they-stable
    would-a-continuum-do-as-well: are-they-separated
    from-the-same-file-to-exponents: hurst-exponents-from-the-same-file
16_recordings:
  pages: [02_grouping, 19_real_recordings, 01_memory, 04_your_data]
  anchors:
    look-first: the-recordings
    our-methods-meet-real-data: sec-recordings-fail
    the-autocovariance-by-frequency: sec-spectrum
    the-log-that-log-was-reaching-for: sec-log-spectrum-log-star
    the-method-in-a-few-lines: sec-spectrum-method
    nested-groups: sec-eeg
    short-paths-from-groups-that-overlap: sec-spectrum-fails
    the-order-of-events: sec-spectrum-fails
17_real_exponents:
  pages: [03_hurst_exponent, 18_any_mixing]
  anchors:
    how-well-can-it-be-known: sec-hurst-bound
