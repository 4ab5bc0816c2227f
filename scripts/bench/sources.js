// Seeded source files for period compilers: many small routines of mixed statements, as real programs have.
// In a statement, {v} is a variable, {x} and {y} are expressions, {k} is a number, {i} a counter and {f} a routine.
// A line of @ is a block.

const VARIABLES = ['a', 'b', 'n', 'total', 'count'];
const OPERATORS = ['+', '-', '*', '+', '-'];

export const C = {
  operators: ['+', '-', '*', '&', '|', '^'],
  cell: 'table[{k}]',
  head: `#include <stdio.h>\n#include <string.h>\n#include <ctype.h>\n#define LIMIT(x) ((x) > 99 ? 99 : (x))
struct item { int key; long size; char name[14]; struct item *next; };
static int table[64];\nstatic struct item items[64];\nint {f}(int a, int b) { return a + b; }`,
  routine: `int {f}(int a, int b)\n{\nint i, j, k, n = 0, total = 1, count = 2;\nchar text[40];
struct item *p = items;\n@\nreturn total + n;\n}`,
  simple: [
    '{v} = {x};',
    '{v} += {f}({y}, {v});',
    'table[{k}] = LIMIT({y});',
    'p->size += (long){v} * {k};',
    'sprintf(text, "item %d", {y});',
    'if (strlen(p->name) > {k}) p = p->next;',
  ],
  compound: [
    'if ({x} > {y}) {\n@\n} else {\n@\n}',
    'for ({i} = 0; {i} < {k}; {i}++) {\n@\n}',
    'switch ({v} & 3) {\ncase 0:\n@\nbreak;\ndefault:\n{v} = {y};\n}',
  ],
};

export const PASCAL = {
  cell: 'table[{k}]',
  head: `unit {t};\ninterface\nimplementation\nvar table: array[0..63] of integer;
function {f}(a, b: integer): integer; begin {f} := a + b end;`,
  routine: `function {f}(a, b: integer): integer;\nvar i, j, k: integer; n, total, count: longint; s: string[40];
begin\n@\n{f} := total\nend;`,
  simple: ['n := {x};', '{v} := {f}(a, b) + {k};', 'table[{k}] := a + b;', "s := s + 'item';", 'str({v}, s);'],
  compound: ['if {x} > {y} then begin\n@\nend;', 'for {i} := 0 to {k} do begin\n@\nend;'],
  tail: 'end.',
};

export const BASIC = {
  cell: 'table({k})',
  head: 'DIM SHARED table(64)\nSUB {f} (a, b) STATIC\na = b\nEND SUB',
  routine: 'SUB {f} (a, b) STATIC\n@\nEND SUB',
  simple: ['{v} = {x}', 'CALL {f}(a, b)', 'table({k}) = {y}', 's$ = s$ + STR$({v})', 'PRINT {v}'],
  compound: ['IF {x} > {y} THEN\n@\nEND IF', 'FOR {i} = 0 TO {k}\n@\nNEXT'],
};

export const ASSEMBLY = {
  variables: ['ax', 'bx', 'cx', 'dx', 'si'],
  cell: '{k}',
  head: `save macro list\nirp r,<list>\npush r\nendm\nendm\nunless macro r,n\nlocal over\ncmp r,n\nje over\ninc r
over:\nendm\nitem struc\nkey dw ?\nlink dw ?\nitem ends\ncode segment\nassume cs:code,ds:code
table dw 64 dup (0)\n{f}: ret`,
  routine: 'public {f}\n{f} proc near ; a routine of its own\n@\nret\n{f} endp',
  simple: [
    'mov {v},table[2*{k}]',
    'add {v},[bx].link',
    'call {f}',
    'save <{v},di>',
    'unless {v},{k}',
    'xor {v},{k} shl 3 ; flip some bits',
    'lea {v},[bp+di+{k}]',
  ],
  compound: ['if {k} gt 9\n@\nelse\n@\nendif'],
  tail: 'code ends\nend',
};

/** `tag` begins the name of each routine. */
export function drawSource(language, lineCount, tag, seed) {
  const { variables = VARIABLES, operators = OPERATORS, cell, head, routine, simple, compound, tail = '' } = language;
  let state = seed;
  const below = (end) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * end);
  };
  const pick = (choices) => choices[below(choices.length)];
  const value = (depth) =>
    depth === 0 || below(4) === 0
      ? pick([...variables, cell.replace('{k}', 1 + below(59)), 2 + below(498)])
      : `(${value(depth - 1)} ${pick(operators)} ${value(depth - 1)})`;
  const expand = (text, fields, last, depth) =>
    text
      .replace(/\{(\w)\}/g, (_, name) => fields[name])
      .split('\n')
      .flatMap((line) => (line === '@' ? block(last, depth).map((each) => `  ${each}`) : line));
  const block = (last, depth) =>
    Array.from({ length: 2 + below(3) }).flatMap(() => {
      const fields = { v: pick(variables), x: value(2), y: value(1), k: 1 + below(59), i: 'ijk'[depth] };
      const statement = pick(depth > 0 ? [...simple, ...compound] : simple);
      return expand(statement, { ...fields, f: `${tag}r${below(last + 1)}` }, last, depth - 1);
    });

  const lines = expand(head, { t: tag, f: `${tag}r0` });
  for (let last = 0; lines.length < lineCount; last++)
    lines.push(...expand(routine, { f: `${tag}r${last + 1}` }, last, 2));
  return [...lines, ...tail.split('\n'), ''].join('\r\n');
}
