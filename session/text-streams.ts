/** What --text does to the standard streams. */
import { NORMAL_ATTRIBUTE } from '../bios/video/display.js';
import type { Codepage } from '../dos/codepage.js';
import type { Sink } from '../dos/console/output.js';
import { fromBytes, toBytes, toUtf8 } from '../dos/text.js';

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

/** Turns UTF-8 with any line ends into DOS text. Call it with each chunk in turn. */
export function dosTextEncoder(codepage: Codepage): (chunk: Uint8Array) => Uint8Array {
  const decoder = new TextDecoder();
  let afterReturn = false;
  return (chunk) => {
    const text = decoder.decode(chunk, { stream: true });
    const converted = text.replace(/\r?\n/g, (end, at) => (at === 0 && afterReturn && end === '\n' ? end : '\r\n'));
    if (text !== '') afterReturn = text.endsWith('\r');
    return toBytes(codepage.encode(converted));
  };
}
