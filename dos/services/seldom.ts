/** The services that few programs call. They are loaded when one does: see `Dos.seldom`. */
export { internalServices } from './internals.js';
export { networkServices } from './network.js';
