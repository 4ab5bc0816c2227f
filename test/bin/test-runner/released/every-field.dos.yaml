%YAML 1.2
---
version: 1
name: "every field: of format 1"
command: |
  upper < sub\in.txt > d:\out.txt
  copy /b raw.bin prn
  echo %GREETING%
  oops
options:
  mounts: { D: ., E: ".:ro" }
  cwd: C:\
  env: { GREETING: 007 }
  cpu: 286
  fpu: 287
  video: vga
  memory: 512
  extended: 2048
  xms: 1024
  ems: 256
  umb: 0
  dosVersion: 3.30
  codepage: 850
  case: upper
  speed: 8
  clock: 1999-12-31T23:59:00
  timeout: 40
  jit: false
files:
  sub/in.txt: &text |
    søren
  raw.bin: { hex: 41 42 }
stdin: *text
steps: []
expect:
  exitCode: 3
  stdout: { contains: ["007"], lacks: [x, z], matches: ^007$ }
  stderr: { equals: oops, hex: 6F6F7073 }
  printer: AB
  files:
    "D:out.txt": SøREN
    out.txt: { exists: false }
  screen: [oops, "007"]
  cursor: { column: 4, visible: true }
  colours:
    - { text: oops, foreground: light-gray, background: black, blink: false }
    - { row: 0, column: 0, background: black }
...
