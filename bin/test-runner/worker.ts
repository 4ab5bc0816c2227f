import { Bundle } from '../bundle.js';

new Bundle(__dirname).main.serveScenarios();
