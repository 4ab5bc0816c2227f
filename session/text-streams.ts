/** What --text does to the standard streams. */
import { NORMAL_ATTRIBUTE } from '../bios/video/display.js';
import type { Codepage } from '../dos/codepage.js';
import type { Sink } from '../dos/console/output.js';
import { encodingOf } from '../dos/drives/text-conversion.js';
import { fromBytes, joinBytes, toBytes, toUtf8 } from '../dos/text.js';

/** UTF-16's marks are made of this byte and the next, which UTF-8 never uses. */
const MARK_BYTES = 0xfe;

/** Turns DOS text into UTF-8 with LF line ends, and drops Ctrl-Z. */
export function asUnixText(sink: Sink, codepage: Codepage): Sink {
  let heldReturn = '';
  const send = (text: string): Promise<void> | undefined => sink.write(toUtf8(codepage.decode(text)), NORMAL_ATTRIBUTE);
  return {
    isTerminal: false,
    write(bytes): Promise<void> | undefined {
      const text = (heldReturn + fromBytes(bytes)).replaceAll('\x1a', '').replace(/\r+\n/g, '\n');
      heldReturn = text.endsWith('\r') ? '\r' : '';
      return send(heldReturn ? text.slice(0, -1) : text);
    },
    end(): void {
      if (heldReturn) send(heldReturn);
      sink.end?.();
    },
  };
}

/**
 * Turns UTF-8, or UTF-16 with a byte-order mark, and any line ends into DOS text. Call it with each chunk in turn, and
 * with `isLast` at the end.
 */
export function dosTextEncoder(codepage: Codepage): (chunk: Uint8Array, isLast: boolean) => Uint8Array {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let held: Uint8Array = new Uint8Array(0);
  let afterReturn = false;
  return (chunk, isLast) => {
    const bytes = decoder ? chunk : joinBytes([held, chunk]);
    // Only the first half of a mark has to wait for more.
    if (decoder === undefined && !isLast && bytes.length < 2 && !(bytes[0] < MARK_BYTES)) {
      held = bytes;
      return new Uint8Array(0);
    }
    decoder ??= new TextDecoder(encodingOf(bytes));
    const text = decoder.decode(bytes, { stream: !isLast });
    const converted = text.replace(/\r?\n/g, (end, at) => (at === 0 && afterReturn && end === '\n' ? end : '\r\n'));
    if (text !== '') afterReturn = text.endsWith('\r');
    return toBytes(codepage.encode(converted));
  };
}
