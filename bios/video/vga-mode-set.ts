/** Programs a VGA's registers for a mode, and says so in the data area. */
import type { Vga } from '../../core/devices/video/vga.js';
import type { Bios } from '../bios.js';
import { assign } from '../struct.js';
import { loadDefaultColours, sumToGrey } from './colours.js';
import { FONT_VECTOR } from './font-rom.js';
import { EgaInfo, MONOCHROME_MODE, VgaFlag } from './modes.js';
import { vgaParameters } from './vga-parameters.js';

/** The equipment word's two bits for the display. */
const enum DisplayBits {
  Colour = 0x20,
  Monochrome = 0x30,
}

/** The scan lines of the next text mode. */
function textLines({ data: { vgaFlags } }: Bios): number {
  return vgaFlags & VgaFlag.Lines400 ? 400 : vgaFlags & VgaFlag.Lines200 ? 200 : 350;
}

export function setVgaMode(bios: Bios, vga: Vga, mode: number, clears: boolean): void {
  const { data, display, services } = bios;
  const { planes, palette, mapping } = vga;
  const { lines, characterHeight, misc, sequencer, crtc, attributes, graphics } = vgaParameters(mode, textLines(bios));
  vga.misc = misc;
  planes.sequencer.set(sequencer);
  planes.graphics.set(graphics);
  mapping.update();
  display.adapter.crtc.set(crtc);
  const firstAttribute = data.vgaFlags & VgaFlag.KeepsPalette ? 16 : 0;
  palette.attributes.set(attributes.slice(firstAttribute), firstAttribute);
  palette.expectAttributeIndex();
  if (firstAttribute === 0) {
    palette.mask = 0xff;
    loadDefaultColours(palette.dac, mode, lines);
    if (data.vgaFlags & VgaFlag.Grey) sumToGrey(palette.dac);
  }

  if (!vga.isGraphics) vga.loadFont(0, 0, characterHeight, display.fonts.glyphs(characterHeight));
  else if (clears) mapping.clear();
  services.setVector(FONT_VECTOR, display.fonts.pointerTo(vga.isGraphics ? characterHeight : 8));
  const isMono = mode === MONOCHROME_MODE || mode === 0x0f;
  const info = (isMono ? EgaInfo.Monochrome : 0) | (clears ? 0 : EgaInfo.KeptContents);
  assign(data, {
    characterHeight,
    lastRow: lines / characterHeight - 1,
    egaInfo: (data.egaInfo & ~(EgaInfo.Monochrome | EgaInfo.KeptContents)) | info,
    equipment: (data.equipment & ~DisplayBits.Monochrome) | (isMono ? DisplayBits.Monochrome : DisplayBits.Colour),
  });
}
