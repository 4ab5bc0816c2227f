/** The BIOS and mouse calls that take or return pointers, as a client makes them in protected mode. */
import { Code } from '../../bios/rom.js';
import { Reg, Seg } from '../../core/layout.js';
import { type Call, getPointer, reflect, type Services, setPointer } from './call.js';
import type { Client } from './client.js';
import type { Task } from './switcher.js';
import { at, choosing, returning, translator } from './translation.js';

const enum Interrupt {
  Video = 0x10,
  System = 0x15,
  Mouse = 0x33,
}

const esDx = at(Seg.ES, Reg.DX);
const esBp = at(Seg.ES, Reg.BP);
const video = translator(Interrupt.Video, false);
const mouse = translator(Interrupt.Mouse, false);

const PALETTE_SIZE = 17;
const CURSOR_SIZE = 64;
const HAS_ATTRIBUTES = 2;
const EXCHANGE_HANDLER = 0x14;
const colours = ({ regs }: Call): number => 3 * regs.cx;
const font = ({ regs }: Call): number => regs.bh * regs.cx;
const mouseState = ({ regs }: Call): number => regs.bx;

function* callMouseHandler({ switcher }: Call, client: Client): Task {
  if (client.mouseHandler.selector !== 0)
    yield* switcher.fromReal(client, switcher.callHandler(client.mouseHandler, false));
}

function* setMouseHandler(call: Call): Task {
  const { client, regs, cpu, callbacks } = call;
  const exchanges = regs.ax === EXCHANGE_HANDLER;
  const earlier = client.mouseHandler;
  const dx = cpu.state[Reg.DX];
  client.mouseHandler = getPointer(call, Seg.ES, Reg.DX);
  client.mouseCallback ??= callbacks.addOwn(client, Code.retf, () => callMouseHandler(call, client));
  const address = client.mouseHandler.selector === 0 ? 0 : client.mouseCallback;
  regs.dx = address;
  yield* reflect(call, Interrupt.Mouse, [address >>> 16, 0, 0, 0]);
  cpu.state[Reg.DX] = dx;
  if (exchanges) setPointer(call, Seg.ES, Reg.DX, earlier);
}

export const biosCalls: Services = {
  [Interrupt.Video]: choosing(Interrupt.Video, 'ah', {
    0x10: choosing(Interrupt.Video, 'al', {
      0x02: video(esDx(PALETTE_SIZE)),
      0x09: video(esDx(0, PALETTE_SIZE)),
      0x12: video(esDx(colours)),
      0x17: video(esDx(0, colours)),
    }),
    0x11: choosing(Interrupt.Video, 'al', { 0x00: video(esBp(font)), 0x10: video(esBp(font)) }),
    0x13: video(esBp(({ regs }) => regs.cx * (regs.al & HAS_ATTRIBUTES ? 2 : 1))),
  }),
  [Interrupt.System]: choosing(Interrupt.System, 'ah', { 0xc0: returning(Interrupt.System, Seg.ES, Reg.BX) }),
  [Interrupt.Mouse]: choosing(Interrupt.Mouse, 'ax', {
    0x09: mouse(esDx(CURSOR_SIZE)),
    0x0c: setMouseHandler,
    [EXCHANGE_HANDLER]: setMouseHandler,
    0x16: mouse(esDx(0, mouseState)),
    0x17: mouse(esDx(mouseState)),
  }),
};
