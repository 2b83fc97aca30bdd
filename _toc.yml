format: jb-book
root: book/index
parts:
  - caption: Primers
    chapters:
      - file: book/primer/contractions
      - file: book/primer/bits
  - caption: "Jacquin: block coding"
    chapters:
      - file: book/jacquin/theory
      - file: book/jacquin/coder
      - file: book/jacquin/decoding
      - file: book/jacquin/extensions
  - caption: Reference
    chapters:
      - file: book/reference/install
      - file: book/reference/coders
      - file: book/reference/api
      - file: book/reference/format
      - file: book/reference/architecture
      - file: book/reference/results
      - file: book/reference/errata
      - file: book/reference/glossary
      - file: book/reference/bibliography
