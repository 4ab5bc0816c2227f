/** The VGA's attribute controller and DAC, which between them turn a pixel or an attribute into a colour. */
import { AttributeMode, AttributeRegister, VgaPort } from './registers.js';

const MAX_LEVEL = 63;
const DAC_IS_READING = 3;

export class Palette {
  readonly attributes = new Uint8Array(32);
  /** Red, green and blue of each colour, six bits each. */
  readonly dac = new Uint8Array(3 * 256);
  mask = 0xff;
  private attributeIndex = 0x20;
  private attributeDataNext = false;
  /** Places in `dac`. */
  private dacRead = 0;
  private dacWrite = 0;
  private dacState = 0;

  /** The colours, as 0xRRGGBB, of the 16 values of an attribute or a planar pixel. */
  sixteenColours(): number[] {
    const { attributes } = this;
    const select = attributes[AttributeRegister.ColourSelect];
    const isPaged = attributes[AttributeRegister.Mode] & AttributeMode.SixteenPages;
    return Array.from({ length: 16 }, (_, value) => {
      const entry = this.entryOf(value);
      return this.colourOf(isPaged ? (select << 4) | (entry & 15) : ((select & 12) << 4) | (entry & 63));
    });
  }

  /** Each half of a pixel still goes through the attribute controller. */
  allColours(): number[] {
    const half = (value: number): number => this.entryOf(value) & 15;
    return Array.from({ length: 256 }, (_, value) => this.colourOf((half(value >> 4) << 4) | half(value)));
  }

  /** Reading the status port makes the next write to the attribute controller an index. */
  expectAttributeIndex(): void {
    this.attributeDataNext = false;
  }

  read(port: number): number {
    if (port === VgaPort.Attribute) return this.attributeIndex;
    if (port === VgaPort.AttributeRead) return this.attributes[this.attributeIndex & 31];
    if (port === VgaPort.DacMask) return this.mask;
    if (port === VgaPort.DacReadIndex) return this.dacState;
    if (port === VgaPort.DacWriteIndex) return Math.floor(this.dacWrite / 3);
    if (port !== VgaPort.Dac) return 0xff;
    const level = this.dac[this.dacRead];
    this.dacRead = (this.dacRead + 1) % this.dac.length;
    return level;
  }

  write(port: number, value: number): void {
    if (port === VgaPort.Dac) {
      this.dac[this.dacWrite] = value & MAX_LEVEL;
      this.dacWrite = (this.dacWrite + 1) % this.dac.length;
    } else if (port === VgaPort.Attribute) {
      if (this.attributeDataNext) this.attributes[this.attributeIndex & 31] = value;
      else this.attributeIndex = value & 63;
      this.attributeDataNext = !this.attributeDataNext;
    } else if (port === VgaPort.DacMask) this.mask = value;
    else if (port === VgaPort.DacReadIndex) {
      this.dacRead = 3 * value;
      this.dacState = DAC_IS_READING;
    } else if (port === VgaPort.DacWriteIndex) {
      this.dacWrite = 3 * value;
      this.dacState = 0;
    }
  }

  private entryOf(value: number): number {
    return this.attributes[value & this.attributes[AttributeRegister.PlaneEnable] & 15];
  }

  private colourOf(index: number): number {
    const at = 3 * (index & this.mask);
    const part = (i: number): number => Math.round(((this.dac[at + i] & MAX_LEVEL) * 255) / MAX_LEVEL);
    return (part(0) << 16) | (part(1) << 8) | part(2);
  }
}
