/** The guest's graphics on the terminal's alternate screen. It is loaded when a program first draws. */
import type { PointerState } from '../../../bios/mouse/mouse.js';
import type { Frame, Picture } from '../../../core/devices/video/frame.js';
import type { Codepage } from '../../../dos/codepage.js';
import type { GraphicsMode } from '../../arguments.js';
import { rgbCodeFor } from '../colours.js';
import { boxAround, type Overlay } from '../screen-view.js';
import { Abilities, type Size, STATUS } from './abilities.js';
import { BlockPainter } from './blocks.js';
import { iterm2Painter, kittyPainter } from './inline-images.js';
import { Link } from './link.js';
import { fit, looksAlike, moveTo, type Painter, USUAL_CELL } from './painter.js';
import { SixelPainter } from './sixels.js';

/** In milliseconds: how long the first picture waits for the terminal's answers, and how long an ending does. */
const FIRST_PATIENCE = 200;
const LAST_PATIENCE = 1500;
const CLEAR = '\x1b[0m\x1b[2J';
/** A terminal that knows these shows what comes between them all at once. */
const [BEGIN_FRAME, END_FRAME] = ['\x1b[?2026h', '\x1b[?2026l'];
const [PIXEL_MOUSE, CELL_MOUSE] = ['\x1b[?1016h', '\x1b[?1016l'];
/** Leaving that mode leaves the one that it replaced, too. */
const SGR_MOUSE = '\x1b[?1006h';

function terminalSize(): [columns: number, rows: number] {
  return [process.stdout.columns || 80, process.stdout.rows || 25];
}

function overlayText({ box, notice }: Overlay): string {
  const [columns, rows] = terminalSize();
  const lines = box ? boxAround(box) : [];
  const [top, left] = [rows - lines.length, columns - (lines[0]?.length ?? 0)].map((room) => Math.max(0, room >> 1));
  const menu = lines.map((line, i) => `${moveTo(top + i, left)}\x1b[0;97;44m${line}\x1b[0m`).join('');
  return menu + (notice === undefined ? '' : `${moveTo(rows - 1, 0)}\x1b[0;30;47m ${notice} \x1b[0m`);
}

export class PictureView {
  private readonly abilities: Abilities;
  private readonly link: Link;
  private shown: { painter: Painter; setting: string; frame: Frame; picture: Picture } | undefined;
  /** The size of a cell, while the mouse is reported in pixels. */
  private mouseCell: Size | undefined;
  private isAsking = false;
  private patience: NodeJS.Timeout | undefined;
  private onHeard = (): void => {};

  /** `onReady` is called when a frame that had to be left out may be drawn. */
  constructor(
    choice: GraphicsMode,
    private readonly readsInput: boolean,
    private readonly onReady: () => void,
  ) {
    this.abilities = new Abilities(choice);
    this.link = new Link(onReady);
    this.ask();
  }

  /** Whether nothing should be drawn now, text included. */
  get isBusy(): boolean {
    return this.link.isBehind || this.patience !== undefined;
  }

  /** Keeps other output out of the middle of a picture. */
  write(text: string): void {
    this.link.write(text);
  }

  ask(): void {
    if (!this.readsInput || this.isAsking) return;
    this.isAsking = true;
    this.write(this.abilities.ask());
    this.patience = setTimeout(() => this.stopWaiting(), FIRST_PATIENCE);
  }

  hear(reply: string): void {
    this.abilities.hear(reply);
    if (reply === STATUS) this.link.confirm();
    if (this.isAsking && this.abilities.isComplete) {
      this.isAsking = false;
      this.stopWaiting();
    }
    this.onHeard();
  }

