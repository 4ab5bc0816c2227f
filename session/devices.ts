import type { Dos } from '../dos/dos.js';
import { DosError } from '../dos/errors.js';
import type { DriverToLoad } from '../dos/kernel/driver-loader.js';
import * as driverLoader from '../dos/kernel/driver-loader.js'; // on demand
import { MAX_TAIL_LENGTH } from '../dos/kernel/psp.js';
import { LoadError, NotFoundError } from './failures.js';
import { OptionError, type Settings } from './options.js';
import { locateProgram } from './program-search.js';

/** A file's name, in quotes if it has blanks, and then the driver's arguments. */
const DEVICE_LINE = /^\s*(?:"([^"]+)"|(\S+))\s*(.*?)\s*$/;

/** Reads the drivers that `devices` names. They are found as programs are, and get their arguments in capitals. */
export function readDevices(dos: Dos, settings: Settings, isConfined = false): DriverToLoad[] {
  const { codepage } = dos;
  return settings.devices.map((line) => {
    const [, quoted, plain, tail] = DEVICE_LINE.exec(line) ?? [];
    const name = quoted ?? plain;
    if (name === undefined) throw new OptionError('devices', `must name a driver on one line, such as "NANSI.SYS /X"`);
    if (!codepage.canEncode(tail) || tail.length > MAX_TAIL_LENGTH)
      throw new OptionError(
        'devices',
        `takes at most ${MAX_TAIL_LENGTH} characters of code page ${codepage.number} as arguments`,
      );
    try {
      return driverLoader.readDriver(
        dos,
        locateProgram(dos, name, settings, isConfined),
        codepage.toUpper(codepage.encode(tail)),
      );
    } catch (error) {
      if (error instanceof NotFoundError) throw new NotFoundError(`${name}: no such driver`);
      throw error instanceof DosError ? new LoadError(`${name}: ${error.message}`) : error;
    }
  });
}
