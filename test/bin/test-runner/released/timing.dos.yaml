version: 1
name: keys and sleeps take the same guest time
program: blocks.com
options: { cpu: 8088, clock: 1985-02-03T04:05:06 }
steps:
  - sleep: 1500
  - type: "{Right}{Right}{sleep:700}{Up}{Down}{Down} {Left}{Left}{Left}{Left}"
  - sleep: 2300
expect: { snapshot: falling }
