format: jb-book
root: book/index
parts:
  - caption: The methods
    numbered: 1
    chapters:
      - file: book/01-fat-tails
      - file: book/02-tail-index
      - file: book/03-value-at-risk
      - file: book/04-catastrophic-risk
      - file: book/05-global-markets
      - file: book/06-joint-losses
  - caption: Trusting the numbers
    numbered: 1
    chapters:
      - file: book/07-peaks-over-threshold
      - file: book/08-tomorrows-risk
      - file: book/09-how-sure
      - file: book/10-what-happened-next
  - caption: Replications
    chapters:
      - file: book/replications
      - file: book/replication-downside
      - file: book/replication-global
      - file: book/replication-catastrophic
      - file: book/replication-joint
  - caption: Using the book
    chapters:
      - file: book/own-data
      - file: book/teaching
      - file: book/projects
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/glossary
      - file: book/api
      - file: book/data
      - file: book/speed
      - file: book/contributing
      - file: book/bibliography
