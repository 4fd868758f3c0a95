format: jb-book
root: book/index
parts:
  - caption: A first course
    numbered: 1
    chapters:
      - file: notebooks/01_memory
      - file: notebooks/02_grouping
      - file: notebooks/03_hurst_exponent
      - file: notebooks/04_your_data
  - caption: Processes
    numbered: 1
    chapters:
      - file: notebooks/05_ergodicity
      - file: notebooks/06_self_similarity
      - file: notebooks/07_local_self_similarity
  - caption: Clustering
    numbered: 1
    chapters:
      - file: notebooks/08_dissimilarity
      - file: notebooks/09_offline
      - file: notebooks/10_online
      - file: notebooks/11_log_transforms
      - file: notebooks/12_simulations
      - file: notebooks/13_clustering_mbm
      - file: notebooks/14_equity
  - caption: Counting
    numbered: 1
    chapters:
      - file: notebooks/15_wavelets
      - file: notebooks/16_counting
  - caption: Beyond the papers
    numbered: 1
    chapters:
      - file: notebooks/17_unknown_number
      - file: notebooks/18_any_mixing
      - file: notebooks/19_real_recordings
  - caption: Appendices
    numbered: 1
    chapters:
      - file: notebooks/20_appendix_wood_chan
      - file: notebooks/21_appendix_curves
      - file: notebooks/22_appendix_later_tests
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
