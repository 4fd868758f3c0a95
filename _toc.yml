format: jb-book
root: book/index
parts:
  - caption: Clustering
    numbered: 1
    chapters:
      - file: notebooks/10_equity
  - caption: Reference
    chapters:
      - file: book/bibliography
