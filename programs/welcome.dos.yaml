# yaml-language-server: $schema=../schema/scenario.json
version: 1
name: welcome opens the chart and a prompt from its menu
program: welcome.com
steps:
  - wait: Play Blocks
  - type: 2
  - wait: Press any key.
  - type: "{Space}"
  - wait: Play Blocks
  - type: 3
  - wait: C:\>
  - type: "cputype{Enter}"
  - wait: 386 387
  - type: "exit{Enter}{wait:Play Blocks}{Esc}"
expect:
  exitCode: 0
  screen: Hello from an 8086 program.
