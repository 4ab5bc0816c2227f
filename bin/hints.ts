/** Noticing the usual reasons for which a program does nothing useful, to tell the user of one at the end. */
import fs from 'node:fs';
import path from 'node:path';
import type { Sink } from '../dos/console/output.js';
import type { Dos } from '../dos/dos.js';
import { isText } from '../dos/drives/text-conversion.js';
import { isShortName } from '../dos/files/names.js';
import { driveIndex } from '../dos/files/volume.js';
import { fromBytes } from '../dos/text.js';
import { findPaths } from '../session/argument-paths.js';
import { matchesAny } from '../session/conversion.js';
import { hostAccessOf } from '../session/drives.js';
import { inspectHostPath } from '../session/host/host-drive.js';
import { tryHost } from '../session/host/host-errors.js';
import type { Settings } from '../session/options.js';
import { HOST_TREE } from '../session/path-translation.js';
import type { Screen } from '../session/screen.js';
import type { Task } from '../session/task.js';
import { isTerminal, STDOUT } from './host-streams.js';

/** The files that matter are opened early, and a long run must not gather names for ever. */
const MAX_OPENED = 10_000;
const SAMPLE_SIZE = 4096;
/** Several screens' worth. */
const OUTPUT_KEPT = 0x4000;

function hasLfLineEnds(file: string): boolean {
  const buffer = Buffer.alloc(SAMPLE_SIZE);
  const length = tryHost(() => {
    const descriptor = fs.openSync(file, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
    try {
      return fs.readSync(descriptor, buffer);
    } finally {
      fs.closeSync(descriptor);
    }
  });
  const sample = buffer.subarray(0, length ?? 0);
  return sample.includes('\n') && !sample.includes('\r') && isText(sample);
}

function stemOf(file: string): string {
  return path.parse(file).name.toUpperCase();
}

export class Hints {
  private readonly args: readonly string[];
  /** Those of the arguments' host paths that were there at the start. */
  private readonly hostPaths: readonly string[];
  /** Real paths. */
  private readonly opened = new Set<string>();
  private missingDrive: string | undefined;
  /** The end of what each standard stream has been given. */
  private readonly written: string[] = [];

  constructor(
    task: Task,
    private readonly settings: Settings,
  ) {
    this.args = task.args ?? [];
    const found = this.args.flatMap((argument) => findPaths(argument, HOST_TREE));
    this.hostPaths = found.filter(({ kind }) => kind).map(({ path }) => path);
  }

  watchFiles(dos: Dos): void {
    const access = hostAccessOf(dos);
    if (access) access.onOpen = (real) => this.opened.size < MAX_OPENED && this.opened.add(real);
    dos.paths.onLocate = (dosPath) => {
      if (/^[a-y]:/i.test(dosPath) && !dos.paths.volumes[driveIndex(dosPath)])
        this.missingDrive ??= dosPath[0].toUpperCase();
    };
  }

  watchOutput(sink: Sink): Sink {
    const index = this.written.push('') - 1;
    return {
      ...sink,
      write: (bytes, attribute) => {
        this.written[index] = (this.written[index] + fromBytes(bytes.subarray(-OUTPUT_KEPT))).slice(-OUTPUT_KEPT);
        return sink.write(bytes, attribute);
      },
    };
  }

  /** One line, for the likeliest cause. */
  explain(exitCode: number, screen: Screen): string | undefined {
    return this.unopenedPath() ?? this.unmountedDrive(exitCode) ?? this.lfFile() ?? this.screenOnly(screen);
  }

  private unopenedPath(): string | undefined {
    if (this.settings.paths) return undefined;
    const missed = this.hostPaths.find((hostPath) => {
      const found = inspectHostPath(hostPath);
      const isDosName = isShortName(hostPath.toUpperCase()) || /^\.+$/.test(hostPath);
      if (found === undefined || isDosName || (found.isDirectory && !hostPath.includes('/'))) return false;
      return ![...this.opened].some((real) => real === found.real || real.startsWith(found.real + path.sep));
    });
    return missed && `the program never opened ${missed}, which is a host path; --paths turns it into a DOS one`;
  }

  /** Programs that succeed often look for drives that they do not need. */
  private unmountedDrive(exitCode: number): string | undefined {
    const letter = this.missingDrive;
    if (letter === undefined) return undefined;
    const isNamed = this.args.some((argument) => argument.toUpperCase().includes(`${letter}:`));
    return exitCode !== 0 || isNamed
      ? `the program looked on drive ${letter}:, which is not mounted; mount a folder with --mount ${letter}=DIR`
      : undefined;
  }

  /** An argument may leave out the extension, or have the name inside a switch or a list. */
  private lfFile(): string | undefined {
    const stems = new Set(
      [...this.args.flatMap((argument) => argument.split(/[\s,;+=:@"\\/]+/)), ...this.hostPaths].map(stemOf),
    );
    const file = [...this.opened].find(
      (real) =>
        stems.has(stemOf(real)) &&
        !matchesAny(this.settings.convert, real.replaceAll(path.sep, '/')) &&
        hasLfLineEnds(real),
    );
    if (file === undefined) return undefined;
    const { base, ext } = path.parse(file);
    return `${base} has LF line ends, and DOS programs expect CR LF; try --convert '${ext ? `*${ext}` : base}'`;
  }

  private screenOnly(screen: Screen): string | undefined {
    const { display, dumpScreen } = this.settings;
    if (display === 'transcript' || dumpScreen !== undefined || isTerminal(STDOUT)) return undefined;
    const words = screen.text().match(/\w+/g) ?? [];
    return words.some((word) => !this.written.some((text) => text.includes(word)))
      ? 'some output went only to the screen; --display transcript sends the screen to stdout'
      : undefined;
  }
}
