/** The kitty and iTerm2 protocols. Both take a PNG of the mode's own pixels, and the terminal stretches it. */
import { encodePng } from '../../../session/host/png.js';
import { type Area, moveTo, type Painter } from './painter.js';

const KITTY_CHUNK = 4096;
/** Any number that another program is unlikely to have used. */
const KITTY_IMAGE = 0xd05;
/** Below even the background of text, so that the menu covers it. */
const KITTY_DEPTH = -(2 ** 30) - 1;

function kittyCommand(keys: string, payload = ''): string {
  return `\x1b_G${keys},q=2;${payload}\x1b\\`;
}

/** Each picture has the same number, and so takes the place of the last. */
export function kittyPainter(area: Area): Painter {
  const placing = `a=T,f=100,i=${KITTY_IMAGE},p=1,c=${area.columns},r=${area.rows},z=${KITTY_DEPTH},C=1,`;
  return {
    area,
    erasure: kittyCommand(`a=d,d=I,i=${KITTY_IMAGE}`),
    paint(frame): string {
      const data = Buffer.from(encodePng(frame.picture(), true)).toString('base64');
      let text = moveTo(0, area.left);
      for (let at = 0; at < data.length; at += KITTY_CHUNK) {
        const more = at + KITTY_CHUNK < data.length ? 1 : 0;
        text += kittyCommand(`${at === 0 ? placing : ''}m=${more}`, data.slice(at, at + KITTY_CHUNK));
      }
      return text;
    },
  };
}

export function iterm2Painter(area: Area): Painter {
  const placing = `width=${area.columns};height=${area.rows};preserveAspectRatio=0;doNotMoveCursor=1`;
  return {
    area,
    paint(frame): string {
      const png = Buffer.from(encodePng(frame.picture(), true));
      return `${moveTo(0, area.left)}\x1b]1337;File=inline=1;size=${png.length};${placing}:${png.toString('base64')}\x07`;
    },
  };
}
