# yaml-language-server: $schema=../schema/scenario.json
version: 1
name: chart shows every character and attribute
program: chart.com
steps:
  - wait: Press any key.
  - expect:
      colours:
        - { text: Characters, foreground: yellow, background: black }
      snapshot: tables
  - type: "{Space}"
expect:
  exitCode: 0
  cursor: { row: 23, column: 0, visible: true }
