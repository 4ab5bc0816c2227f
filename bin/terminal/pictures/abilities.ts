/** What a terminal says that it can do with pictures. */
import type { GraphicsMode } from '../../arguments.js';

export type Protocol = Exclude<GraphicsMode, 'auto'>;

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Every terminal that answers anything answers this, so it marks the end of the answers. */
const ASK_ATTRIBUTES = '\x1b[c';
/** The answer comes once the terminal has taken in all that was sent before. */
export const ASK_STATUS = '\x1b[5n';
export const STATUS = '\x1b[0n';
const ASK_KITTY = '\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\';
const ASK_NAME = '\x1b[>q';
const ASK_SIZES = '\x1b[16t\x1b[14t';
const ASK_SIXEL_LIMITS = '\x1b[?1;1;0S\x1b[?2;1;0S';
const ASK_PIXEL_MOUSE = '\x1b[?1016$p';
const SIXEL_ATTRIBUTE = '4';
const XTERM_LIMIT = 1000;
const HAS_ITERM2_IMAGES = /^(iTerm|WezTerm|mintty)/i;

export class Abilities {
  /** Whether all the answers that are to come have come. */
  isComplete = false;
  answersStatus = false;
  hasPixelMouse = false;
  sixelColours = 256;
  sixelLimit: Size | undefined;
  private cellSize: Size | undefined;
  private textArea: Size | undefined;
  private hasKitty = false;
  private hasSixels = false;
  private name: string;
  /** A multiplexer passes no picture on reliably, and would take some of the questions for a title. */
  private readonly isMultiplexed: boolean;

  constructor(
    private readonly choice: GraphicsMode,
    { TERM = '', TMUX = '', TERM_PROGRAM = '', LC_TERMINAL = '' } = process.env,
  ) {
    this.isMultiplexed = TMUX !== '' || /^(screen|tmux)/.test(TERM);
    this.name = LC_TERMINAL || TERM_PROGRAM;
  }

  get protocol(): Protocol {
    if (this.choice !== 'auto') return this.choice;
    if (this.isMultiplexed || this.name.startsWith('tmux')) return 'blocks';
    if (this.hasKitty) return 'kitty';
    if (HAS_ITERM2_IMAGES.test(this.name)) return 'iterm2';
    return this.hasSixels ? 'sixel' : 'blocks';
  }

  /** Those that can tell their name are recent enough, and a multiplexer makes the best of them. */
  get has256Colours(): boolean {
    return this.isMultiplexed || this.name !== '';
  }

  /** To be asked again when the terminal's size changes, as its font's may have. */
  ask(): string {
    this.isComplete = false;
    const identity = this.choice === 'auto' && !this.isMultiplexed ? ASK_KITTY + ASK_NAME : '';
    const details = this.isMultiplexed ? '' : ASK_SIXEL_LIMITS + ASK_PIXEL_MOUSE;
    return identity + details + ASK_SIZES + ASK_STATUS + ASK_ATTRIBUTES;
  }

  /** In pixels, if the terminal has said. */
  cell(columns: number, rows: number): Size | undefined {
    const { cellSize, textArea } = this;
    const area = textArea ?? this.windowByLimit(columns, rows);
    return cellSize ?? (area && sizeOf(area.width / columns, area.height / rows));
  }

  hear(reply: string): void {
    const numbers: string[] = reply.match(/\d+/g) ?? [];
    const [first, second, third, fourth] = numbers.map(Number);
    if (reply.startsWith('\x1b_G')) this.hasKitty ||= reply.includes(';OK');
    else if (reply.startsWith('\x1bP>|')) this.name = reply.slice(4);
    else if (reply === STATUS) this.answersStatus = true;
    else if (reply.endsWith('t') && first === 6) this.cellSize = sizeOf(third, second);
    else if (reply.endsWith('t') && first === 4) this.textArea = sizeOf(third, second);
    else if (reply.endsWith('S') && first === 1 && second === 0 && third > 1) this.sixelColours = third;
    else if (reply.endsWith('S') && first === 2 && second === 0) this.sixelLimit = sizeOf(third, fourth);
    else if (reply.endsWith('$y') && first === 1016) this.hasPixelMouse = second === 1 || second === 2;
    else if (reply.endsWith('c')) {
      this.hasSixels = numbers.includes(SIXEL_ATTRIBUTE, 1);
      this.isComplete = true;
    }
  }

  /** Debian's xterm keeps its size to itself, but gives it as the limit for sixels unless it has a lower one. */
  private windowByLimit(columns: number, rows: number): Size | undefined {
    const { width = 0, height = 0 } = this.sixelLimit ?? {};
    const isWindow = width % columns === 0 && height % rows === 0 && width !== XTERM_LIMIT && height !== XTERM_LIMIT;
    return isWindow && width !== height ? this.sixelLimit : undefined;
  }
}

/** A terminal that does not know answers 0. */
function sizeOf(width: number, height: number): Size | undefined {
  return width >= 1 && height >= 1 ? { width: Math.floor(width), height: Math.floor(height) } : undefined;
}
