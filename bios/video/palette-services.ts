/** INT 10h, functions 0Bh and 10h: colours. */
import type { Palette } from '../../core/devices/video/palette.js';
import { AttributeMode, AttributeRegister, ColourSelect, VideoMode } from '../../core/devices/video/registers.js';
import { linear } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import type { ServiceTable } from '../services.js';
import { sumToGrey } from './colours.js';
import { VgaFlag } from './modes.js';

type Call = Pick<Bios, 'regs' | 'memory' | 'data'> & { readonly palette: Palette };

/** A VGA has no colour register, so its BIOS does the same with the attribute controller. */
export function selectVgaColours({ data: { colourSelect: select }, display }: Bios, setsBackground: boolean): void {
  const { adapter, canvas } = display;
  const attributes = adapter.vga?.palette.attributes;
  if (attributes === undefined || canvas?.mode.depth === 8) return;
  if (setsBackground) {
    const bright = canvas?.mode.height === 200 ? 0x10 : 0x38;
    attributes[AttributeRegister.Border] = (select & 7) | (select & 8 ? bright : 0);
    if (canvas) attributes[0] = attributes[AttributeRegister.Border];
  }
  if (canvas?.mode.depth !== 2) return;
  for (let pixel = 1; pixel < 4; pixel++)
    attributes[pixel] = 2 * pixel + (select & ColourSelect.CyanMagenta ? 1 : 0) + (select & ColourSelect.Bright);
}

/** The levels of `count` colours from the one in BL. */
function dacRange({ regs, palette }: Call, count: number): Uint8Array {
  return palette.dac.subarray(3 * regs.bl, 3 * (regs.bl + count));
}

function setColours(call: Call, count: number, levels: ArrayLike<number>): void {
  const colours = dacRange(call, count);
  for (let at = 0; at < colours.length; at++) colours[at] = levels[at] & 63;
  if (call.data.vgaFlags & VgaFlag.Grey) sumToGrey(colours);
}

function setModeBit({ palette: { attributes } }: Call, bit: AttributeMode, isSet: boolean): void {
  attributes[AttributeRegister.Mode] = (attributes[AttributeRegister.Mode] & ~bit) | (isSet ? bit : 0);
}

export const paletteServices: ServiceTable<Call> = {
  0x00: function setRegister({ regs, palette }): void {
    palette.attributes[regs.bl] = regs.bh;
  },
  0x01: function setBorder({ regs, palette }): void {
    palette.attributes[AttributeRegister.Border] = regs.bh;
  },
  0x02: function setAllRegisters({ regs, palette, memory }): void {
    const values = memory.readBytes(linear(regs.es, regs.dx), 17);
    palette.attributes.set(values.subarray(0, 16));
    palette.attributes[AttributeRegister.Border] = values[16];
  },
  0x03: function setBlink(call): void {
    const { regs, data } = call;
    setModeBit(call, AttributeMode.Blink, regs.bl !== 0);
    data.modeControl = (data.modeControl & ~VideoMode.Blink) | (regs.bl ? VideoMode.Blink : 0);
  },
  0x07: function getRegister({ regs, palette }): void {
    regs.bh = palette.attributes[regs.bl & 31];
  },
  0x08: function getBorder({ regs, palette }): void {
    regs.bh = palette.attributes[AttributeRegister.Border];
  },
  0x09: function getAllRegisters({ regs, palette: { attributes }, memory }): void {
    memory.writeBytes(linear(regs.es, regs.dx), [...attributes.subarray(0, 16), attributes[AttributeRegister.Border]]);
  },
  0x10: (call) => setColours(call, 1, [call.regs.dh, call.regs.ch, call.regs.cl]),
  0x12: function setManyColours(call): void {
    const { regs, memory } = call;
    setColours(call, regs.cx, memory.readBytes(linear(regs.es, regs.dx), call.palette.dac.length));
  },
  0x13: function selectColourPage(call): void {
    const { regs, palette } = call;
    const isPaged = palette.attributes[AttributeRegister.Mode] & AttributeMode.SixteenPages;
    if (regs.bl === 0) setModeBit(call, AttributeMode.SixteenPages, (regs.bh & 1) !== 0);
    else palette.attributes[AttributeRegister.ColourSelect] = isPaged ? regs.bh : regs.bh << 2;
  },
  0x15: function getColour(call): void {
    [call.regs.dh, call.regs.ch, call.regs.cl] = dacRange(call, 1);
  },
  0x17: (call) => call.memory.writeBytes(linear(call.regs.es, call.regs.dx), dacRange(call, call.regs.cx)),
  0x18: function setMask({ regs, palette }): void {
    palette.mask = regs.bl;
  },
  0x19: function getMask({ regs, palette }): void {
    regs.bx = palette.mask;
  },
  0x1a: function getColourPage({ regs, palette: { attributes } }): void {
    regs.bl = attributes[AttributeRegister.Mode] >> 7;
    regs.bh = attributes[AttributeRegister.ColourSelect] >> (regs.bl ? 0 : 2);
  },
  0x1b: (call) => sumToGrey(dacRange(call, call.regs.cx)),
};
