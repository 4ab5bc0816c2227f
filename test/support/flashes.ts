/** Programs that show "Saved." only for a while. Each says "Ready", and leaves at Esc. */
import { assemble } from './asm.ts';
import { EXIT, say } from './samples.ts';

const pause = (ticks, label = 'poll') =>
  `mov ah, 0 | int 1Ah | mov bx, dx | ${label}: mov ah, 0 | int 1Ah | sub dx, bx | cmp dx, ${ticks} | jb ${label}`;

/** The key a makes it flash, c clears its line, and others do nothing. */
function flashing(between) {
  return assemble(`again: ${say('ready')}
    next: mov ah, 0 | int 16h | cmp al, 27 | je done | cmp al, 'c' | je clear | cmp al, 'a' | jne next
    ${say('saved')} | ${between} | jmp again
    clear: ${say('blank')} | jmp next
    done: ${EXIT}
    ready: db 13, "Ready $" | saved: db 13, "Saved.$" | blank: db 13, "      $"
    feeds: db ${Array(60).fill(10)}, "$"`);
}

export const FLASHES = {
  'FLASH.COM': flashing(pause(5)),
  'BRIEF.COM': flashing(pause(1)),
  'SLOW.COM': flashing(pause(60)),
  'BLINK.COM': flashing('nop'),
  'SCROLL.COM': flashing(say('feeds')),
  /** Flashes, and two seconds later shows "Saved. Twice" for good. */
  'TWICE.COM': flashing(`${pause(3)} | ${say('ready')}
    mov ah, 0 | int 1Ah | mov bx, dx | idle: mov ah, 1 | int 16h | mov ah, 0 | int 1Ah | sub dx, bx | cmp dx, 36 | jb idle
    ${say('twice')} | jmp next | twice: db 13, "Saved. Twice$"`),
};
