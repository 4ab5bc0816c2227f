/** The VGA's own ROM: its signature, and the tables that programs read. */
import { farPointer, linear, littleEndian } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import { DATA_SEGMENT } from '../data-area.js';
import { ascii } from '../rom.js';
import { assign } from '../struct.js';
import { columnsOf, EgaInfo, GRAPHICS_MODES, VgaFlag } from './modes.js';
import { vgaParameters } from './vga-parameters.js';

const SEGMENT = 0xc000;
const enum Offset {
  Maker = 0x1e,
  Capabilities = 0x100,
  NoGlyphs = 0x110,
  SavePointers = 0x120,
  Parameters = 0x200,
}
/** Where the data area points at the table of pointers that leads to the parameters. */
const SAVE_POINTER = 0xa8;

export const CAPABILITIES = farPointer(SEGMENT, Offset.Capabilities);
/** An empty list of the glyphs that differ when they are nine dots wide. */
export const NO_GLYPHS = farPointer(SEGMENT, Offset.NoGlyphs);

/** The mode and scan lines of each row of the table of parameters. Rows 8 to 12 are for modes that do not exist. */
function parameterRows(): [mode: number, lines: number][] {
  const at = (lines: number, ...modes: number[]): [number, number][] => modes.map((mode) => [mode, lines]);
  return [
    ...at(200, 0, 1, 2, 3, 4, 5, 6, 7, 3, 3, 3, 3, 3, 0x0d, 0x0e),
    ...at(350, 0x0f, 0x10, 0x0f, 0x10, 0, 1, 2, 3),
    ...at(400, 1, 3, 7, 0x11, 0x12, 0x13),
  ];
}

function parameterRow(mode: number, textLines: number): number[] {
  const { lines, characterHeight, sequencer, misc, crtc, attributes, graphics } = vgaParameters(mode, textLines);
  const pageSize = GRAPHICS_MODES[mode]?.pageSize ?? (mode < 2 ? 0x800 : 0x1000);
  const head = [columnsOf(mode), lines / characterHeight - 1, characterHeight, pageSize & 0xff, pageSize >> 8];
  return head.concat(sequencer.slice(1), misc, crtc, attributes.slice(0, -1), graphics);
}

export function installVgaRom({ memory, data }: Bios): void {
  const burn = (offset: number, bytes: number[]): void => memory.bytes.set(bytes, linear(SEGMENT, offset));
  burn(0, [0x55, 0xaa, 0x40, 0xcb]);
  burn(Offset.Maker, ascii('IBM VGA compatible'));
  // Every mode, all three counts of scan lines, eight fonts, and every optional function but the light pen.
  burn(Offset.Capabilities, [0xff, 0xe0, 0x0f, 0, 0, 0, 0, 7, 2, 8, 0xff, 0x0e, 0, 0, 0x3f, 0]);
  burn(Offset.NoGlyphs, [0]);
  burn(Offset.SavePointers, [...littleEndian(farPointer(SEGMENT, Offset.Parameters), 4), ...Array(24).fill(0)]);
  for (const [row, [mode, lines]] of parameterRows().entries())
    burn(Offset.Parameters + 64 * row, parameterRow(mode, lines));
  memory.write32(linear(DATA_SEGMENT, SAVE_POINTER), farPointer(SEGMENT, Offset.SavePointers));
  assign(data, { egaInfo: EgaInfo.FullMemory, egaSwitches: 0x09, vgaFlags: VgaFlag.Active | VgaFlag.Lines400 });
}
