/** INT 10h, functions 10h to 1Ch: what only a VGA answers. */
import {
  AttributeRegister,
  Clocking,
  Crtc,
  displayedLines,
  Sequencer,
  VideoMode,
} from '../../core/devices/video/registers.js';
import { linear } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import { DataOffset } from '../data-area.js';
import type { ServiceTable } from '../services.js';
import { assign, byte, dword, struct, word } from '../struct.js';
import { fontServices } from './font-services.js';
import { EgaInfo, MONOCHROME_MODE, VgaFlag } from './modes.js';
import { paletteServices } from './palette-services.js';
import { CAPABILITIES } from './vga-rom.js';

const COLOUR_VGA = 8;
/** 256 KB. */
const MEMORY_SIZE = 3;
/** The data area's video fields lie in two runs: their offsets and lengths. */
const DATA_FIELDS = [
  [DataOffset.VideoMode, 30],
  [0x84, 7],
];

const enum Setting {
  Information = 0x10,
  ScanLines = 0x30,
  PaletteLoading = 0x31,
  GreySumming = 0x33,
  CursorScaling = 0x34,
  Screen = 0x36,
}

/** The parts of the state that function 1Ch saves. */
const enum Part {
  Registers = 1,
  DataArea = 2,
  Colours = 4,
}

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

function configure({ regs, data, pc: { video } }: Bios): void {
  const withBits = (value: number, bits: number, isSet: boolean): number => (isSet ? value | bits : value & ~bits);
  const { al, bl } = regs;
  if (bl === Setting.Information)
    regs.load({ bx: (data.egaInfo & EgaInfo.Monochrome ? 0x100 : 0) | MEMORY_SIZE, cx: data.egaSwitches });
  if (bl < Setting.ScanLines || bl > Setting.Screen) return;
  if (bl === Setting.ScanLines)
    data.vgaFlags = withBits(withBits(data.vgaFlags, VgaFlag.Lines200, al === 0), VgaFlag.Lines400, al >= 2);
  if (bl === Setting.PaletteLoading) data.vgaFlags = withBits(data.vgaFlags, VgaFlag.KeepsPalette, al === 1);
  if (bl === Setting.GreySumming) data.vgaFlags = withBits(data.vgaFlags, VgaFlag.Grey, al === 0);
  if (bl === Setting.CursorScaling) data.egaInfo = withBits(data.egaInfo, EgaInfo.UnscaledCursor, al === 1);
  if (bl === Setting.Screen && video.vga) {
    const { sequencer } = video.vga.planes;
    sequencer[Sequencer.Clocking] = withBits(sequencer[Sequencer.Clocking], Clocking.ScreenOff, al === 1);
  }
  regs.al = 0x12;
}

function getState({ regs, memory, data, display }: Bios): void {
  const mode = display.canvas?.mode;
  const isMono = data.videoMode === MONOCHROME_MODE || data.videoMode === 0x0f;
  const lines =
    mode?.height ?? (display.rows * data.characterHeight > 200 ? displayedLines(display.adapter.crtc) : 200);
  const scalesCursor = data.egaInfo & EgaInfo.UnscaledCursor ? 0 : 0x10;
  memory.fill(regs.esDi, 64, 0);
  memory.copy(regs.esDi + 4, data.address + DataOffset.VideoMode, 30);
  assign(new StateReport(memory, regs.esDi), {
    capabilities: CAPABILITIES,
    rows: display.rows,
    characterHeight: data.characterHeight,
    display: COLOUR_VGA,
    colours: isMono ? 0 : 1 << (mode?.depth ?? 4),
    pages: mode?.pages ?? 8,
    scanLines: [200, 350, 400].filter((fewer) => fewer < lines).length,
    flags: (data.vgaFlags & 0x0f) | scalesCursor | (data.modeControl & VideoMode.Blink),
    memorySize: MEMORY_SIZE,
  });
  regs.al = 0x1b;
}

/** The buffer's layout is our own, as it is every BIOS's. */
function saveOrRestore({ regs, memory, data, pc: { video } }: Bios): void {
  const enum Action {
    GetSize,
    Save,
    Restore,
  }
  const { vga, crtc } = video;
  if (vga === undefined || regs.al > Action.Restore) return;
  const { planes, palette } = vga;
  const [misc, mask] = [Uint8Array.of(vga.misc), Uint8Array.of(palette.mask)];
  const attributes = palette.attributes.subarray(0, AttributeRegister.Count);
  const parts = [
    regs.cx & Part.Registers ? [misc, planes.sequencer, planes.graphics, crtc.subarray(0, Crtc.Count), attributes] : [],
    regs.cx & Part.DataArea ? DATA_FIELDS.map(([at, length]) => memory.readBytes(data.address + at, length)) : [],
    regs.cx & Part.Colours ? [mask, palette.dac] : [],
  ].flat();
  let size = 0;
  for (const part of parts) {
    const address = linear(regs.es, regs.bx) + size;
    if (regs.al === Action.Save) memory.writeBytes(address, part);
    if (regs.al === Action.Restore) part.set(memory.readBytes(address, part.length));
    size += part.length;
  }
  if (regs.al === Action.GetSize) regs.bx = Math.ceil(size / 64);
  [vga.misc, palette.mask] = [misc[0], mask[0]];
  vga.mapping.update();
  regs.al = 0x1c;
}

export const vgaServices: ServiceTable<Bios> = {
  0x10: ({ services, regs, memory, data, pc: { video } }) =>
    video.vga && services.dispatch(paletteServices, regs.al, { regs, memory, data, palette: video.vga.palette }),
  0x11: (bios) => bios.services.dispatch(fontServices, bios.regs.al, bios),
  0x12: configure,
  0x1a: function getDisplayCombination({ regs }): void {
    if (regs.al === 0) regs.bx = COLOUR_VGA;
    regs.al = 0x1a;
  },
  0x1b: getState,
  0x1c: saveOrRestore,
};
