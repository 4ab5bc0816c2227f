import type { Codepage } from '../codepage.js';
import { aliasOf, isShortName, stemOf } from './names.js';

function split(name: string): [stem: string, extension: string] {
  const dot = name.lastIndexOf('.');
  return dot > 0 ? [name.slice(0, dot), name.slice(dot)] : [name, ''];
}

/**
 * Short names that are set aside, in every directory, for long ones that may not exist yet. A stem keeps its nickname
 * under any extension, so the LONG_N~1.OBJ that a compiler makes from LONG_N~1.C is long_name.obj to the host.
 */
export class Nicknames {
  /** From the drive's stems, and its whole names, to DOS's. */
  private readonly stems = new Map<string, string>();
  private readonly names = new Map<string, string>();
  /** The way back. */
  private readonly meanings = new Map<string, string>();
  private readonly reserved = new Set<string>();

  constructor(private readonly codepage: Codepage) {}

  /**
   * Returns the short name under which a file is to be made. One that exists keeps its `usual` alias if it can, so that
   * neighbours stay apart from run to run: TLIB knows a module by that name.
   */
  add(name: string, usual?: string): string {
    const short = this.shortFor(name) ?? this.invent(name, usual);
    this.meanings.set(short, name);
    return short;
  }

  /** The short name that a drive's name is to have, if one has been set aside. */
  shortFor(name: string): string | undefined {
    const [stem, extension] = split(name);
    const nickname = this.stems.get(stem);
    const short = nickname && nickname + this.inCapitals(extension);
    return this.names.get(name) ?? (short && isShortName(short) ? short : undefined);
  }

  /** Whether no other name may have a short name. */
  reserves(short: string): boolean {
    return this.reserved.has(stemOf(short));
  }

  /** The drive's name for a new file. `usual` is what it would be otherwise. */
  driveName(usual: string): string {
    const short = this.inCapitals(usual);
    const stem = this.reserves(short) ? this.meanings.get(stemOf(short)) : undefined;
    return this.meanings.get(short) ?? (stem === undefined ? usual : stem + split(usual)[1]);
  }

  private invent(name: string, usual: string | undefined): string {
    const capitals = this.inCapitals(name);
    if (isShortName(capitals)) return capitals;
    let alias = usual ?? aliasOf(capitals, 1);
    for (let number = 1; this.reserves(alias); number++) alias = aliasOf(capitals, number);
    this.reserved.add(stemOf(alias));
    const [stem, extension] = split(name);
    if (isShortName(stemOf(alias) + this.inCapitals(extension))) {
      this.stems.set(stem, stemOf(alias));
      this.meanings.set(stemOf(alias), stem);
    } else this.names.set(name, alias);
    return alias;
  }

  private inCapitals(name: string): string {
    return this.codepage.toUpper(this.codepage.encode(name, '?'));
  }
}
