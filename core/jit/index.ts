/** The engines that write WebAssembly. A run that is over in a moment never loads them. */
export { QuickLoop } from './quick/quick-loop.js';
export { Translator } from './translator.js';
export { type EngineHost, Workshop } from './workshop.js';
