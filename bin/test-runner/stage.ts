/** The drives that a scenario plays on: copy-on-write views of its folders, with its own files added. */
import path from 'node:path';
import { UsageError } from '../../session/failures.js';
import { type HostDrive, inspectHostPath } from '../../session/host/host-drive.js';
import type { MemoryDrive } from '../../session/host/memory-drive.js';
import { ReadOnlyDrive } from '../../session/mounts.js';
import { Session } from '../../session/session.js';
import type { Streams } from '../../session/streams.js';
import { type Contents, fromHex, hostPathOf } from './format.js';
import { SNAPSHOT_NAME } from './grid.js';
import { encodeText } from './outputs.js';
import type { Scenario } from './scenario.js';
import { type Change, ScratchDrive, ScreenedFolder } from './scratch-drive.js';
import { decodeUserText, readHostFile } from './user-text.js';

function hiddenNames(patterns: readonly string[]): RegExp {
  const sources = patterns.map((pattern) =>
    pattern.replace(/[^\w]/g, (mark) => ({ '*': '.*', '?': '.' })[mark] ?? `\\${mark}`),
  );
  return new RegExp([SNAPSHOT_NAME.source, ...sources.map((source) => `^${source}$`)].join('|'));
}

export class Stage {
  readonly mounts: Record<string, MemoryDrive> = {};
  /** The program's name, as DOS is to look for it. */
  private readonly program: string | undefined;
  private readonly stdin: Uint8Array | undefined;
  private readonly folder: string;
  private readonly bases = new Map<string, HostDrive>();
  private readonly screened: readonly string[];

  /** The guest sees neither what is stored, which it could otherwise pass off as its output, nor `unseen`. */
  constructor(
    private readonly scenario: Scenario,
    unseen: readonly string[] = [],
  ) {
    const { fields, settings, source } = scenario;
    this.folder = path.dirname(scenario.file);
    this.screened = [...source.stored, ...unseen].flatMap((file) => inspectHostPath(file)?.real ?? []);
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

  /** The machine, which has not run yet. */
  build(outputs: Pick<Streams, 'stdout' | 'stderr'>): Session {
    const { fields, settings } = this.scenario;
    const task = { program: this.program, args: [fields.args ?? []].flat(), line: fields.command, isConfined: true };
    const streams = { ...outputs, stdin: this.stdin, watchesScreen: true, keyboardOpen: true };
    return new Session(task, { ...settings, mounts: this.mounts }, streams);
  }

  noteChanges(): void {
    for (const drive of Object.values(this.mounts)) if (drive instanceof ScratchDrive) drive.noteChanges();
  }

  /** Each is named as a scenario would name it. */
  changes(): Change[] {
    return Object.entries(this.mounts).flatMap(([letter, drive]) =>
      (drive instanceof ScratchDrive ? drive.changes() : []).map((change) => ({
        ...change,
        path: letter === 'C' ? change.path : `${letter}:/${change.path}`,
      })),
    );
  }

  private bytesOf(contents: Contents): Uint8Array {
    const { codepage, file } = this.scenario;
    if (typeof contents === 'string') return encodeText(contents, codepage);
    if (contents.from === undefined) return fromHex(contents.hex ?? '');
    const source = hostPathOf(file, contents.from);
    const bytes = readHostFile(source);
    return contents.text ? encodeText(decodeUserText(source, bytes), codepage) : bytes;
  }

  /** Every file has the clock's time, since a checkout's own times differ from machine to machine. */
  private mount(name: string, source: string): void {
    const { scenario } = this;
    const letter = name[0].toUpperCase();
    const found = inspectHostPath(path.resolve(this.folder, source.replace(/:ro$/, '')));
    if (!found?.isDirectory) throw scenario.mistake(`options.mounts.${name}`, `there is no folder ${source}`);
    const base = new ScreenedFolder(found.real, this.screened);
    this.bases.set(letter, base);
    const View = source.endsWith(':ro') ? ReadOnlyDrive : ScratchDrive;
    const hidden = hiddenNames([scenario.fields.hide ?? []].flat());
    this.mounts[letter] = new View({}, { base, time: scenario.settings.clock, hidden });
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
