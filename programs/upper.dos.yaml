# yaml-language-server: $schema=../schema/scenario.json
version: 1
name: upper turns ASCII letters into capitals
program: upper.com
stdin: |
  Hello, wörld
  az{`
expect:
  stdout: |
    HELLO, WöRLD
    AZ{`
