/** INT 21h/01h to 0Ch. */
import type { Routine, ServiceTable } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { Flag } from '../../core/cpu/flags.js';
import type { Dos } from '../dos.js';
import { Handle } from '../files/handles.js';
import { toBytes } from '../text.js';

const READ_DIRECTLY = 0xff;

function* readRaw({ regs, standardIo }: Dos): Routine {
  regs.al = yield* standardIo.readKey();
}

function* readChecked({ regs, standardIo }: Dos): Routine {
  regs.al = yield* standardIo.readChecked();
}

function* readWithEcho(dos: Dos): Routine {
  yield* readChecked(dos);
  yield* dos.standardIo.echo(String.fromCharCode(dos.regs.al));
}

function* writeCharacter({ regs, standardIo, keyboard }: Dos): Routine {
  const pause = keyboard.heed();
  if (pause) yield* pause;
  yield* standardIo.print(Uint8Array.of(regs.dl));
  regs.al = regs.dl === Control.Tab ? Control.Space : regs.dl;
}

/** 06h. ZF says that there was no key. */
function* directIo({ regs, standardIo, cpu }: Dos): Routine {
  if (regs.dl === READ_DIRECTLY) {
    const ready = (yield* standardIo.peekKey()) !== undefined;
    regs.al = ready ? yield* standardIo.readKey() : 0;
    cpu.flags.set(Flag.Zero, !ready);
    return;
  }
  yield* standardIo.write(Uint8Array.of(regs.dl));
  regs.al = regs.dl;
}

function* writeString({ regs, memory, standardIo, keyboard, cpu }: Dos): Routine {
  const DOLLAR = 0x24;
  yield* keyboard.heed() ?? [];
  const text = memory.readTerminated(regs.dsDx, 0x10000 - regs.dx, DOLLAR);
  cpu.charge(text.length);
  yield* standardIo.print(toBytes(text));
  regs.al = DOLLAR;
}

/** 0Ah. The buffer has its size, the line's length, and the line with a CR. What it holds already is the template. */
function* readLine({ regs, memory, standardIo }: Dos): Routine {
  const buffer = regs.dsDx;
  const size = memory.read8(buffer);
  if (size === 0) return;
  const oldLength = memory.read8(buffer + 1);
  const hasTemplate = oldLength < size && memory.read8(buffer + 2 + oldLength) === Control.Return;
  const line = yield* standardIo.readLine(size - 1, hasTemplate ? memory.readText(buffer + 2, oldLength) : '', buffer);
  memory.write8(buffer + 1, line.length);
  memory.writeText(buffer + 2, `${line}\r`);
}

function* checkInput({ regs, standardIo, keyboard }: Dos): Routine {
  yield* keyboard.heed() ?? [];
  const key = yield* standardIo.peekKey();
  if (key === Control.CtrlC) yield* standardIo.readChecked();
  regs.al = key === undefined ? 0 : 0xff;
}

function* writeTo({ regs, standardIo, keyboard, bios }: Dos, handle: Handle): Routine {
  yield* keyboard.heed() ?? [];
  if (bios.keys.isEmpty) yield* keyboard.idle();
  yield* standardIo.write(Uint8Array.of(regs.dl), handle);
}

const READERS: Readonly<Record<number, (dos: Dos) => Routine>> = {
  0x01: readWithEcho,
  0x06: directIo,
  0x07: readRaw,
  0x08: readChecked,
  0x0a: readLine,
};

function* flushAndRead(dos: Dos): Routine {
  if (dos.standardIo.redirectedInput === undefined) dos.keyboard.flush();
  if (dos.regs.al in READERS) yield* READERS[dos.regs.al](dos);
  else dos.regs.al = 0;
}

export const characterServices: ServiceTable<Dos> = {
  ...READERS,
  0x02: writeCharacter,
  0x03: function* readAuxiliary({ regs, handles, keyboard }): Routine {
    yield* keyboard.heed() ?? [];
    const file = handles.find(Handle.Auxiliary);
    regs.al = (file && (yield* file.read(1)).at(0)) ?? Control.CtrlZ;
  },
  0x04: (dos) => writeTo(dos, Handle.Auxiliary),
  0x05: (dos) => writeTo(dos, Handle.Printer),
  0x09: writeString,
  0x0b: checkInput,
  0x0c: flushAndRead,
};
