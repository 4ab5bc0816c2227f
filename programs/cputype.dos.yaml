# yaml-language-server: $schema=../schema/scenario.json
version: 1
name: cputype recognises an 8088 and its 8087
program: cputype.com
options: { cpu: 8088 }
expect:
  stdout: 8088 8087
