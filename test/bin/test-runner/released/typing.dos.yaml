version: 1
name: stars, colons and braces are typed as they are
program: keys.com
args: [a, 1.50]
steps:
  - type: "A*5 click:x {{at:5}{*}{Shift+8}{ctrl+m}{Pad5}{wait:click}"
  - expect: { screen: { matches: 'click:x \{at:5\}\*\*' }, snapshot: 1 }
  - type: "{Escape}"
expect: { exitCode: 0 }
