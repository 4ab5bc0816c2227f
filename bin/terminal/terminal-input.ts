import { processStat, StatField } from '../../session/host/processes.js';
import { InputDecoder, type InputEvent } from './input-decoder.js';

/** How long to wait for the rest of a sequence, in milliseconds: after a lone Esc, and after a clear beginning. */
const ESCAPE_PATIENCE = 25;
const SEQUENCE_PATIENCE = 500;

/**
 * A background job that touched the terminal would be stopped. Only Linux has a way to ask. `detached` is the answer for
 * a process that no terminal controls.
 */
export function isInForeground(detached: boolean): boolean {
  const stat = processStat('self');
  const foreground = stat?.[StatField.ForegroundGroup];
  return foreground === '-1' ? detached : foreground === stat?.[StatField.Group];
}

/** The keyboard and mouse of the terminal on stdin. Until it is opened, typing stays with the user's shell. */
export class TerminalInput {
  readonly decoder: InputDecoder;
  isOpen = false;
  private timer: NodeJS.Timeout | undefined;
  private readonly text = new TextDecoder();

  constructor(
    onEvent: (event: InputEvent) => void,
    private readonly onHangUp: () => void,
  ) {
    this.decoder = new InputDecoder(onEvent);
  }

  /** Unless the keys are `needed`, a job in the background leaves the terminal alone. */
  open(needed: boolean): void {
    if (this.isOpen || !(needed || isInForeground(true))) return;
    this.isOpen = true;
    process.stdin
      .on('error', this.onHangUp)
      .on('end', this.onHangUp)
      .setRawMode(true)
      .on('data', this.receive)
      .resume();
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    clearTimeout(this.timer);
    this.decoder.releaseAll();
    process.stdin.off('data', this.receive).off('end', this.onHangUp).pause().setRawMode(false);
    process.stdin.off('error', this.onHangUp);
  }

  private readonly receive = (bytes: Buffer): void => {
    const { decoder } = this;
    clearTimeout(this.timer);
    decoder.feed(this.text.decode(bytes, { stream: true }));
    if (decoder.isUnsure)
      this.timer = setTimeout(() => decoder.flush(), decoder.isAmbiguous ? ESCAPE_PATIENCE : SEQUENCE_PATIENCE);
  };
}
