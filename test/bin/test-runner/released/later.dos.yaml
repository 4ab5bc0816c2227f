version: 1
name: a wait may mean the second time that its text is shown
program: twice.com
steps:
  - type: a
  - wait: Saved.
  - expect: { snapshot: twice }
