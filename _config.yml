title: Collaborative fog computing, computed
author: The fogmr contributors
copyright: "2026"

# The one setting for the repository's address, such as https://github.com/OWNER/NAME. While it is
# empty there are no Colab, Binder or repository buttons. FOGMR_REPOSITORY overrides it.
repository:
  url: ""
  branch: main

exclude_patterns: [".*", "**/.*", "book/_tooling", "**/README.md"]

# book/_tooling runs the chapters with papermill, and hands Sphinx the executed notebooks.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  home_page_in_navbar: true

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: fogmr.tex

bibtex_bibfiles: [book/references.bib]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
    - sphinx_exercise
  local_extensions:
    book._tooling.site.extension: .
  config:
    language: en
    include_patterns: ["book/**"]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_use_index: false
    html_domain_indices: false
    html_js_files: [book.js]
    html_context: {default_mode: auto}
    myst_heading_anchors: 4
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # "Figure 6" always means the paper's, so the book's own pictures go by another name.
    numfig_format: {figure: "Exhibit %s", table: "Table %s", code-block: "Listing %s"}
    bibtex_default_style: plain
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_attr_annotations: false
    autodoc_preserve_defaults: true
    default_role: code
    toc_object_entries_show_parents: hide
    latex_use_xindy: false
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: oneside,openany
      figure_align: H
      printindex: ""
      fncychap: ""
      fvset: \fvset{fontsize=\small}
      tableofcontents: \renewcommand{\contentsname}{Contents}\sphinxtableofcontents
      preamble: |
        % Ragged table cells, since justified narrow ones are full of gaps.
        \newcolumntype{T}{L}
        \newcolumntype{\X}[2]{>{\raggedright\arraybackslash}p{\dimexpr
          (\linewidth-\arrayrulewidth)*#1/#2-2\tabcolsep-\arrayrulewidth\relax}}
        % The last page is the bibliography's, so the list needs no heading of its own.
        \renewenvironment{sphinxthebibliography}[1]
          {\renewcommand{\chapter}[2]{}\begin{thebibliography}{#1}}{\end{thebibliography}}
