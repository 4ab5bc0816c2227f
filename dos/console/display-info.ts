/** ANSI.SYS's description of the screen, which INT 21h/440Ch and INT 2Fh/1A01h get and set. */
import type { Bios } from '../../bios/bios.js';
import type { Routine } from '../../bios/services.js';
import { assign, byte, struct, word } from '../../bios/struct.js';
import { MONOCHROME_MODE } from '../../bios/video/display.js';
import { VIDEO_VECTOR } from '../../bios/video/services.js';
import { VideoMode } from '../../core/devices/video-adapter.js';
import { DosError, Errno } from '../errors.js';

export const DISPLAY_CATEGORY = 0x03;
const SET = 0x5f;
const GET = 0x7f;
/** Of what follows the length. */
const INFO_LENGTH = 14;
const BRIGHT_BACKGROUNDS = 1;
const NO_PIXELS = 0xffff;
const USUAL_ROWS = 25;

const enum Kind {
  Text = 1,
  Graphics = 2,
}

const enum VideoCall {
  SetBlink = 0x1003,
  LoadSmallFont = 0x1112,
  SelectScanLines = 0x1200,
}
const SCAN_LINES = 0x30;
/** By rows of text: AL for 350 or 400 scan lines. */
const SCAN_LINES_FOR: Readonly<Record<number, number | undefined>> = { 25: 2, 43: 1, 50: 2 };

class DisplayInfo extends struct({
  level: byte(0),
  length: word(2),
  flags: word(4),
  kind: word(6),
  colours: word(8),
  width: word(10),
  height: word(12),
  columns: word(14),
  rows: word(16),
}) {}

type Mode = readonly [number: number, colours: number, columns: number, width?: number, height?: number];

/** Of two that look alike, the first is the one to set. */
const MODES: readonly Mode[] = [
  [0x01, 16, 40],
  [0x00, 16, 40],
  [0x03, 16, 80],
  [0x02, 16, 80],
  [0x04, 4, 40, 320, 200],
  [0x05, 4, 40, 320, 200],
  [0x06, 2, 80, 640, 200],
  [MONOCHROME_MODE, 0, 80],
  [0x0d, 16, 40, 320, 200],
  [0x0e, 16, 80, 640, 200],
  [0x0f, 0, 80, 640, 350],
  [0x10, 16, 80, 640, 350],
  [0x11, 2, 80, 640, 480],
  [0x12, 16, 80, 640, 480],
  [0x13, 256, 40, 320, 200],
];

export function isVideoMode(number: number): boolean {
  return MODES.some((mode) => mode[0] === number);
}

function describe({ data, display }: Bios, info: DisplayInfo): void {
  const mode = MODES.find(([number]) => number === data.videoMode);
  if (mode === undefined || info.length < INFO_LENGTH) throw new DosError(Errno.InvalidFunction);
  const [, colours, , width = NO_PIXELS, height = NO_PIXELS] = mode;
  const kind = width === NO_PIXELS ? Kind.Text : Kind.Graphics;
  const flags = kind === Kind.Text && display.isVga && !(data.modeControl & VideoMode.Blink) ? BRIGHT_BACKGROUNDS : 0;
  const { columns, rows } = display;
  assign(info, { length: INFO_LENGTH, flags, kind, colours, width, height, columns, rows });
}

/** Returns false, with nothing changed, if the adapter has no such mode. */
export function* setTextMode({ services, display }: Bios, mode: number, rows: number): Routine<boolean> {
  const scanLines = SCAN_LINES_FOR[rows];
  if (scanLines === undefined || (rows !== USUAL_ROWS && !display.isVga)) return false;
  if (display.isVga)
    yield* services.callInterrupt(VIDEO_VECTOR, { ax: VideoCall.SelectScanLines | scanLines, bx: SCAN_LINES });
  yield* services.callInterrupt(VIDEO_VECTOR, { ax: mode });
  if (rows !== USUAL_ROWS) yield* services.callInterrupt(VIDEO_VECTOR, { ax: VideoCall.LoadSmallFont, bx: 0 });
  return true;
}

function* change(bios: Bios, info: DisplayInfo): Routine {
  const { services, display } = bios;
  const { flags, kind, rows } = info;
  const fits = ([, colours, columns, width, height]: Mode): boolean =>
    colours === info.colours &&
    (width === undefined
      ? kind === Kind.Text && columns === info.columns
      : kind === Kind.Graphics && width === info.width && height === info.height);
  const mode = MODES.find(fits)?.[0];
  if (mode === undefined || info.length !== INFO_LENGTH || flags > (display.isVga ? BRIGHT_BACKGROUNDS : 0))
    throw new DosError(Errno.InvalidFunction);
  if (kind === Kind.Graphics) yield* services.callInterrupt(VIDEO_VECTOR, { ax: mode });
  else if (!(yield* setTextMode(bios, mode, rows))) throw new DosError(Errno.InvalidFunction);
  else if (flags) yield* services.callInterrupt(VIDEO_VECTOR, { ax: VideoCall.SetBlink, bx: 0 });
}

/** `address` is that of the caller's block. */
export function* controlDisplay(bios: Bios, code: number, address: number): Routine {
  const info = new DisplayInfo(bios.memory, address);
  if (info.level !== 0 || (code !== GET && code !== SET)) throw new DosError(Errno.InvalidFunction);
  if (code === GET) describe(bios, info);
  else yield* change(bios, info);
}

/** INT 2Fh/1A01h. */
export function* serveDisplayRequest({ bios }: { readonly bios: Bios }): Routine {
  const { regs, cpu } = bios;
  try {
    yield* controlDisplay(bios, regs.cl, regs.dsDx);
    cpu.flags.carry = 0;
  } catch (error) {
    if (!(error instanceof DosError)) throw error;
    regs.ax = error.code;
    cpu.flags.carry = 1;
  }
}
