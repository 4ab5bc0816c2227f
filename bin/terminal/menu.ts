import { PLAIN, SHIFTED } from '../../bios/keyboard/layout.js';
import { parseKey } from '../../session/input/key-script.js';
import { characterKey, type Key, Modifier, namedKey } from '../../session/input/keys.js';
import type { Session } from '../../session/session.js';
import { Interruption } from '../signals.js';
import type { Overlay } from './screen-view.js';

export const MENU_KEY = characterKey(']', Modifier.Ctrl);
/** In MHz. Above the last, the processor runs flat out. */
const SPEEDS = [1, 2, 4.77, 8, 12, 20, 33, 66, 133];

export interface MenuActions {
  suspend(): void;
  debug(): void;
  /** While a scenario is being recorded, this takes the place of the debugger. It may return a promise. */
  snapshot?(): unknown;
}

export function isSameKey(a: Key, b: Key): boolean {
  return a.code === b.code && a.modifiers === b.modifiers;
}

/** The escape menu. The machine stands still while it is open. */
export class Menu {
  private page: 'main' | 'paused' | 'key' = 'main';
  private typed = '';
  private mistake = '';

  constructor(
    private readonly session: Session,
    private readonly actions: MenuActions,
  ) {}

  get overlay(): Overlay {
    if (this.page === 'paused') return { notice: 'Paused. Press any key to go on.' };
    if (this.page === 'key')
      return { box: ['Send a key by name, such as Alt, Ctrl+F1, Pad5 or PrtSc:', '', `${this.typed}_`, this.mistake] };
    const { snapshot } = this.actions;
    const speed = this.speed === undefined ? 'flat out' : `${this.speed} MHz`;
    return {
      box: [
        snapshot ? 'dosrun is recording' : 'dosrun',
        '',
        ...(snapshot ? ['S    Snapshot'] : []),
        'Q    Quit',
        'B    Ctrl-Break',
        'P    Pause',
        ...(this.session.pc.clock.isRepeatable ? [] : [`+ -  Faster or slower: ${speed}`]),
        'K    Send a key by name',
        ']    Send Ctrl-]',
        ...(snapshot ? [] : ['D    Debugger']),
        'Z    Suspend to the shell',
        'Esc  Back to the program',
      ],
    };
  }

  /** Returns undefined while the menu stays open, and otherwise what to do once it has closed. */
  press(key: Key): (() => void) | undefined {
    const character = key.modifiers > Modifier.Shift ? '' : ((key.modifiers ? SHIFTED : PLAIN)[key.code] ?? '');
    if (character === '\0') return undefined;
    if (this.page === 'paused' || character === '\x1b') return () => {};
    if (this.page === 'key') return this.editName(character);
    const choice = isSameKey(key, MENU_KEY) ? ']' : character.toLowerCase();
    if (choice === 'p' || choice === 'k') this.page = choice === 'p' ? 'paused' : 'key';
    if (choice === '+' || choice === '=' || choice === '-') this.changeSpeed(choice !== '-');
    const { session, actions } = this;
    return {
      q: () => this.quit(),
      b: () => session.typist.interrupt(namedKey('Break', Modifier.Ctrl)),
      ']': () => session.typist.interrupt(MENU_KEY),
      s: actions.snapshot,
      d: actions.snapshot ? undefined : actions.debug,
      z: actions.suspend,
    }[choice];
  }

  /** A recording that is cut short ends with a snapshot. */
  private async quit(): Promise<void> {
    if (this.actions.snapshot) await this.actions.snapshot();
    this.session.stop(new Interruption('SIGINT', 'stopped from the menu'));
  }

  private get speed(): number | undefined {
    const { mode, megahertz } = this.session.pc.clock.source;
    return mode === 'paced' ? megahertz : undefined;
  }

  private changeSpeed(faster: boolean): void {
    const speed = this.speed ?? Number.POSITIVE_INFINITY;
    this.session.pc.clock.setSpeed(
      faster ? SPEEDS.find((next) => next > speed) : (SPEEDS.findLast((next) => next < speed) ?? speed),
    );
  }

  private editName(character: string): (() => void) | undefined {
    if (character === '\r') {
      const key = parseKey(this.typed.trim());
      if (typeof key !== 'string') return () => this.session.typist.addLive({ key, action: 'tap' });
      this.mistake = key;
    } else
      this.typed =
        character === '\b' ? this.typed.slice(0, -1) : (this.typed + character.replace(/[^ -~]/, '')).slice(0, 30);
    return undefined;
  }
}
