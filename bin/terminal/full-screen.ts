import type { Screen } from '../../session/screen.js';
import type { Session } from '../../session/session.js';
import { STDOUT, writeNow } from '../host-streams.js';
import { colourCodeFor } from './colours.js';
import { type Overlay, ScreenView } from './screen-view.js';

/** In milliseconds. */
const FRAME_INTERVAL = 1000 / 60;
const GRAPHICS_NOTICE = [
  'The program has set a graphics mode.',
  'dosrun shows only text modes.',
  '',
  'Press Ctrl-] and then Q to quit.',
];

/** The alternate screen with no wrapping; xterm's and kitty's fuller key reports, and a question about the latter. */
const ENTER = '\x1b[?1049h\x1b[?7l\x1b[?25l';
const REPORT_KEYS = '\x1b[>4;2m\x1b[>31u\x1b[?u';
const REPORT_MOUSE = '\x1b[?1000h\x1b[?1002h\x1b[?1003h\x1b[?1006h';
const LEAVE = '\x1b[?1003l\x1b[?1002l\x1b[?1000l\x1b[?1006l\x1b[<u\x1b[>4m\x1b[0m\x1b[0 q\x1b[?7h\x1b[?25h\x1b[?1049l';

function write(text: string): void {
  writeNow(STDOUT, text);
}

/** The terminal while it shows the guest's whole screen: its modes, and when to draw. */
export class FullScreen {
  overlay: Overlay = {};
  private view: ScreenView | undefined;
  private lastDrawn = '';
  private lastCells: Uint16Array = new Uint16Array(0);
  private drawnAt = Number.NEGATIVE_INFINITY;
  private timer: NodeJS.Timeout | undefined;
  private reportsMouse = false;

  /** `readsInput` says that the terminal's reports will be read. */
  constructor(
    private readonly session: Session,
    private readonly readsInput: boolean,
  ) {
    write(ENTER + (readsInput ? REPORT_KEYS : ''));
    process.stdout.on('resize', this.restart);
  }

  /** The guest's cell at the terminal's top left. */
  get origin(): { top: number; left: number } {
    return this.view ?? { top: 0, left: 0 };
  }

  /** Draws now or, if the last frame is too recent, when it no longer is. */
  readonly update = (): void => {
    if (this.timer !== undefined) return;
    const wait = this.drawnAt + FRAME_INTERVAL - performance.now();
    if (wait <= 0) this.draw();
    else {
      this.timer = setTimeout(() => {
        this.timer = undefined;
        this.update();
      }, Math.ceil(wait));
    }
  };

  /** With `keepsScreen`, the last screen stays in the scrolling text. */
  close(keepsScreen: boolean): void {
    clearTimeout(this.timer);
    process.stdout.off('resize', this.restart);
    this.view?.destroy();
    write(LEAVE + (keepsScreen ? lastingText(this.session.screen) : ''));
  }

  private readonly restart = (): void => {
    this.view?.destroy();
    this.view = undefined;
    this.update();
  };

  private draw(): void {
    const { pc, dos } = this.session;
    const frame = pc.video.frame();
    const overlay = frame.graphics ? { box: GRAPHICS_NOTICE, ...this.overlay } : this.overlay;
    if (this.readsInput && dos.bios.mouse.inUse && !this.reportsMouse) write(REPORT_MOUSE);
    this.reportsMouse = dos.bios.mouse.inUse;
    const cells = Buffer.from(frame.cells.buffer);
    const rest = JSON.stringify([{ ...frame, cells: undefined }, overlay, dos.codepage.number]);
    if (this.view && rest === this.lastDrawn && cells.equals(new Uint8Array(this.lastCells.buffer))) return;
    if (this.view?.palette.join() !== frame.palette.join()) {
      this.view?.destroy();
      this.view = new ScreenView(frame.palette, write);
    }
    this.drawnAt = performance.now();
    this.lastDrawn = rest;
    this.lastCells = frame.cells;
    this.view?.draw(frame, dos.codepage, overlay);
  }
}

/** The rows down to the last that has anything on it. */
function lastingText(screen: Screen): string {
  const { cells, palette } = screen.frame;
  const last = cells.findLastIndex((word) => (word & 0x70df) !== 0);
  const columns = Math.min(screen.columns, process.stdout.columns || screen.columns);
  return `\r${screen.paint(colourCodeFor(palette), Math.ceil((last + 1) / screen.columns), columns)}`;
}
