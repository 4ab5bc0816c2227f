/** The screens and files of a recording, as a scenario has them: in its text if they are short, or else beside it. */
import path from 'node:path';
import type { Codepage } from '../../dos/codepage.js';
import { fromBytes } from '../../dos/text.js';
import { type Contents, companionOf, type Expectations, hostPathOf, type Tests } from '../test-runner/format.js';
import { decodeText } from '../test-runner/outputs.js';
import { comparePicture } from '../test-runner/pictures.js';
import { compareSnapshot } from '../test-runner/snapshots.js';
import type { Entry } from './tape.js';

const MAX_INLINE = { bytes: 1000, lines: 15 };
export const CLOCK_FACE = '\\d+:\\d\\d(:\\d\\d)?';

export class Keepsakes {
  /** What has to be written beside the scenario, by host path. */
  readonly files = new Map<string, Uint8Array>();

  constructor(
    private readonly scenarioFile: string,
    private readonly codepage: Codepage,
  ) {}

  /** A clock on the screen is masked. */
  screen(name: string, { screen, timeOfDay }: Entry): Expectations {
    const file = companionOf(this.scenarioFile, `${name}.${screen.graphics ? 'png' : 'snap'}`);
    const comparison = screen.graphics ? comparePicture(file, screen) : compareSnapshot(file, screen, { name });
    this.files.set(file, comparison.contents());
    if (screen.graphics) return { picture: name };
    return { snapshot: screen.shows(timeOfDay) ? { name, mask: [{ matches: CLOCK_FACE }] } : name };
  }

  input(name: string, bytes: Uint8Array): Contents {
    const text = this.shortText(bytes);
    const isExact = text !== undefined && this.codepage.encode(text.replaceAll('\n', '\r\n')) === fromBytes(bytes);
    return isExact ? text : { from: this.keep('before', name, bytes) };
  }

  output(name: string, bytes: Uint8Array | undefined): string | Tests {
    if (bytes === undefined) return { exists: false };
    return this.shortText(bytes) ?? { stored: this.keep('after', name, bytes) };
  }

  private shortText(bytes: Uint8Array): string | undefined {
    if (bytes.length > MAX_INLINE.bytes) return undefined;
    const text = decodeText(bytes, this.codepage);
    const isPlain = !/[^\P{Cc}\n\t]|[\ufffd\u00a0]/u.test(text) && text === text.normalize();
    return isPlain && text.split('\n').length <= MAX_INLINE.lines ? text : undefined;
  }

  /** Returns the path from the scenario's folder. */
  private keep(when: 'before' | 'after', name: string, bytes: Uint8Array): string {
    const kept = `${path.basename(companionOf(this.scenarioFile, 'dos.files'))}/${when}/${name.replace(':', '')}`;
    this.files.set(hostPathOf(this.scenarioFile, kept), bytes);
    return kept;
  }
}
