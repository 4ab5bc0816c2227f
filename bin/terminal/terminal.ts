import { Control } from '../../bios/video/display.js';
import type { Sink } from '../../dos/console/output.js';
import { characterKey, type Key } from '../../session/input/keys.js';
import type { ColourCode } from '../../session/screen.js';
import type { Session } from '../../session/session.js';
import type { DisplayMode, GraphicsMode } from '../arguments.js';
import { isTerminal, STDIN, STDOUT, writeNow } from '../host-streams.js';
import { Interruption } from '../signals.js';
import { colourCodeFor } from './colours.js';
import { FullScreen } from './full-screen.js';
import type { InputEvent } from './input-decoder.js';
import { KeyboardClaim } from './keyboard-claim.js';
import { isSameKey, MENU_KEY, Menu } from './menu.js';
import { teletypeText } from './stream-console.js';
import { TerminalInput } from './terminal-input.js';

/** The user's terminal: a scrolling stream until the program addresses the screen, the keyboard, and the menu. */
export class Terminal {
  onDebug: () => void = () => {};
  /** Set while a scenario is being recorded. */
  onSnapshot: (() => void) | undefined;
  keyboard: KeyboardClaim | undefined;
  private session!: Session;
  private readonly hasScreen = isTerminal(STDOUT);
  private readonly input: TerminalInput | undefined;
  private fullScreen: FullScreen | undefined;
  /** Whether the program's output is shown by drawing its screen. */
  private isAddressed = false;
  /** Whether the terminal has been given back for a while, to the shell or the debugger. */
  private isLent = false;
  private menu: { menu: Menu; resume: () => void } | undefined;
  private colours: ColourCode | undefined;

  constructor(
    private readonly display: DisplayMode,
    private readonly graphics: GraphicsMode = 'auto',
  ) {
    const hangUp = (): void => this.session.stop(new Interruption('SIGHUP'));
    this.input = isTerminal(STDIN) ? new TerminalInput((event) => this.receive(event), hangUp) : undefined;
    if (process.platform !== 'win32') process.on('SIGTSTP', () => this.suspend());
    process.on('exit', (status) => {
      this.close();
      this.keyboard?.passOnCtrlC(status);
    });
  }

  /** Undefined if that stream is not a terminal. */
  sink(descriptor: number): Sink | undefined {
    if (!isTerminal(descriptor)) return undefined;
    const colours = (): ColourCode => {
      this.colours ??= colourCodeFor(this.session.screen.frame.palette);
      return this.colours;
    };
    return {
      isTerminal: true,
      write: (bytes, attribute): undefined => {
        if (!this.isAddressed) writeNow(descriptor, teletypeText(bytes, attribute, this.session.dos.codepage, colours));
        else if (bytes.includes(Control.Bell)) this.ring(descriptor);
      },
    };
  }

  attach(session: Session): void {
    this.session = session;
    this.keyboard = this.input && new KeyboardClaim(session, this.input);
    this.isAddressed = this.display === 'screen';
    session.afterTurn.add(() => this.update());
    if (!this.hasScreen || this.display !== 'auto') return;
    session.pc.video.whenAddressed(() => {
      session.dos.output.flush();
      this.isAddressed = true;
    });
  }

  /** Restores the terminal until the function that is returned is called. */
  lend(): () => void {
    this.isLent = true;
    this.restore(false);
    return () => {
      this.isLent = false;
      this.update();
    };
  }

  /** Does what `close` cannot wait for: it loads the code for a last picture, and reads the terminal's last answers. */
  async finish(): Promise<void> {
    await this.lastScreen()?.finish();
  }

  close(): void {
    this.lastScreen();
    this.isLent = true;
    this.restore(this.isAddressed);
  }

  /** A program may have ended before its screen was ever drawn. */
  private lastScreen(): FullScreen | undefined {
    if (this.isAddressed && !this.isLent) this.fullScreen ??= new FullScreen(this.session, this.graphics);
    return this.fullScreen;
  }

  private ring(descriptor: number): void {
    if (this.fullScreen) this.fullScreen.write('\x07');
    else writeNow(descriptor, '\x07');
  }

  private restore(keepsScreen: boolean): void {
    this.fullScreen?.close(keepsScreen);
    this.fullScreen = undefined;
    this.input?.close();
  }

  private update(): void {
    if (this.isLent || this.session.isFinishing) return;
    const showsScreen = this.isAddressed || (this.menu !== undefined && this.hasScreen);
    const readsInput = this.keyboard?.update(showsScreen, this.display === 'screen') ?? false;
    if (showsScreen) {
      this.fullScreen ??= new FullScreen(this.session, this.graphics);
      if (readsInput) this.fullScreen.beginInput();
      this.fullScreen.overlay = this.menu?.menu.overlay ?? {};
      this.fullScreen.update();
    } else if (this.fullScreen) this.restore(false);
  }

  private receive(event: InputEvent): void {
    const { typist, dos } = this.session;
    if ('reply' in event) this.fullScreen?.hear(event.reply);
    else if ('pointer' in event) typist.addLive({ pointer: this.fullScreen?.locate(event.pointer) ?? event.pointer });
    else if (event.action === 'up') typist.addLive(event);
    else if (this.menu) this.useMenu(this.menu, event.key);
    else if (isSameKey(event.key, MENU_KEY) && this.hasScreen) this.openMenu();
    else if (!this.keyboard?.admits(event.key)) return;
    else if (event.key.character === undefined || dos.codepage.canEncode(event.key.character)) typist.addLive(event);
    else typist.addLive({ key: characterKey('?'), action: 'tap' });
    this.session.nudge();
  }

  private openMenu(): void {
    const actions = { suspend: () => this.suspend(), debug: () => this.onDebug(), snapshot: this.onSnapshot };
    const menu = new Menu(this.session, actions);
    this.menu = { menu, resume: this.session.pause() };
    this.update();
  }

  private useMenu({ menu, resume }: NonNullable<Terminal['menu']>, key: Key): void {
    const action = menu.press(key);
    if (action) {
      this.menu = undefined;
      resume();
      action();
    }
    this.update();
  }

  /** The process stops inside `kill`, and goes on from there when the shell resumes it. */
  private suspend(): void {
    const resume = this.session.pause();
    const takeBack = this.isLent ? undefined : this.lend();
    this.session.flush();
    process.kill(process.pid, 'SIGSTOP');
    takeBack?.();
    resume();
  }
}
