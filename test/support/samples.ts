/** Tiny programs for tests that drive a whole machine. */
import { assemble } from './asm.ts';

export const EXIT = 'mov ax, 4C00h | int 21h';

/** Prints a string that ends in "$". */
export function say(label) {
  return `mov ah, 9 | mov dx, ${label} | int 21h`;
}

export const SAMPLES = {
  /** Greets, and exits with 0. */
  'HELLO.COM': assemble(`${say('text')} | ${EXIT} | text: db "Hello", 13, 10, "$"`),
  /** Writes "oops" to standard error, and exits with 3. */
  'OOPS.COM': assemble(
    'mov ah, 40h | mov bx, 2 | mov cx, 4 | mov dx, text | int 21h | mov ax, 4C03h | int 21h | text: db "oops"',
  ),
  /** Prompts, and echoes keys until Esc. */
  'KEYS.COM': assemble(`${say('text')}
    next: mov ah, 0 | int 16h | cmp al, 27 | je done | mov dl, al | mov ah, 2 | int 21h | jmp next
    done: ${EXIT} | text: db "Ready>$"`),
  /** Copies standard input to standard output. */
  'CAT.COM': assemble(`next: mov ah, 3Fh | mov bx, 0 | mov cx, 4000h | mov dx, 1000h | int 21h
    mov cx, ax | jcxz done | mov ah, 40h | mov bx, 1 | int 21h | jmp next | done: ${EXIT}`),
  /** Says "early", waits a minute by polling the ticks, and says "late". */
  'MINUTE.COM': assemble(`${say('early')} | mov ah, 0 | int 1Ah | mov bx, dx
    poll: mov ah, 0 | int 1Ah | sub dx, bx | cmp dx, 1092 | jb poll
    ${say('late')} | ${EXIT} | early: db "early $" | late: db "late$"`),
  /** Puts "Hi" at row 1, column 2, in blinking yellow on blue, and waits for a key. */
  'PAINT.COM': assemble(`mov ax, 0B800h | mov es, ax | mov di, 164
    mov ax, 9E48h | stosw | mov al, 'i' | stosw | mov ah, 0 | int 16h | ${EXIT}`),
  'SPIN.COM': assemble('again: inc ax | jmp again'),
  'CRASH.COM': assemble('db 0Fh, 0FFh'),
};
