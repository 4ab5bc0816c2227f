import { KEYBOARD_VECTOR } from '../../bios/keyboard/services.js';
import type { Routine, Services } from '../../bios/services.js';
import { Flag } from '../../core/cpu/flags.js';
import { DeviceInfo, OpenFile } from '../files/open-file.js';
import { DosVector } from '../vectors.js';

const READ_KEY = 0x0000;
const PEEK_KEY = 0x0100;

/** CON as its driver's entry points offer it. A loaded CON that passes requests on must not get them back. */
export class BiosConsole extends OpenFile {
  /** The second half of an extended key. */
  private scanCode: number | undefined;

  constructor(private readonly services: Services) {
    super('CON', DeviceInfo.Device);
  }

  *read(count: number): Routine<Uint8Array> {
    const bytes = new Uint8Array(count);
    for (let i = 0; i < count; i++) {
      const key: number = this.scanCode ?? (yield* this.services.callInterrupt(KEYBOARD_VECTOR, { ax: READ_KEY })).ax;
      bytes[i] = key;
      this.scanCode = key > 0 && bytes[i] === 0 ? key >> 8 : undefined;
    }
    return bytes;
  }

  *write(bytes: Uint8Array): Routine<number> {
    for (const byte of new Uint8Array(bytes)) yield* this.services.callInterrupt(DosVector.FastOutput, { ax: byte });
    return bytes.length;
  }

  override *peek(): Routine<number | undefined> {
    if (this.scanCode !== undefined) return this.scanCode;
    const { flags, ax } = yield* this.services.callInterrupt(KEYBOARD_VECTOR, { ax: PEEK_KEY });
    return flags & Flag.Zero ? undefined : ax & 0xff;
  }

  *flush(): Routine {
    while ((yield* this.peek()) !== undefined) yield* this.read(1);
  }
}
