/** INT 33h, as Microsoft's driver 6.26 answers it. */
import { farPointer, linear } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import { ascii, Code } from '../rom.js';
import type { ServiceTable } from '../services.js';
import { MouseEvent } from './mouse.js';
import { readMasks } from './shape.js';
import { type MouseState, type Range, SCREEN_WIDTH } from './state.js';

const VERSION = 0x0626;
const PS2_MOUSE = 0x0400;
const ENGLISH = 0;
const YES = 0xffff;
const FAILED = 0xffff;
const MAX_ALTERNATES = 3;
const MAX_SENSITIVITY = 100;
/** A program's buffer gets only a ticket for its state, so it gives up next to none of its memory. */
const SAVED_SIZE = 16;
const MAX_SAVED_STATES = 1024;

/** Bits of what function 25h returns. The rate of interrupts is in the four below them. */
const enum Information {
  HardwareCursor = 0x1000,
  GraphicsCursor = 0x2000,
}

const signed = (value: number, bits = 16): number => (value << (32 - bits)) >> (32 - bits);

function rangeOf(a: number, b: number): Range {
  return [Math.min(signed(a), signed(b)), Math.max(signed(a), signed(b))];
}

function reset({ regs, mouse }: Bios): void {
  mouse.reset();
  regs.load({ ax: YES, bx: 2 });
}

function readLog({ regs, mouse }: Bios, released: number): void {
  const log = mouse.state.logs[2 * Math.min(regs.bx, 2) + released];
  regs.load({ ax: mouse.buttons, bx: log.count, cx: log.x, dx: log.y });
  log.count = 0;
  mouse.notePoll();
}

function setRange({ regs, mouse }: Bios, axis: 'xRange' | 'yRange'): void {
  const { state } = mouse;
  state[axis] = rangeOf(regs.cx, regs.dx);
  mouse.moveTo(state.x, state.y);
}

function setHandler({ regs, mouse: { state } }: Bios): void {
  state.handler = { mask: regs.cx, address: farPointer(regs.es, regs.dx) };
}

/** There is one for each set of keys. A mask with no events takes it away. */
function setAlternateHandler({ regs, mouse: { state } }: Bios): void {
  const keys = regs.cx & MouseEvent.Keys;
  const others = state.alternates.filter(({ mask }) => (mask & MouseEvent.Keys) !== keys);
  if (keys === 0 || others.length === MAX_ALTERNATES) regs.ax = FAILED;
  else if (!(regs.cx & MouseEvent.OfTwoButtons)) state.alternates = others;
  else state.alternates = [...others, { mask: regs.cx, address: farPointer(regs.es, regs.dx) }];
}

function getAlternateHandler({ regs, mouse: { state } }: Bios): void {
  const found = state.alternates.find(({ mask }) => !((mask ^ regs.cx) & MouseEvent.Keys));
  regs.load(found ? { bx: found.address >>> 16, dx: found.address, cx: found.mask } : { cx: 0 });
}

function getInformation({ regs, mouse: { state }, display }: Bios): void {
  const cursor = display.pixels ? Information.GraphicsCursor : state.hasHardwareCursor ? Information.HardwareCursor : 0;
  // The other three are OS/2's busy flags.
  regs.load({ ax: cursor | (state.rate << 8), bx: 0, cx: 0, dx: 0 });
}

/** Functions that set one thing from the registers. */
function setter<Name extends keyof MouseState>(
  name: Name,
  read: (bios: Bios) => MouseState[Name],
): (bios: Bios) => void {
  return (bios) => {
    bios.mouse.state[name] = read(bios);
  };
}

const pointerServices: ServiceTable<Bios> = {
  0x01: function show({ mouse: { state } }): void {
    state.hidden = Math.max(0, state.hidden - 1);
    state.wasShown = true;
    state.exclusion = undefined;
  },
  0x02: setter('hidden', ({ mouse }) => mouse.state.hidden + 1),
  0x04: ({ regs, mouse }) => mouse.moveTo(signed(regs.cx), signed(regs.dx)),
  0x07: (bios) => setRange(bios, 'xRange'),
  0x08: (bios) => setRange(bios, 'yRange'),
  0x09: setter('shape', ({ regs, memory }) => ({
    hotX: signed(regs.bx),
    hotY: signed(regs.cx),
    ...readMasks(memory, linear(regs.es, regs.dx)),
  })),
  0x0a: setter('hasHardwareCursor', ({ regs }) => regs.bx === 1),
  0x10: setter('exclusion', ({ regs }) => ({ x: rangeOf(regs.cx, regs.si), y: rangeOf(regs.dx, regs.di) })),
  0x12: function setLargeShape({ regs, memory, mouse }): void {
    const masks = readMasks(memory, linear(regs.es, regs.dx), regs.bh, regs.ch);
    mouse.state.shape = { hotX: signed(regs.bl, 8), hotY: signed(regs.cl, 8), ...masks };
    regs.ax = YES;
  },
  0x1d: setter('page', ({ regs }) => regs.bx),
  0x1e: ({ regs, mouse }) => regs.load({ bx: mouse.state.page }),
};

