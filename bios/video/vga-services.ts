/** INT 10h, functions 10h to 1Bh: the palette, 28, 43 and 50 rows, and the ways to recognise a VGA. */
import { AttributeMode, AttributeRegister } from '../../core/devices/vga-registers.js';
import { linear } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import { DataOffset } from '../data-area.js';
import type { ServiceTable } from '../services.js';
import { assign, byte, dword, struct, word } from '../struct.js';

const COLOUR_VGA = 8;
/** Every mode, all three scan-line counts, and blinking and palettes. */
const CAPABILITIES = [0xff, 0xe0, 0x0f, 0, 0, 0, 0, 7, 2, 8, 0xff, 0x0e, 0, 0, 0x3f, 0];

class StateReport extends struct({
  capabilities: dword(0),
  rows: byte(0x22),
  characterHeight: word(0x23),
  display: byte(0x25),
  colours: word(0x27),
  pages: byte(0x29),
  scanLines: byte(0x2a),
  flags: byte(0x2d),
  memorySize: byte(0x31),
}) {}

const paletteServices: ServiceTable<Bios> = {
  0x00: function setRegister({ regs, pc }): void {
    pc.video.vga.attributes[regs.bl] = regs.bh;
  },
  0x01: function setBorder({ regs, pc }): void {
    pc.video.vga.attributes[AttributeRegister.Border] = regs.bh;
  },
  0x02: function setAllRegisters({ regs, pc, memory }): void {
    const values = memory.readBytes(linear(regs.es, regs.dx), 17);
    pc.video.vga.attributes.set(values.subarray(0, 16));
    pc.video.vga.attributes[AttributeRegister.Border] = values[16];
  },
  0x03: ({ regs, display }) => display.setBlink(regs.bl !== 0),
  0x07: function getRegister({ regs, pc }): void {
    regs.bh = pc.video.vga.attributes[regs.bl & 31];
  },
  0x08: function getBorder({ regs, pc }): void {
    regs.bh = pc.video.vga.attributes[AttributeRegister.Border];
  },
  0x09: function getAllRegisters({ regs, pc, memory }): void {
    const { attributes } = pc.video.vga;
    memory.writeBytes(linear(regs.es, regs.dx), [...attributes.subarray(0, 16), attributes[AttributeRegister.Border]]);
  },
  0x10: ({ regs, pc }) => pc.video.vga.dac.set([regs.dh, regs.ch, regs.cl], 3 * regs.bl),
  0x12: function setColours({ regs, pc, memory }): void {
    const colours = pc.video.vga.dac.subarray(3 * regs.bl, 3 * (regs.bl + regs.cx));
    colours.set(memory.readBytes(linear(regs.es, regs.dx), colours.length));
  },
  0x13: function selectColourPage({ regs, pc }): void {
    const { attributes } = pc.video.vga;
    const mode = attributes[AttributeRegister.Mode];
    if (regs.bl === 0) attributes[AttributeRegister.Mode] = (mode & ~AttributeMode.SixteenPages) | (regs.bh << 7);
    else attributes[AttributeRegister.ColourSelect] = mode & AttributeMode.SixteenPages ? regs.bh : regs.bh << 2;
  },
  0x15: function getColour({ regs, pc }): void {
    [regs.dh, regs.ch, regs.cl] = pc.video.vga.dac.subarray(3 * regs.bl);
  },
  0x17: function getColours({ regs, pc, memory }): void {
    memory.writeBytes(linear(regs.es, regs.dx), pc.video.vga.dac.subarray(3 * regs.bl, 3 * (regs.bl + regs.cx)));
  },
  0x1a: function getColourPage({ regs, pc }): void {
    const { attributes } = pc.video.vga;
    regs.bl = attributes[AttributeRegister.Mode] >> 7;
    regs.bh = attributes[AttributeRegister.ColourSelect] >> (regs.bl ? 0 : 2);
  },
};

/** The terminal draws the characters, so loading a font changes only how many rows there are. */
function fontService({ regs, display, data }: Bios): void {
  const GET_FONT = 0x30;
  const height = { 0x10: regs.bh, 0x11: 14, 0x12: 8, 0x14: 16 }[regs.al];
  if (regs.al === GET_FONT)
    regs.load({ cx: data.characterHeight, dx: (regs.dh << 8) | data.lastRow, es: 0xc000, bp: 0x1000 });
  else if (height !== undefined && height >= 7 && height <= 32) {
    display.adapter.noteAddressed();
    display.setCharacterHeight(height);
  }
}

function configure({ regs, display, data }: Bios): void {
  const GET_INFO = 0x10;
  const SCAN_LINES = 0x30;
  const CURSOR_SCALING = 0x34;
  if (regs.bl === GET_INFO) regs.load({ bx: 0x0003, cx: data.egaSwitches });
  else if (regs.bl >= SCAN_LINES && regs.bl <= 0x36) {
    if (regs.bl === SCAN_LINES) display.scanLines = regs.al === 1 ? 350 : 400;
    if (regs.bl === CURSOR_SCALING) data.egaInfo = (data.egaInfo & ~1) | (regs.al & 1);
    regs.al = 0x12;
  }
}

export function vgaServices(bios: Bios): ServiceTable<Bios> {
  const capabilities = bios.rom.add(CAPABILITIES);
  return {
    0x10: ({ services, regs }) => services.dispatch(paletteServices, regs.al, bios),
    0x11: fontService,
    0x12: configure,
    0x1a: function getDisplayCombination({ regs }): void {
      if (regs.al === 0) regs.bx = COLOUR_VGA;
      regs.al = 0x1a;
    },
    0x1b: function getState({ regs, memory, data, display }): void {
      memory.fill(regs.esDi, 64, 0);
      memory.copy(regs.esDi + 4, data.address + DataOffset.VideoMode, 30);
      assign(new StateReport(memory, regs.esDi), {
        capabilities,
        rows: display.rows,
        characterHeight: data.characterHeight,
        display: COLOUR_VGA,
        colours: 16,
        pages: 8,
        scanLines: display.scanLines === 350 ? 1 : 2,
        flags: 0x11 | (data.modeControl & 0x20),
        memorySize: 3,
      });
      regs.al = 0x1b;
    },
  };
}
