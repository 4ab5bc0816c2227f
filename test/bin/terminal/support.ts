import { assemble } from '../../support/asm.js';
import { folderWith } from '../../support/command.js';
import { Pty } from '../../support/pty.js';

export const SET_MODE = 'mov ax,3 | int 10h | mov ax,0B800h | mov es,ax';
export const WAIT_AND_EXIT = 'mov ah,0 | int 16h | mov ax,4C00h | int 21h';
export const READY = 'mov al,3Eh | int 29h';
/** Prints AX in hexadecimal, and a blank. */
export const PRINT_AX = `show: mov bx,ax | mov si,4
  digit: rol bx,4 | mov al,bl | and al,15 | cmp al,10 | sbb al,69h | das | int 29h | dec si | jnz digit
  mov al,32 | int 29h | ret`;

/** Gives a suite a way to start a program on a terminal, and ends each one after its test. */
export function usingTerminals() {
  const open: Pty[] = [];
  afterEach(() => {
    for (const pty of open.splice(0)) pty.close();
  });
  return (source: string, options: string[] = [], settings = {}) => {
    const cwd = folderWith({ 't.com': assemble(source) });
    open.push(new Pty('file' in settings ? options : [...options, 't.com'], { cwd, ...settings }));
    return open.at(-1);
  };
}
