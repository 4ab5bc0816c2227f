/** The character devices that are no more than a few lines. */

import type { Routine } from '../../bios/services.js';
import { DAY_MILLISECONDS } from '../../bios/time.js';
import { littleEndian } from '../../core/memory.js';
import { type Calendar, DOS_EPOCH } from '../calendar.js';
import { DeviceInfo, immediately, NO_BYTES, OpenFile } from './open-file.js';

const DEVICE = DeviceInfo.Device | DeviceInfo.NotAtEnd;
export const EMS_DEVICE = 'EMMXXXX0';

/** A device that takes anything and gives nothing: NUL, or a memory manager. */
export class SinkDevice extends OpenFile {
  constructor(name: string) {
    super(name, DEVICE | (name === 'NUL' ? DeviceInfo.Null : 0));
  }

  read(): Routine<Uint8Array> {
    this.info &= ~DeviceInfo.NotAtEnd;
    return immediately(NO_BYTES);
  }

  write(bytes: Uint8Array): Routine<number> {
    this.info |= DeviceInfo.NotAtEnd;
    return immediately(bytes.length);
  }
}

/** CLOCK$ has one record: days since 1980 in a word, then minutes, hours, hundredths and seconds. */
export class ClockDevice extends OpenFile {
  constructor(private readonly calendar: Calendar) {
    super('CLOCK$', DEVICE | DeviceInfo.Clock);
  }

  read(count: number): Routine<Uint8Array> {
    const now = new Date(this.calendar.now);
    const days = littleEndian((now.getTime() - DOS_EPOCH) / DAY_MILLISECONDS, 2);
    const time = [now.getUTCMinutes(), now.getUTCHours(), now.getUTCMilliseconds() / 10, now.getUTCSeconds()];
    return immediately(Uint8Array.of(...days, ...time).subarray(0, count));
  }

  write(bytes: Uint8Array): Routine<number> {
    const [low, high, minutes, hours, hundredths, seconds] = bytes;
    if (bytes.length >= 6)
      this.calendar.set(Date.UTC(1980, 0, 1 + low + 256 * high, hours, minutes, seconds, 10 * hundredths));
    return immediately(bytes.length);
  }
}
