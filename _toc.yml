format: jb-book
root: book/index
parts:
  - caption: Processes
    numbered: 1
    chapters:
      - file: notebooks/01_stationarity
      - file: notebooks/02_self_similarity
      - file: notebooks/03_local_self_similarity
  - caption: Clustering
    numbered: 1
    chapters:
      - file: notebooks/04_dissimilarity
      - file: notebooks/05_offline
      - file: notebooks/06_online
      - file: notebooks/07_log_transforms
      - file: notebooks/08_simulations
      - file: notebooks/09_clustering_mbm
      - file: notebooks/10_equity
  - caption: Counting
    numbered: 1
    chapters:
      - file: notebooks/11_wavelets
      - file: notebooks/12_counting
  - caption: Beyond the papers
    numbered: 1
    chapters:
      - file: notebooks/13_unknown_number
      - file: notebooks/14_any_mixing
  - caption: Real data
    numbered: 1
    chapters:
      - file: notebooks/15_your_data
      - file: notebooks/16_recordings
      - file: notebooks/17_real_exponents
  - caption: Reference
    chapters:
      - file: book/claims
      - file: book/glossary
      - file: book/notation
      - file: book/api
        sections:
          - file: book/library/spectrum
          - file: book/library/covariance
          - file: book/library/scaling
          - file: book/library/processes
          - file: book/library/data
          - file: book/library/studies
          - file: book/library/files
          - file: book/library/recordings
          - file: book/library/scikit-learn
      - file: book/performance
      - file: book/teaching
      - file: book/marking
      - file: book/contributing
      - file: book/bibliography
