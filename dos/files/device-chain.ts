import { dword, struct, text, word } from '../../bios/struct.js';
import { farToLinear, type Memory } from '../../core/memory.js';
import { Table, tablePointer } from '../layout.js';

export const DEVICE_HEADER_SIZE = 18;
const ATTRIBUTES_AT = 4;
const NAME_AT = 10;
const NAME_LENGTH = 8;
/** A chain that a program has bent into a ring ends here. */
const MAX_DEVICES = 256;

export const enum DeviceAttribute {
  StandardInput = 0x0001,
  StandardOutput = 0x0002,
  Null = 0x0004,
  Clock = 0x0008,
  UsesInt29 = 0x0010,
  GenericControl = 0x0040,
  ControlQuery = 0x0080,
  OpenAndClose = 0x0800,
  OutputUntilBusy = 0x2000,
  ControlStrings = 0x4000,
  Character = 0x8000,
}

export class DeviceHeader extends struct({
  next: dword(0),
  attributes: word(ATTRIBUTES_AT),
  strategy: word(6),
  interrupt: word(8),
  name: text(NAME_AT, NAME_LENGTH, ' '),
  /** What a block device has instead of a name. */
  units: word(NAME_AT),
}) {
  pointer = 0;

  static at(memory: Memory, pointer: number): DeviceHeader {
    const header = new DeviceHeader(memory, farToLinear(pointer));
    header.pointer = pointer;
    return header;
  }
}

/** The drivers, as the list in guest memory has them at this moment. Programs link their own in behind NUL. */
export class DeviceChain {
  constructor(private readonly memory: Memory) {}

  all(): DeviceHeader[] {
    const headers: DeviceHeader[] = [];
    this.search((pointer) => headers.push(DeviceHeader.at(this.memory, pointer)) === 0);
    return headers;
  }

  /** The first character device with a name, which is in capitals. Every path that is followed comes this way. */
  find(name: string): DeviceHeader | undefined {
    const { memory } = this;
    if (name.length > NAME_LENGTH) return undefined;
    const first = name.charCodeAt(0);
    return this.search((pointer) => {
      const at = farToLinear(pointer);
      return (
        memory.read8(at + NAME_AT) === first &&
        (memory.read16(at + ATTRIBUTES_AT) & DeviceAttribute.Character) !== 0 &&
        memory.readText(at + NAME_AT, NAME_LENGTH) === name.padEnd(NAME_LENGTH)
      );
    });
  }

  /** Puts a driver ahead of all but NUL. */
  link(header: DeviceHeader): void {
    const nul = DeviceHeader.at(this.memory, tablePointer(Table.NulDevice));
    header.next = nul.next;
    nul.next = header.pointer;
  }

  private search(test: (pointer: number) => boolean): DeviceHeader | undefined {
    let pointer = tablePointer(Table.NulDevice);
    for (let count = 0; count < MAX_DEVICES && pointer !== 0 && !isLast(pointer); count++) {
      if (test(pointer)) return DeviceHeader.at(this.memory, pointer);
      pointer = this.memory.read32(farToLinear(pointer));
    }
    return undefined;
  }
}

/** Only the offset of a link says that nothing follows. */
export function isLast(link: number): boolean {
  return (link & 0xffff) === 0xffff;
}
