// Writes what the repository keeps of the table of flags.

const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { referencePage } = require('../dist/cli/help');

writeFileSync(join(__dirname, '../docs/flags.md'), referencePage());
