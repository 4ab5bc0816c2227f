/** Puts the EMS driver where programs look for it. */
import type { Bios } from '../../bios/bios.js';
import { ascii, ROM_SEGMENT } from '../../bios/rom.js';
import type { Outcome } from '../../bios/services.js';
import { farPointer } from '../../core/memory.js';
import { EMS_DEVICE } from '../files/devices.js';
import * as ems from './ems.js'; // on demand

const EMS_VECTOR = 0x67;
/** Programs look for the driver's name at offset 10 of the vector's segment. */
const HEADER_AT = 0xb000;
const NAME_AT = 10;
const ENTRY_AT = 0x20;

/** `size` is in KB. */
export function installEms(bios: Bios, size: number): void {
  const { services, rom } = bios;
  let service: (() => Outcome) | undefined;
  rom.add(ascii(EMS_DEVICE), HEADER_AT + NAME_AT);
  const serve = (): Outcome => {
    bios.pc.idle.noteWork();
    service ??= ems.emsService(bios, size);
    return service();
  };
  services.serve(EMS_VECTOR, serve, HEADER_AT + ENTRY_AT);
  services.defaultVectors[EMS_VECTOR] = farPointer(ROM_SEGMENT + HEADER_AT / 16, ENTRY_AT);
}
