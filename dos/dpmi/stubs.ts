import { Code, type Rom } from '../../bios/rom.js';
import { farToLinear } from '../../core/memory.js';
import type { Pointer } from './descriptors.js';
import { Global } from './tables.js';

/** The places in protected mode at which a client calls the host or comes back to it. */
export const enum Stub {
  /** The default handlers, by number. */
  Interrupt = 0,
  Exception = 256,
  /** Handlers return to these. An outer one frees the locked stack. */
  OuterInterruptReturn = 288,
  ExceptionReturn,
  OuterExceptionReturn,
  ExtendedReturn,
  OuterExtendedReturn,
  HandlerReturn,
  RawSwitch,
  SaveState,
  Vendor,
  Count,
}

export const EXCEPTIONS = 32;

/** Each stub is one service instruction in ROM. */
export class Stubs {
  private readonly start: number;

  constructor(rom: Rom) {
    const { service } = Code;
    this.start = rom.add(Array.from({ length: Stub.Count * service.length }, (_, i) => service[i % service.length]));
  }

  pointer(stub: number): Pointer {
    return { selector: Global.Stubs, offset: (this.start & 0xffff) + stub * Code.service.length };
  }

  at(address: number): number | undefined {
    const stub = (address - farToLinear(this.start)) / Code.service.length;
    return Number.isInteger(stub) && stub >= 0 && stub < Stub.Count ? stub : undefined;
  }

  /** What to keep for a handler that a client sets: nothing, if it is the default one. */
  unlessDefault(handler: Pointer, stub: number): Pointer | undefined {
    return handler.selector === Global.Stubs && handler.offset === this.pointer(stub).offset ? undefined : handler;
  }
}
