/** INT 33h, as Microsoft's driver 6.26 answers it. */
import { Irq } from '../../core/devices/pic.js';
import { farPointer, linear } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import { endInterrupt, irqVector } from '../exceptions.js';
import type { Routine, ServiceTable } from '../services.js';
import { MouseState } from './mouse.js';

const MAX_SAVED_STATES = 64;

const signed = (value: number): number => (value << 16) >> 16;

function reset({ regs, mouse, display }: Bios): void {
  mouse.state = new MouseState(display.rows);
  regs.load({ ax: 0xffff, bx: 2 });
}

function readLog({ regs, mouse, mouse: { state } }: Bios, released: number): void {
  const log = state.logs[2 * Math.min(regs.bx, 2) + released];
  regs.load({ ax: state.buttons, bx: log.count, cx: log.x, dx: log.y });
  log.count = 0;
  mouse.notePoll();
}

function setRange({ regs, mouse: { state } }: Bios, axis: 'xRange' | 'yRange'): void {
  state[axis] = [signed(regs.cx), signed(regs.dx)].sort((a, b) => a - b);
  state.moveTo(state.x, state.y);
}

function setHandler({ regs, mouse: { state } }: Bios): void {
  state.eventMask = regs.cx;
  state.handler = farPointer(regs.es, regs.dx);
}

/** For what concerns only the look and feel of a pointer that the host draws and moves. */
function leaveToHost(): void {}

const mouseServices: ServiceTable<Bios> = {
  0x00: reset,
  0x01: function show({ mouse: { state } }): void {
    state.hidden = Math.max(0, state.hidden - 1);
  },
  0x02: function hide({ mouse: { state } }): void {
    state.hidden++;
  },
  0x03: function getPosition({ regs, mouse, mouse: { state } }): void {
    regs.load({ bx: state.buttons, cx: state.x & ~7, dx: state.y & ~7 });
    mouse.notePoll();
  },
  0x04: ({ regs, mouse }) => mouse.state.moveTo(signed(regs.cx), signed(regs.dx)),
  0x05: (bios) => readLog(bios, 0),
  0x06: (bios) => readLog(bios, 1),
  0x07: (bios) => setRange(bios, 'xRange'),
  0x08: (bios) => setRange(bios, 'yRange'),
  0x09: leaveToHost,
  0x0a: leaveToHost,
  0x0b: function getMotion({ regs, mouse, mouse: { state } }): void {
    regs.load({ cx: state.mickeysX, dx: state.mickeysY });
    state.mickeysX = state.mickeysY = 0;
    mouse.notePoll();
  },
  0x0c: setHandler,
  0x0f: leaveToHost,
  0x10: leaveToHost,
  0x13: leaveToHost,
  0x14: function swapHandler(bios): void {
    const { eventMask, handler } = bios.mouse.state;
    setHandler(bios);
    bios.regs.load({ cx: eventMask, es: handler >>> 16, dx: handler });
  },
  0x15: ({ regs }) => regs.load({ bx: 16 }),
  0x16: function saveState({ regs, mouse }): void {
    if (mouse.saved.size >= MAX_SAVED_STATES) mouse.saved.clear();
    mouse.saved.set(linear(regs.es, regs.dx), Object.assign(new MouseState(0), structuredClone(mouse.state)));
  },
  0x17: function restoreState({ regs, mouse }): void {
    Object.assign(mouse.state, structuredClone(mouse.saved.get(linear(regs.es, regs.dx))));
  },
  0x1a: function setSensitivity({ regs, mouse }): void {
    mouse.state.sensitivity = [regs.bx, regs.cx, regs.dx];
  },
  0x1b: function getSensitivity({ regs, mouse }): void {
    [regs.bx, regs.cx, regs.dx] = mouse.state.sensitivity;
  },
  0x1c: leaveToHost,
  0x1d: function setPage({ regs, mouse }): void {
    mouse.state.page = regs.bx;
  },
  0x1e: ({ regs, mouse }) => regs.load({ bx: mouse.state.page }),
  0x21: reset,
  0x23: ({ regs }) => regs.load({ bx: 0 }),
  0x24: ({ regs }) => regs.load({ bx: 0x0626, cx: 0x0400 }),
  0x26: ({ regs, display }) => regs.load({ bx: 0, cx: 639, dx: 8 * display.rows - 1 }),
};

export function installMouseServices(bios: Bios): void {
  const { services, mouse, regs } = bios;
  services.serve(0x33, () => {
    mouse.inUse = true;
    return services.dispatch(mouseServices, regs.ax, bios);
  });
  services.handle(irqVector(Irq.Mouse), function* (): Routine {
    yield* mouse.serveInterrupt();
    endInterrupt(bios, Irq.Mouse);
  });
}
