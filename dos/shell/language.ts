/** The part of the shell that starting one program has no use for, and which the command loads on demand. */
export { parseArgument } from './argument-parser.js';
export { BatchFile } from './batch-file.js';
export { withSilentLoop } from './commands/flow.js';
export { COMMANDS } from './commands/index.js';
export { passConditions } from './conditions.js';
export { offerCommand } from './installable.js';
export { completions, promptText } from './prompt.js';
export { runPipeline } from './redirection.js';