const inputServices: ServiceTable<Bios> = {
  0x03: function getPosition({ regs, mouse }): void {
    const { x, y } = mouse.place;
    regs.load({ bx: mouse.buttons, cx: x, dx: y });
    mouse.notePoll();
  },
  0x05: (bios) => readLog(bios, 0),
  0x06: (bios) => readLog(bios, 1),
  0x0b: function getMotion({ regs, mouse }): void {
    const { state } = mouse;
    regs.load({ cx: state.mickeysX, dx: state.mickeysY });
    state.mickeysX = state.mickeysY = 0;
    mouse.notePoll();
  },
  0x0c: setHandler,
  0x0d: setter('isLightPen', () => true),
  0x0e: setter('isLightPen', () => false),
  0x0f: setter('ratio', ({ regs, mouse: { state } }) => [regs.cx || state.ratio[0], regs.dx || state.ratio[1]]),
  // The host moves the pointer, so its speed is only something to read back.
  0x13: function setDoubleSpeedThreshold(): void {},
  0x14: function swapHandler(bios): void {
    const { mask, address } = bios.mouse.state.handler;
    setHandler(bios);
    bios.regs.load({ cx: mask, es: address >>> 16, dx: address });
  },
  0x18: setAlternateHandler,
  0x19: getAlternateHandler,
  0x1a: setter('sensitivity', ({ regs }) =>
    [regs.bx, regs.cx, regs.dx].map((value) => Math.min(value, MAX_SENSITIVITY)),
  ),
  0x1b: function getSensitivity({ regs, mouse }): void {
    [regs.bx, regs.cx, regs.dx] = mouse.state.sensitivity;
  },
  0x1c: setter('rate', ({ regs }) => Math.min(regs.bx, 4)),
};

function driverServices({ rom }: Bios): ServiceTable<Bios> {
  const saved = new Map<number, MouseState>();
  let tickets = 0;
  let identity: number | undefined;
  /** An IRET, the version and the driver's name. */
  const identityAt = (offset: number): number => {
    identity ??= rom.add([...Code.iret, VERSION >> 8, VERSION & 0xff, ...ascii('dosrun mouse driver\0')]);
    return identity + offset;
  };
  return {
    0x00: reset,
    0x15: ({ regs }) => regs.load({ bx: SAVED_SIZE }),
    0x16: function saveState({ regs, mouse, memory }): void {
      saved.set(++tickets, structuredClone(mouse.state));
      saved.delete(tickets - MAX_SAVED_STATES);
      memory.write32(linear(regs.es, regs.dx), tickets);
    },
    0x17: function restoreState({ regs, mouse, memory, data }): void {
      const state = saved.get(memory.read32(linear(regs.es, regs.dx)));
      // A program may put its video mode back before or after this.
      if (state) mouse.state = { ...structuredClone(state), mode: data.videoMode };
    },
    0x1f: function disable({ regs, mouse }): void {
      mouse.isEnabled = false;
      regs.load({ es: identityAt(0) >>> 16, bx: identityAt(0) });
    },
    0x20: function enable({ mouse }): void {
      mouse.isEnabled = true;
    },
    0x21: reset,
    // Only the international driver has other languages.
    0x22: function setLanguage(): void {},
    0x23: ({ regs }) => regs.load({ bx: ENGLISH }),
    0x24: ({ regs }) => regs.load({ bx: VERSION, cx: PS2_MOUSE }),
    0x25: getInformation,
    0x26: ({ regs, mouse }) =>
      regs.load({ bx: Number(!mouse.isEnabled), cx: SCREEN_WIDTH - 1, dx: mouse.screen.height - 1 }),
    0x4d: ({ regs }) => regs.load({ es: identityAt(3) >>> 16, di: identityAt(3) }),
    0x6d: ({ regs }) => regs.load({ es: identityAt(1) >>> 16, di: identityAt(1) }),
  };
}

export function mouseServices(bios: Bios): ServiceTable<Bios> {
  return { ...pointerServices, ...inputServices, ...driverServices(bios) };
}
