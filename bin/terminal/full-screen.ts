import type { PointerState } from '../../bios/mouse/mouse.js';
import type { Frame } from '../../core/devices/video/frame.js';
import type { Screen } from '../../session/screen.js';
import type { Session } from '../../session/session.js';
import type { GraphicsMode } from '../arguments.js';
import { STDOUT, writeNow } from '../host-streams.js';
import { colourCodeFor } from './colours.js';
import type { PictureView } from './pictures/picture-view.js';
import type { Overlay, ScreenView } from './screen-view.js';
import * as views from './screen-view.js'; // on demand

/** In milliseconds. */
const FRAME_INTERVAL = 1000 / 60;

/** The alternate screen with no wrapping; xterm's and kitty's fuller key reports, and a question about the latter. */
const ENTER = '\x1b[?1049h\x1b[?7l\x1b[?25l';
const REPORT_KEYS = '\x1b[>4;2m\x1b[>31u\x1b[?u';
const REPORT_MOUSE = '\x1b[?1000h\x1b[?1002h\x1b[?1003h\x1b[?1006h';
const LEAVE = '\x1b[?1003l\x1b[?1002l\x1b[?1000l\x1b[?1006l\x1b[<u\x1b[>4m\x1b[0m\x1b[0 q\x1b[?7h\x1b[?25h\x1b[?1049l';

/** The terminal while it shows the guest's whole screen: its modes, and when to draw. */
export class FullScreen {
  overlay: Overlay = {};
  private view: ScreenView | undefined;
  private pictures: PictureView | undefined;
  private loading: Promise<void> | undefined;
  private lastDrawn = '';
  private lastCells: Uint16Array = new Uint16Array(0);
  private drawsAt = 0;
  private timer: NodeJS.Timeout | undefined;
  private readsInput = false;
  private reportsMouse = false;
  private isEnding = false;
  private isClosed = false;

  constructor(
    private readonly session: Session,
    private readonly graphics: GraphicsMode,
  ) {
    this.write(ENTER);
    process.stdout.on('resize', this.restart);
  }

  readonly write = (text: string): void => (this.pictures ? this.pictures.write(text) : writeNow(STDOUT, text));

  /** Call once the terminal's reports will be read. */
  beginInput(): void {
    if (!this.readsInput) this.write(REPORT_KEYS);
    this.readsInput = true;
  }

  /** Draws now or, if the last frame is too recent, when it no longer is. */
  readonly update = (): void => {
    if (this.timer !== undefined || this.isEnding || this.pictures?.isBusy) return;
    const wait = this.drawsAt - performance.now();
    if (wait <= 0) this.draw();
    else {
      this.timer = setTimeout(() => {
        this.timer = undefined;
        this.update();
      }, Math.ceil(wait));
    }
  };

  /** Takes the terminal's answer to a question. */
  hear(reply: string): void {
    this.pictures?.hear(reply);
  }

  /** From the terminal's cells to the guest's. */
  locate(pointer: PointerState): PointerState {
    const { top = 0, left = 0 } = this.view ?? {};
    return this.pictures?.locate(pointer) ?? { ...pointer, row: pointer.row + top, column: pointer.column + left };
  }

  /** Stops drawing, and does what `close` cannot wait for. */
  async finish(): Promise<void> {
    this.isEnding = true;
    if (this.session.screen.graphics) await this.loadPictures();
    await this.pictures?.settle();
  }

  /** With `keepsScreen`, the last screen stays in the scrolling text. */
  close(keepsScreen: boolean): void {
    const { session, pictures } = this;
    this.isEnding = this.isClosed = true;
    clearTimeout(this.timer);
    process.stdout.off('resize', this.restart);
    this.view?.destroy();
    writeNow(STDOUT, (pictures?.close() ?? '') + LEAVE);
    if (!keepsScreen) return;
    const { screen } = session;
    writeNow(
      STDOUT,
      screen.graphics && pictures ? pictures.print(screen.frame, session.dos.codepage) : lastingText(screen),
    );
  }

  private readonly restart = (): void => {
    this.dropText();
    this.pictures?.clear();
    this.pictures?.ask();
    this.update();
  };

  private dropText(): void {
    this.view?.destroy();
    this.view = undefined;
  }

  private loadPictures(): Promise<void> {
    const load = async (): Promise<void> => {
      const { PictureView } = await import('./pictures/picture-view.js');
      if (this.isClosed) return;
      this.pictures = new PictureView(this.graphics, this.readsInput && !this.isEnding, this.update);
      this.update();
    };
    this.loading ??= load();
    return this.loading;
  }

  /** The guest is left at least as much time as the drawing took. */
  private draw(): void {
    const began = performance.now();
    const { display, mouse } = this.session.dos.bios;
    const frame = display.frame();
    if (this.readsInput && mouse.inUse && !this.reportsMouse) this.write(REPORT_MOUSE);
    this.reportsMouse = mouse.inUse;
    if (!(frame.graphics ? this.drawPicture(frame) : this.drawText(frame))) return;
    this.drawsAt = began + Math.max(FRAME_INTERVAL, frame.graphics ? 2 * (performance.now() - began) : 0);
  }

  /** This and the next return whether they drew. */
  private drawPicture(frame: Frame): boolean {
    this.dropText();
    if (!this.loading) this.loadPictures().catch((error) => this.session.stop(error));
    const usesMouse = this.readsInput && this.reportsMouse;
    return this.pictures?.draw(frame, this.session.dos.codepage, this.overlay, usesMouse) ?? false;
  }

  private drawText(frame: Frame): boolean {
    const { overlay } = this;
    const { codepage } = this.session.dos;
    const cells = Buffer.from(frame.cells.buffer);
    const rest = JSON.stringify([{ ...frame, cells: undefined }, overlay, codepage.number]);
    if (this.view && rest === this.lastDrawn && cells.equals(new Uint8Array(this.lastCells.buffer))) return false;
    this.pictures?.clear();
    if (this.view?.palette.join() !== frame.palette.join()) {
      this.dropText();
      this.view = new views.ScreenView(frame.palette, this.write);
    }
    this.lastDrawn = rest;
    this.lastCells = frame.cells;
    this.view?.draw(frame, codepage, overlay);
    return true;
  }
}

/** The rows down to the last that has anything on it. */
function lastingText(screen: Screen): string {
  const { cells, palette } = screen.frame;
  const last = cells.findLastIndex((word) => (word & 0x70df) !== 0);
  const columns = Math.min(screen.columns, process.stdout.columns || screen.columns);
  return `\r${screen.paint(colourCodeFor(palette), Math.ceil((last + 1) / screen.columns), columns)}`;
}
