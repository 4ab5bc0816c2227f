import type { Bios } from '../../bios/bios.js';
import { Scan } from '../../bios/keyboard/layout.js';
import { SECOND } from '../../core/clock.js';
import { EXTENDED, type Key, Modifier } from './keys.js';

/** How long Shift stays down for the next key of a selection, in guest microseconds. */
const PAUSE = 3 * SECOND;
/** More cells than this are no clock. */
const FEW_CELLS = 8;

function selects({ code, modifiers }: Key): boolean {
  return (modifiers & Modifier.Shift) !== 0 && code >= EXTENDED + Scan.Home && code < EXTENDED + Scan.Insert;
}

/**
 * A person holds Shift through all the cursor keys of a selection, and FreeDOS EDIT begins a new one if it comes up.
 * Neither a script nor most terminals tell of that, so it is kept down for a while in case another follows. That is
 * not done for a program that never reads the shift flags, or shows them as Volkov Commander does in its key bar.
 */
export class Selection {
  private before: { cells: Uint16Array; looks: number } | undefined;
  private heldUntil = 0;

  constructor(private readonly bios: Bios) {}

  /** Until when to keep the modifiers down, if that is not over. */
  get until(): number | undefined {
    const { idle, clock } = this.bios.pc;
    return this.before && idle.shiftLooks > this.before.looks && clock.now() < this.heldUntil
      ? this.heldUntil
      : undefined;
  }

  /** Call before the modifiers change for a key. */
  noteReach(key: Key): void {
    const { pc } = this.bios;
    this.before = selects(key) ? { cells: pc.video.frame().cells, looks: pc.idle.shiftLooks } : undefined;
    this.heldUntil = 0;
  }

  noteKey(key: Key): void {
    const { before, bios } = this;
    if (before === undefined) return;
    const changed = this.heldUntil > 0 ? [] : bios.pc.video.frame().cells.filter((cell, i) => cell !== before.cells[i]);
    if (!selects(key) || changed.length > FEW_CELLS) this.end();
    else this.heldUntil = bios.pc.clock.now() + PAUSE;
  }

  end(): void {
    this.before = undefined;
  }
}
