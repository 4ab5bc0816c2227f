export interface PortDevice {
  read(port: number): number;
  write(port: number, value: number): void;
}

export type PortObserver = (direction: 'in' | 'out', port: number, value: number) => void;

/** The I/O bus. Every device is eight bits wide, and a port with no device reads as all ones. */
export class Ports {
  /** Each hears of every access. While there are none, a device may take some writes by a shorter way. */
  readonly observers: PortObserver[] = [];
  onRead: (port: number) => void = () => {};
  private readonly devices = new Map<number, PortDevice>();

  attach(device: PortDevice, first: number, count = 1): void {
    for (let port = first; port < first + count; port++) this.devices.set(port, device);
  }

  read(port: number, size = 1): number {
    let value = 0;
    for (let i = 0; i < size; i++) {
      const at = (port + i) & 0xffff;
      const byte = (this.devices.get(at)?.read(at) ?? 0xff) & 0xff;
      this.onRead(at);
      for (const observe of this.observers) observe('in', at, byte);
      value |= byte << (8 * i);
    }
    return value;
  }

  write(port: number, value: number, size = 1): void {
    for (let i = 0; i < size; i++) {
      const at = (port + i) & 0xffff;
      const byte = (value >> (8 * i)) & 0xff;
      for (const observe of this.observers) observe('out', at, byte);
      this.devices.get(at)?.write(at, byte);
    }
  }
}
