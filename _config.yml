title: "selfsim: clustering stochastic processes"
author: the selfsim authors
copyright: "2026"
logo: book/_static/logo.svg
exclude_patterns: ["**.ipynb", "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off"  # tools/outputs.py runs the notebooks, and keeps their outputs
  timeout: 900

html:
  favicon: book/_static/logo.svg

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx_proof
    - sphinx_exercise
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  local_extensions:
    archive: tools
    book_extension: tools
    captions: tools
    citations: tools
    folds: tools
    fonts: tools
    glossary: tools
    moved: tools
    outputs: tools
    readme_figure: tools
    search: tools
    solutions: tools
    verdicts: tools
  config:
    # Without this, every .py file under the root is run as a notebook, .venv included.
    include_patterns: ["book/**", "notebooks/**"]
    nb_custom_formats: {.py: [nbformat.reads, {as_version: 4}]}  # as tools/outputs.py hands it on
    nb_code_prompt_show: ""  # tools/folds.py then says what the cell is
    nb_merge_streams: true
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    strip_signature_backslash: true
    napoleon_use_rtype: false
    autodoc_typehints: none
    default_role: code
    html_domain_indices: false
    html_use_index: false
    html_copy_source: false
    numfig_format: {figure: "Figure %s", table: "Table %s"}
    # MathJax cannot measure the text inside a closed fold, so the formulas' size is fixed.
    mathjax3_config: {chtml: {matchFontHeight: false, scale: 1.06}}
    templates_path: [book/_templates]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_theme_options:
      navbar_persistent: []  # the default doubles the search box and kills the menu on a phone
      use_download_button: false
      use_fullscreen_button: false
      toc_title: On this page
      pygments_light_style: github-light-colorblind
      pygments_dark_style: github-dark-colorblind
