import type { Memory } from '../core/memory.js';

interface Field<T> {
  get(memory: Memory, base: number): T;
  set(memory: Memory, base: number, value: T): void;
}

export interface View {
  readonly memory: Memory;
  readonly address: number;
}

type Values<Fields> = { [Name in keyof Fields]: Fields[Name] extends Field<infer T> ? T : never };

export function byte(at: number): Field<number> {
  return {
    get: (memory, base) => memory.read8(base + at),
    set: (memory, base, value) => memory.write8(base + at, value),
  };
}

export function word(at: number): Field<number> {
  return {
    get: (memory, base) => memory.read16(base + at),
    set: (memory, base, value) => memory.write16(base + at, value),
  };
}

/** Also a far pointer. */
export function dword(at: number): Field<number> {
  return {
    get: (memory, base) => memory.read32(base + at),
    set: (memory, base, value) => memory.write32(base + at, value),
  };
}

/** One character for each byte. A shorter value is padded. */
export function text(at: number, length: number, padding = '\0'): Field<string> {
  return {
    get: (memory, base) => memory.readText(base + at, length),
    set: (memory, base, value) => memory.writeText(base + at, value.padEnd(length, padding).slice(0, length)),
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
  for (const [name, field] of Object.entries(fields as Record<string, Field<unknown>>)) {
    Object.defineProperty(Struct.prototype, name, {
      get(this: View): unknown {
        return field.get(this.memory, this.address);
      },
      set(this: View, value: unknown): void {
        field.set(this.memory, this.address, value);
      },
    });
  }
  return Struct as new (
    memory: Memory,
    address: number,
  ) => View & Values<Fields>;
}

/** Sets several fields of a view. */
export function assign<T extends View>(view: T, values: Partial<T>): T {
  return Object.assign(view, values);
}
