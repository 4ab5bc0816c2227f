# yaml-language-server: $schema=../schema/scenario.json
version: 1
name: blocks ends when the well is full, and plays again
program: blocks.com
steps:
  - wait: B L O C K S
  - type: "{Left}{Left}{Left}{Space}{Up}{Right}{Right}{Right}{Space}"
  - expect: { snapshot: two-pieces }
  - wait: GAME  OVER
  - type: "{Enter}"
  - expect:
      screen: { lacks: GAME  OVER }
  - type: "{Esc}"
expect:
  exitCode: 0
