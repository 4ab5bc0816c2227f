import type { Memory } from '../core/memory.js';

/** The accessors of one property. */
interface Field<T> {
  get(this: View): T;
  set(this: View, value: T): void;
}

export interface View {
  readonly memory: Memory;
  readonly address: number;
}

type Values<Fields> = { [Name in keyof Fields]: Fields[Name] extends Field<infer T> ? T : never };

export function byte(at: number): Field<number> {
  return {
    get() {
      return this.memory.read8(this.address + at);
    },
    set(value) {
      this.memory.write8(this.address + at, value);
    },
  };
}

export function word(at: number): Field<number> {
  return {
    get() {
      return this.memory.read16(this.address + at);
    },
    set(value) {
      this.memory.write16(this.address + at, value);
    },
  };
}

/** Also a far pointer. */
export function dword(at: number): Field<number> {
  return {
    get() {
      return this.memory.read32(this.address + at);
    },
    set(value) {
      this.memory.write32(this.address + at, value);
    },
  };
}

/** One character for each byte. A shorter value is padded. */
export function text(at: number, length: number, padding = '\0'): Field<string> {
  return {
    get() {
      return this.memory.readText(this.address + at, length);
    },
    set(value) {
      this.memory.writeText(this.address + at, value.padEnd(length, padding).slice(0, length));
    },
  };
}

/** Makes a class of live views of a structure in guest memory, which stays the only copy. */
export function struct<Fields extends Record<string, Field<number> | Field<string>>>(
  fields: Fields,
): new (
  memory: Memory,
  address: number,
) => View & Values<Fields> {
  class Struct implements View {
    constructor(
      readonly memory: Memory,
      readonly address: number,
    ) {}
  }
  Object.defineProperties(Struct.prototype, fields);
  return Struct as new (
    memory: Memory,
    address: number,
  ) => View & Values<Fields>;
}

/** Sets several fields of a view. */
export function assign<T extends View>(view: T, values: Partial<T>): T {
  return Object.assign(view, values);
}
