import { type Address, linearOf, realAddress } from '../../core/asm/inspect.js';

export interface PublicSymbol {
  readonly name: string;
  readonly address: Address;
}

/** A line of "Publics by Value" or "Publics by Name", as LINK and TLINK write it. */
const PUBLIC = /^ *([0-9A-F]{4}):([0-9A-F]{4}) +(?:(Abs|Imp|Res|Ovl|idle) +)?(\S+)[ \r]*$/gim;

export class Symbols {
  readonly all: readonly PublicSymbol[];

  /** `segment` is where the map's segment 0 has been loaded. */
  constructor(map = '', segment = 0) {
    const byName = new Map<string, PublicSymbol>();
    for (const [, frame, offset, kind, name] of map.matchAll(PUBLIC)) {
      const address = realAddress((segment + Number.parseInt(frame, 16)) & 0xffff, Number.parseInt(offset, 16));
      if (kind?.toLowerCase() !== 'abs') byName.set(name, { name, address });
    }
    this.all = [...byName.values()].sort((a, b) => linearOf(a.address) - linearOf(b.address));
  }

  /** Case does not matter, and neither does the underscore that C puts in front. */
  find(name: string): Address | undefined {
    const named = (wanted: string): PublicSymbol | undefined =>
      this.all.find((symbol) => symbol.name.toUpperCase() === wanted.toUpperCase());
    return (this.all.find((symbol) => symbol.name === name) ?? named(name) ?? named(`_${name}`))?.address;
  }

  nameAt(address: Address): string | undefined {
    return this.all.find((symbol) => linearOf(symbol.address) === linearOf(address))?.name;
  }

  /** The nearest symbol before an address in its segment, as "name+offset". */
  describe(address: Address): string | undefined {
    const symbol = this.all.findLast(
      (candidate) => candidate.address.base === address.base && candidate.address.offset <= address.offset,
    );
    const distance = address.offset - (symbol?.address.offset ?? 0);
    return symbol && symbol.name + (distance === 0 ? '' : `+${distance.toString(16).toUpperCase()}`);
  }
}
