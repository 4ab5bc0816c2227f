version: 1
name: text from before a key does not answer it
program: blocks.com
steps:
  - wait: GAME  OVER
  - type: "{Enter}{Left}{Up}"
  - wait: GAME  OVER
  - expect: { snapshot: over }
  - type: "{Enter}"
  - wait: GAME  OVER
  - expect: { screen: GAME  OVER }
