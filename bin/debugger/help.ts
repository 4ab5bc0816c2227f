export const HELP = `R [reg [=] value]  R F [flags]   registers, flags      7   coprocessor     O3  386 registers
U [range]   A [addr]             unassemble, assemble  K   call stack      X [name*]  symbols
D[type] [range]                  dump                  E[type] addr [list] enter
F range list    M range addr     fill, move            C range addr        compare
S range list                     search                I port  O port value
T [count]   P [count]   G [addr] trace, step over, go  L [arguments]       start again
BP [addr [passes]] ["commands"]  breakpoint            BI int[/ah] [passes] break on an INT
BL   BC list   BD list   BE list list, clear, disable, enable (* is all)
W? expr[,fmt]   W[type] range    watch                 W   list            Y list  delete
WP? expr                         stop when true        TP? expr   TP[type] range  stop on change
? expr[,fmt]    N [8|10|16]      show a value, radix   \\   the screen      Q   quit
A range is "start end" or "start L count". Types: A B I U W D S L T. Formats: d u o x c s.
Expressions have C's operators, seg:offset, BY WO DW to read memory, and 0n for decimal.`;
