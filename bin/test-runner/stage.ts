/** The drives that a scenario plays on: copy-on-write views of its folders, with its own files added. */
import path from 'node:path';
import { toBytes } from '../../dos/text.js';
import { UsageError } from '../../session/failures.js';
import { HostDrive, inspectHostPath } from '../../session/host/host-drive.js';
import { MemoryDrive } from '../../session/host/memory-drive.js';
import { ReadOnlyDrive } from '../../session/mounts.js';
import { fromHex } from './expectations.js';
import type { Contents, Scenario } from './scenario.js';
import { SNAPSHOT_NAME } from './snapshots.js';

export class Stage {
  readonly mounts: Record<string, MemoryDrive> = {};
  /** The program's name, as DOS is to look for it. */
  readonly program: string | undefined;
  readonly stdin: Uint8Array | undefined;
  private readonly folder: string;
  private readonly bases = new Map<string, HostDrive>();

  constructor(private readonly scenario: Scenario) {
    const { fields, settings } = scenario;
    this.folder = path.dirname(scenario.file);
    for (const [letter, mount] of [['C', '.'], ...Object.entries(settings.mounts)]) this.mount(letter, String(mount));
    for (const [name, contents] of Object.entries(fields.files ?? {})) {
      const [, letter = 'C', rest] = /^(?:([a-z]):)?(.*)$/is.exec(name) ?? [];
      const drive = this.mounts[letter.toUpperCase()];
      scenario.blame(`files.${name}`, () => {
        if (drive === undefined) throw new UsageError(`there is no drive ${letter}:`);
        drive.writeFile(rest, this.bytesOf(contents));
      });
    }
    const { stdin } = fields;
    this.stdin = stdin === undefined ? undefined : scenario.blame('stdin', () => this.bytesOf(stdin));
    this.program = fields.program && this.locate(fields.program);
  }

  private bytesOf(contents: Contents): Uint8Array {
    const { codepage } = this.scenario;
    if (typeof contents !== 'string') return fromHex(contents.hex);
    const missing = [...contents].find((character) => !codepage.canEncode(character));
    if (missing) throw new UsageError(`'${missing}' is not in code page ${codepage.number}`);
    return toBytes(codepage.encode(contents.replace(/\r?\n/g, '\r\n')));
  }

  /** Every file has the clock's time, since a checkout's own times differ from machine to machine. */
  private mount(name: string, source: string): void {
    const letter = name[0].toUpperCase();
    const found = inspectHostPath(path.resolve(this.folder, source.replace(/:ro$/, '')));
    if (!found?.isDirectory) throw this.scenario.mistake(`options.mounts.${name}`, `there is no folder ${source}`);
    const base = new HostDrive(found.real);
    this.bases.set(letter, base);
    const View = source.endsWith(':ro') ? ReadOnlyDrive : MemoryDrive;
    this.mounts[letter] = new View({}, { base, time: this.scenario.settings.clock, hidden: SNAPSHOT_NAME });
  }

  /** A program outside the mounted folders gets a view of its own folder as the next drive. */
  private locate(program: string): string {
    const file = inspectHostPath(path.resolve(this.folder, program));
    if (!file?.isFile) return program;
    for (const [letter, base] of this.bases) {
      const inside = base.pathOf(file.real);
      if (inside !== undefined) return `${letter}:/${inside}`;
    }
    const letter = [...'DEFGHIJKLMNOPQRSTUVWXY'].find((candidate) => !this.bases.has(candidate)) ?? 'Y';
    this.mount(letter, path.dirname(file.real));
    return `${letter}:/${path.basename(file.real)}`;
  }
}
