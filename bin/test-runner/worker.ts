import { loadBundle } from '../bundle.js';

loadBundle(__dirname).exports.serveScenarios();
