import type { Codepage } from '../../dos/codepage.js';
import { DosrunError, UsageError } from '../../session/failures.js';
import { openCodepage } from '../../session/host/codepages.js';
import { KeyScriptError, parseKeyScript, type ScriptStep } from '../../session/input/key-script.js';
import { checkOptions, OptionError, type Settings } from '../../session/options.js';
import { chomp } from '../../session/text-tests.js';
import { COMMAND_DEFAULTS } from '../arguments.js';
import type { Fields, Step } from './format.js';
import type { Source } from './scenario-file.js';

export const SCENARIO_NAME = /\.dos\.ya?ml$/i;
/** In host seconds. */
export const USUAL_TIMEOUT = 30;
const DEFAULTS = { ...COMMAND_DEFAULTS, clock: '1991-06-11T09:00:00', timeout: USUAL_TIMEOUT };

/** A scenario that is ready to be played. Every mistake in it is a UsageError with the file and the line. */
export class Scenario {
  readonly file: string;
  readonly fields: Fields;
  readonly settings: Settings;
  readonly codepage: Codepage;
  /** What each step gives to the typist. */
  readonly scripts: readonly (readonly ScriptStep[])[];

  /** `overrides` are options that take the place of its own. */
  constructor(
    readonly source: Source,
    overrides: object = {},
  ) {
    if (source.mistake) throw new UsageError(source.mistake);
    this.file = source.file;
    this.fields = source.fields;
    this.settings = this.blame('options', () => checkOptions({ ...DEFAULTS, ...this.fields.options, ...overrides }));
    this.codepage = openCodepage(this.settings.codepage);
    this.scripts = (this.fields.steps ?? []).map((step, i) => this.scriptOf(step, `steps.${i}`));
  }

  /** The file and line of the value at a path such as "steps.0". */
  placeOf(path: string): string {
    const { positions } = this.source;
    return `${this.file}:${(positions.get(path) ?? positions.get(''))?.line ?? 1}`;
  }

  mistake(path: string, message: string): UsageError {
    return new UsageError(`${this.placeOf(path)}: ${message}`);
  }

  /** Does something with the value at a path, and reports a failure as a mistake there. */
  blame<T>(path: string, action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof DosrunError)) throw error;
      throw this.mistake(error instanceof OptionError ? `options.${error.option}` : path, error.message);
    }
  }

  private scriptOf({ type, wait, sleep, at }: Step, path: string): ScriptStep[] {
    if (wait === '') throw this.mistake(path, 'wait needs the text to wait for');
    if (typeof wait === 'string') return [{ wait: chomp(wait) }];
    if (sleep !== undefined) return [{ sleep }];
    if (at !== undefined) return [{ at }];
    try {
      return parseKeyScript(type ?? '', this.codepage);
    } catch (error) {
      if (!(error instanceof KeyScriptError)) throw error;
      const { line = 1, isBlock } = this.source.positions.get(`${path}.type`) ?? {};
      throw new UsageError(`${this.file}:${line + (isBlock ? error.line : 0)}: ${error.reason}`);
    }
  }
}
