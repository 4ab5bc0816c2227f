/**
 * What a VGA adds to a CGA for text: the attribute controller and the DAC, which make the palette. The sequencer and
 * graphics controller only remember what is written. Not emulated: planes, loaded fonts and graphics.
 */
import type { PortDevice } from '../ports.js';

export const enum AttributeRegister {
  Mode = 0x10,
  Border = 0x11,
  ColourSelect = 0x14,
}

export const enum AttributeMode {
  Blink = 0x08,
  SixteenPages = 0x80,
}

export const enum VgaPort {
  Attribute = 0x3c0,
  AttributeRead = 0x3c1,
  Misc = 0x3c2,
  Sequencer = 0x3c4,
  DacReadIndex = 0x3c7,
  DacWriteIndex = 0x3c8,
  Dac = 0x3c9,
  MiscRead = 0x3cc,
  Graphics = 0x3ce,
}

const TEXT_ATTRIBUTES = [
  0, 1, 2, 3, 4, 5, 0x14, 7, 0x38, 0x39, 0x3a, 0x3b, 0x3c, 0x3d, 0x3e, 0x3f, 0x0c, 0, 0x0f, 8, 0,
];

function setEgaColours(dac: Uint8Array): Uint8Array {
  for (let i = 0; i < 3 * 64; i++) {
    const bits = Math.floor(i / 3) >> (2 - (i % 3));
    dac[i] = (bits & 1) * 42 + ((bits >> 3) & 1) * 21;
  }
  return dac;
}

export class VgaRegisters implements PortDevice {
  readonly attributes = new Uint8Array(32);
  private colours: Uint8Array | undefined;
  private readonly latches = new Map<number, number>([[VgaPort.Misc, 0x67]]);
  private attributeIndex = 0;
  private attributeDataNext = false;
  private dacRead = 0;
  private dacWrite = 0;

  constructor() {
    this.resetPalette();
  }

  /** Red, green and blue of each colour, six bits each. Made when first needed, as most runs never look. */
  get dac(): Uint8Array {
    this.colours ??= setEgaColours(new Uint8Array(3 * 256));
    return this.colours;
  }

  /** The EGA's 64 colours, and the 16 of them that match the CGA's. */
  resetPalette(): void {
    this.attributes.set(TEXT_ATTRIBUTES);
    if (this.colours) setEgaColours(this.colours);
  }

  /** An attribute's colour as 0xRRGGBB. */
  colour(index: number): number {
    const select = this.attributes[AttributeRegister.ColourSelect];
    const paged = this.attributes[AttributeRegister.Mode] & AttributeMode.SixteenPages;
    const entry = paged
      ? (select << 4) | (this.attributes[index] & 15)
      : ((select & 12) << 4) | (this.attributes[index] & 63);
    const at = 3 * (entry & 0xff);
    return this.dac.subarray(at, at + 3).reduce((rgb, level) => (rgb << 8) | Math.round(((level & 63) * 255) / 63), 0);
  }

  /** Reading the status port makes the next write to the attribute controller an index. */
  expectAttributeIndex(): void {
    this.attributeDataNext = false;
  }

  read(port: number): number {
    if (port === VgaPort.Attribute) return this.attributeIndex;
    if (port === VgaPort.AttributeRead) return this.attributes[this.attributeIndex & 31];
    if (port === VgaPort.DacWriteIndex) return Math.floor(this.dacWrite / 3);
    if (port === VgaPort.Dac) return this.dac[this.dacRead++ % this.dac.length];
    return this.latches.get(this.latchOf(port === VgaPort.MiscRead ? VgaPort.Misc : port)) ?? 0;
  }

  write(port: number, value: number): void {
    if (port === VgaPort.Attribute) {
      if (this.attributeDataNext) this.attributes[this.attributeIndex & 31] = value;
      else this.attributeIndex = value;
      this.attributeDataNext = !this.attributeDataNext;
    } else if (port === VgaPort.DacReadIndex) this.dacRead = 3 * value;
    else if (port === VgaPort.DacWriteIndex) this.dacWrite = 3 * value;
    else if (port === VgaPort.Dac) this.dac[this.dacWrite++ % this.dac.length] = value & 63;
    else this.latches.set(this.latchOf(port), value);
  }

  private latchOf(port: number): number {
    const indexed = port === VgaPort.Sequencer + 1 || port === VgaPort.Graphics + 1;
    return indexed ? (port << 8) | (this.latches.get(port - 1) ?? 0) : port;
  }
}