  /** Waits for the answers that are still to come, which the shell would take for typing. */
  async settle(): Promise<void> {
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, this.abilities.answersStatus ? LAST_PATIENCE : FIRST_PATIENCE);
      this.onHeard = () => {
        if (this.isAsking || this.link.unconfirmed > 0) return;
        clearTimeout(timer);
        resolve();
      };
      this.onHeard();
    });
  }

  /** Returns whether anything had to be sent. */
  draw(frame: Frame, codepage: Codepage, overlay: Overlay, usesMouse: boolean): boolean {
    const { abilities } = this;
    const [columns, rows] = terminalSize();
    const cell = abilities.cell(columns, rows);
    const picture = frame.picture();
    const setting = JSON.stringify([abilities.protocol, columns, rows, cell, picture.width, overlay, usesMouse]);
    const old = this.shown?.setting === setting ? this.shown : undefined;
    if (old && (old.frame === frame || looksAlike(old.picture, picture))) {
      old.frame = frame;
      return false;
    }
    let text = old ? '' : this.erasure() + CLEAR;
    if (!old && usesMouse && abilities.hasPixelMouse && cell) {
      this.mouseCell = cell;
      text += PIXEL_MOUSE;
    }
    const painter = old?.painter ?? this.painterFor(codepage, cell);
    this.shown = { painter, setting, frame, picture };
    text += painter.paint(frame);
    if (text === '') return true;
    this.write(`${BEGIN_FRAME}\x1b[?25l${text}${overlayText(overlay)}${END_FRAME}`);
    if (abilities.answersStatus) this.link.askToConfirm();
    return true;
  }

  /** From the terminal's report to the guest's pixels. Undefined while no picture is shown. */
  locate({ row, column, buttons }: PointerState): PointerState | undefined {
    if (this.shown === undefined) return undefined;
    const { painter, picture, frame } = this.shown;
    const { left, columns, rows } = painter.area;
    const { width = 1, height = 1 } = this.mouseCell ?? {};
    const [across, down] = [((column + 0.5) / width - left) / columns, (row + 0.5) / height / rows];
    const within = (share: number, count: number): number =>
      Math.max(0, Math.min(Math.floor(share * count), count - 1));
    const [x, y] = [within(across, picture.width), within(down, picture.height)];
    return { row: within(down, frame.rows), column: within(across, frame.columns), buttons, x, y };
  }

  /** The last picture of a run, as scrolling text. */
  print(frame: Frame, codepage: Codepage): string {
    const [columns, rows] = terminalSize();
    const area = fit(columns, rows - 1, this.abilities.cell(columns, rows) ?? USUAL_CELL);
    return `\r${new BlockPainter(area, rgbCodeFor(this.abilities.has256Colours), codepage).print(frame)}`;
  }

  /** Takes the picture away, for text or for a terminal of another size. */
  clear(): void {
    if (this.shown) this.write(this.erasure() + CLEAR);
  }

  /** Returns what has to be written before anything else. */
  close(): string {
    clearTimeout(this.patience);
    return this.link.close() + END_FRAME + (this.shown ? this.erasure() + CLEAR : '');
  }

  private stopWaiting(): void {
    clearTimeout(this.patience);
    this.patience = undefined;
    this.onReady();
  }

  /** What undoes the last picture's lasting effects. It is then forgotten. */
  private erasure(): string {
    const text = (this.shown?.painter.erasure ?? '') + (this.mouseCell ? CELL_MOUSE + SGR_MOUSE : '');
    this.shown = this.mouseCell = undefined;
    return text;
  }

  /** An image that touched the last row would make the terminal scroll. */
  private painterFor(codepage: Codepage, cell: Size | undefined): Painter {
    const [columns, rows] = terminalSize();
    const { protocol } = this.abilities;
    if (protocol === 'sixel') return new SixelPainter(columns, Math.max(1, rows - 1), cell, this.abilities);
    const area = fit(columns, protocol === 'iterm2' ? rows - 1 : rows, cell ?? USUAL_CELL);
    if (protocol === 'blocks') return new BlockPainter(area, rgbCodeFor(this.abilities.has256Colours), codepage);
    return protocol === 'kitty' ? kittyPainter(area) : iterm2Painter(area);
  }
}
